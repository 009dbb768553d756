import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from angular_segmentation.xv11 import protocol
from angular_segmentation.xv11.beams import beams
from angular_segmentation.xv11.decoder import Decoder
from angular_segmentation.xv11.settings import ScanSettings

from .bench import readings

DIRECTIONS = np.exp(1j * np.radians(np.arange(360)))
CORRECTED = ScanSettings(correct_off_axis=True)


def turn_of(words):
    decoder = Decoder()
    decoder.feed(protocol.encode_frame(300, readings(np.resize(words, 360))))
    return decoder.finish()[0]


def test_special_values_follow_rep_117():
    turn = turn_of([149, 150, 6000, 6001, protocol.INVALID + 0x52, protocol.WEAK + 500])
    ranges, intensities = beams(turn, ScanSettings())
    expected = [-np.inf, 0.15, 6, np.inf, np.nan, 0.5]
    np.testing.assert_array_equal(ranges[:6], np.float32(expected))
    assert intensities[:6].tolist() == [100, 100, 100, 100, 0, 100]

    ranges, intensities = beams(turn, ScanSettings(range_min=0.1, range_max=1, drop_weak=True))
    expected = [0.149, 0.15, np.inf, np.inf, np.nan, np.nan]
    np.testing.assert_array_equal(ranges[:6], np.float32(expected))
    assert intensities[5] == 0


def to_square(origins, half_side):
    """How far each beam travels from its origin to a square around the axis."""
    with np.errstate(divide="ignore"):
        parts = [(part(origins), part(DIRECTIONS)) for part in (np.real, np.imag)]
        return np.min([(half_side - at * np.sign(way)) / abs(way) for at, way in parts], axis=0)


@pytest.mark.parametrize("half_side", [0.25, 1.0, 3.0])
def test_the_off_axis_correction_gives_the_room_as_seen_from_the_axis(half_side):
    origins = 0.025 * DIRECTIONS * np.exp(-1j * np.radians(82))
    turn = turn_of(np.round(1000 * to_square(origins, half_side)))
    truth = to_square(0 * origins, half_side)
    on_wall = np.abs(np.arange(360) % 90 - 45) > 1
    ranges, intensities = beams(turn, CORRECTED)
    assert np.abs(turn.ranges - truth).max() > 0.02
    assert np.abs(ranges - truth)[on_wall].max() < 0.001
    assert (intensities == 100).all()


def test_the_off_axis_correction_keeps_a_thin_leg_and_invents_nothing_behind_it():
    words = np.full(360, 3000)
    words[100], words[200:220] = 500, protocol.INVALID
    ranges, _ = beams(turn_of(words), CORRECTED)
    assert np.flatnonzero(ranges < 2.99).tolist() == [97]
    assert np.isnan(ranges[200:219]).all()


@given(arrays(np.uint16, 360, elements=st.integers(0, 40) | st.integers(0, 0xFFFF)))
def test_any_readings_give_finite_ranges_only_within_the_limits(words):
    ranges, intensities = beams(turn_of(words), CORRECTED)
    finite = ranges[np.isfinite(ranges)]
    assert ((finite >= np.float32(0.15)) & (finite <= 6)).all()
    assert not intensities[np.isnan(ranges)].any()
