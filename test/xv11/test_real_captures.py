"""The decoder on bytes captured from real sensors."""

import numpy as np
import pytest

from angular_segmentation.xv11.beams import beams
from angular_segmentation.xv11.decoder import Decoder
from angular_segmentation.xv11.settings import ScanSettings


def decode(path, chunk=4096):
    data = path.read_bytes()
    decoder = Decoder()
    turns = [t for i in range(0, len(data), chunk) for t in decoder.feed(data[i : i + chunk])]
    return turns + decoder.finish(), decoder


@pytest.mark.parametrize("chunk", [7, 4096, 1 << 20])
def test_firmware_2_4_gives_its_whole_turns_and_nothing_from_the_spin_down(data, chunk):
    turns, decoder = decode(data / "xv11/fw24_box_then_spin_down.bin", chunk)
    assert len(turns) == 121  # The last is cut short as the rotor slows.
    assert min(np.isfinite(turn.ranges).mean() for turn in turns) > 0.4
    assert np.nanmin([turn.ranges for turn in turns]) > 0.1  # Not the error codes.
    assert [turn.rpm for turn in turns[:120]] == pytest.approx([297] * 120, rel=0.01)
    assert (decoder.blocks, decoder.checksum_failures) == (11_451, 1)
    assert decoder.rpm == pytest.approx(49.8, abs=0.1)
    assert decoder.banner.firmware == "V2.4.13386"
    assert decoder.banner.serial_number.startswith("AAA")


@pytest.mark.parametrize("chunk", [7, 4096, 1 << 20])
def test_firmware_2_1_gives_every_frame(data, chunk):
    turns, decoder = decode(data / "xv11/fw21_21_turns.bin", chunk)
    assert [turn.rpm for turn in turns] == pytest.approx([310.7] * 21, abs=0.1)
    assert np.isnan([turn.ranges for turn in turns]).mean() == pytest.approx(0.37, abs=0.005)
    assert (decoder.format, decoder.checksum_failures) == ("2.1", 0)


def test_the_off_axis_correction_straightens_the_walls_of_a_real_box(data):
    turn = decode(data / "xv11/fw24_box_then_spin_down.bin")[0][0]
    walls = [np.arange(-42, 42), np.arange(62, 132), np.arange(148, 218), np.arange(234, 298)]

    def bow(settings):
        points = beams(turn, settings)[0] * np.exp(1j * np.radians(np.arange(360)))
        seen = [wall[np.isfinite(wall)] for wall in (points[beam] for beam in walls)]
        return np.mean([np.linalg.eigvalsh(np.cov(w.real, w.imag))[0] ** 0.5 for w in seen])

    assert bow(ScanSettings(correct_off_axis=True)) < 0.8 * bow(ScanSettings())
