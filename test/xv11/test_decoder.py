"""The decoder on made-up streams, whole and damaged."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from angular_segmentation.xv11 import protocol
from angular_segmentation.xv11.decoder import Decoder

REPLY = b" \r\nNew RPM setpoint: 300.00\r\n"
BANNER = b"Piccolo Laser Distance Scanner\n\rSerial\tKSH1-23\n\rRuntime\tV2.6.15295\n\r#"

# Three turns in which every distance and strength differs, many holding a start byte.
MILLIMETRES = np.arange(200, 200 + 3 * 360).reshape(3, 360)
WORDS = np.stack([MILLIMETRES, MILLIMETRES + 50], axis=-1).astype("<u2")
RANGES = (MILLIMETRES / 1000).astype(np.float32)


def packets(words=WORDS, rpm=300):
    return b"".join(
        protocol.encode_packet(number % 90, rpm, readings.tobytes())
        for number, readings in enumerate(words.reshape(-1, 4, 2))
    )


def frames(words=WORDS, rpm=300):
    return b"".join(protocol.encode_frame(rpm, turn.tobytes()) for turn in words)


PACKETS, FRAMES = packets(), frames()


def decode(*chunks):
    decoder = Decoder()
    turns = [turn for chunk in chunks for turn in decoder.feed(chunk)]
    return turns + decoder.finish(), decoder


def ranges_of(stream):
    return np.array([turn.ranges for turn in decode(stream)[0]])


def without_packets(numbers):
    expected = RANGES.copy()
    expected.reshape(-1, 4)[list(numbers)] = np.nan
    return expected


@pytest.mark.parametrize(("encode", "name"), [(packets, "2.4 or 2.6"), (frames, "2.1")])
@pytest.mark.parametrize("rpm", [200, 250, 300, 340])
def test_either_format_is_recognised(encode, name, rpm):
    turns, decoder = decode(encode(rpm=rpm))
    np.testing.assert_array_equal([turn.ranges for turn in turns], RANGES)
    np.testing.assert_array_equal([turn.intensities for turn in turns], MILLIMETRES + 50)
    assert [turn.period for turn in turns] == pytest.approx([60 / rpm] * 3, rel=1e-4)
    assert (decoder.format, decoder.checksum_failures) == (name, 0)


@pytest.mark.parametrize("encode", [packets, frames])
def test_no_error_code_becomes_a_range(encode):
    words = WORDS.copy()
    words[0, :256, 0] = protocol.INVALID + np.arange(256)
    words[0, 256, 0] = protocol.INVALID + protocol.WEAK + 0x52
    words[0, 257, 0] = 0
    words[0, 300, 0] = protocol.WEAK + 1234
    turn = decode(encode(words))[0][0]
    assert np.isnan(turn.ranges[:258]).all()
    assert not turn.intensities[:258].any()
    assert turn.ranges[300] == pytest.approx(1.234)
    assert np.flatnonzero(turn.weak).tolist() == [300]


def test_a_turn_is_delivered_with_its_last_packet():
    decoder = Decoder()
    assert decoder.feed(PACKETS[:1979]) == []
    assert len(decoder.feed(PACKETS[1979:1980])) == 1


def test_turns_cut_by_the_ends_of_the_stream_are_left_out():
    np.testing.assert_array_equal(ranges_of(PACKETS[100:-100]), RANGES[1:2])


def test_nothing_is_joined_across_the_end_of_a_stream():
    decoder = Decoder()
    assert decoder.feed(PACKETS[:990]) + decoder.finish() + decoder.feed(PACKETS[990:1980]) == []


@pytest.mark.parametrize(("rpm", "count"), [(300, 3), (150, 0), (0, 0)])
def test_empty_turns_are_delivered_only_at_a_working_speed(rpm, count):
    turns, decoder = decode(packets(np.full_like(WORDS, protocol.INVALID + 0x35), rpm))
    assert (len(turns), decoder.rpm) == (count, rpm)


@given(st.integers(0, len(PACKETS) - 1), st.integers(0, 7))
def test_a_flipped_bit_costs_one_packet(position, bit):
    stream = bytearray(PACKETS)
    stream[position] ^= 1 << bit
    np.testing.assert_array_equal(ranges_of(bytes(stream)), without_packets([position // 22]))


@given(st.integers(0, len(PACKETS) - 1))
def test_a_lost_byte_costs_one_packet(position):
    stream = PACKETS[:position] + PACKETS[position + 1 :]
    np.testing.assert_array_equal(ranges_of(stream), without_packets([position // 22]))


@given(
    st.integers(0, len(PACKETS) - 1),
    st.binary(min_size=1, max_size=1) | st.sampled_from([REPLY, BANNER, protocol.FRAME_HEADER]),
)
def test_inserted_bytes_cost_at_most_one_packet(position, extra):
    stream = PACKETS[:position] + extra + PACKETS[position:]
    number = position // 22
    survived = PACKETS[22 * number : 22 * number + 22] in stream
    np.testing.assert_array_equal(ranges_of(stream), without_packets([] if survived else [number]))


def test_a_turn_survives_the_loss_of_most_of_its_packets():
    damaged = [number for number in range(270) if number % 5]
    stream = bytearray(PACKETS)
    for number in damaged:
        stream[22 * number + 21] |= 0x80
    np.testing.assert_array_equal(ranges_of(bytes(stream)), without_packets(damaged))
    assert decode(bytes(stream))[1].checksum_failures == len(damaged)


def test_turns_are_not_merged_across_a_turn_of_noise():
    stream = PACKETS[:990] + bytes(1980) + PACKETS[2970:]
    np.testing.assert_array_equal(ranges_of(stream), without_packets(range(45, 135)))


def test_a_turn_that_only_noise_follows_is_not_kept_waiting():
    assert len(Decoder().feed(PACKETS[:1000] + bytes(6000))) == 1


@given(st.integers(1446 + 1, 2 * 1446 - 1), st.sampled_from([None, b"\x01", REPLY]))
def test_a_frame_of_the_wrong_length_is_never_delivered(position, extra):
    stream = FRAMES[:position] + (extra + FRAMES[position:] if extra else FRAMES[position + 1 :])
    text_in_header = extra == REPLY and position < 1446 + 3  # Then it vouches for neither side.
    np.testing.assert_array_equal(ranges_of(stream), RANGES[[2] if text_in_header else [0, 2]])


@given(st.data())
def test_chunking_changes_nothing(data):
    pieces = [PACKETS, PACKETS[:1000], PACKETS[700:], FRAMES, FRAMES[:1447], BANNER, b"\xfa\xa0"]
    piece = st.sampled_from([*pieces, bytes(3000)]) | st.binary(max_size=30)
    stream = b"".join(data.draw(st.lists(piece, min_size=1, max_size=5)))
    size = data.draw(st.integers(1, 2000))

    def outcome(turns, decoder):
        return (
            [(turn.ranges.tobytes(), turn.rpm, turn.offset, turn.delay) for turn in turns],
            (decoder.blocks, decoder.checksum_failures, decoder.rpm),
            (decoder.banner.firmware, decoder.banner.serial_number, decoder.banner.count),
        )

    chunks = [stream[start : start + size] for start in range(0, len(stream), size)]
    assert outcome(*decode(*chunks)) == outcome(*decode(stream))


def test_the_banner_is_read_even_inside_a_packet():
    banner = decode(PACKETS[:30], BANNER, PACKETS[30:])[1].banner
    assert (banner.firmware, banner.serial_number, banner.count) == ("V2.6.15295", "KSH1-23", 1)


@pytest.mark.parametrize(
    "garbage",
    [
        np.random.default_rng(0).bytes(20_000),
        b"\xfa\xa0" * 1_000,
        protocol.FRAME_HEADER * 1_000,
        b"Serial\t" + b"x" * 20_000,
        PACKETS[:22] * 200,
    ],
    ids=["random", "starts", "headers", "text", "one packet"],
)
def test_endless_garbage_gives_no_turn_and_takes_no_memory(garbage):
    decoder = Decoder()
    tracemalloc.start()
    try:
        assert not any(decoder.feed(garbage) for _ in range(20))
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert held < 20_000
