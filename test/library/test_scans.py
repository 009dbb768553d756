"""Scans as drivers really send them, points in their place, and arguments that are refused."""

import array
from dataclasses import replace

import numpy as np
import pytest

from angular_segmentation import Parameters, Scan, Segmenter
from angular_segmentation.simulation import Sensor
from testbed.scenes import NOISY, assert_ends, box, changed, look, mixed, segment, without
from testbed.scoring import ends

pytestmark = pytest.mark.filterwarnings("error")


def test_a_negative_increment_gives_the_lines_of_the_reversed_scan():
    for seen in mixed(2, seed=11):
        scan = seen.scan
        last = scan.angle_min + (len(scan) - 1) * scan.angle_increment
        reverse = Scan(scan.ranges[::-1], last, -scan.angle_increment, 0.0, scan.range_max)
        expected, found = segment(scan), segment(reverse)
        np.testing.assert_allclose(ends(found.lines), ends(expected.lines), atol=1e-6)
        assert (found.labels[::-1] == expected.labels).all()


def test_the_beam_count_may_change_with_every_scan():
    segmenter = Segmenter()
    for beams in (360, 214, 3200, 217, 181, 3201, 360):
        scan = look(box(), replace(NOISY, beams=beams))
        assert_ends(segmenter.segment(scan).lines, box().walls, 0.02)


def test_a_repeated_first_beam_closes_the_scan():
    scan = look(box())
    scan = changed(scan, ranges=np.append(scan.ranges, scan.ranges[0]))
    assert_ends(segment(scan).lines, box().walls, 0.01)


@pytest.mark.parametrize("as_points", [False, True])
def test_beams_past_a_full_turn_are_ignored(as_points):
    scan = look(box())
    scan = changed(scan, ranges=np.append(scan.ranges, scan.ranges[:40]))
    result = segment(scan.points() if as_points else scan)
    assert_ends(result.lines, box().walls, 0.01)
    assert (result.labels[360:] == -1).all()


def test_a_wall_across_the_blind_rest_of_a_turn_is_one_segment():
    scan = look(box())
    scan = changed(scan, ranges=scan.ranges[3:-3], angle_min=np.radians(-177))
    assert_ends(segment(scan).lines, box().walls, 0.01)


@pytest.mark.parametrize("jitter", [0.0, 0.01])
def test_a_scan_of_nothing_but_the_greatest_range_is_empty(jitter):
    ranges = np.minimum(np.random.default_rng(0).normal(3.5, jitter, 360), 3.5)
    result = segment(Scan(ranges, 0.0, np.radians(1), range_max=3.5))
    assert (len(result.lines), len(result.circles)) == (0, 0)


def test_the_farthest_wall_is_not_taken_for_the_greatest_range():
    for seed in range(20):
        scan = look(box(-2, -0.6, 9, 0.6), Sensor(1440, 360, 10.0, 0.01, resolution=0.01), seed)
        assert segment(scan).lines.radius.max() == pytest.approx(9, abs=0.02)


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 0.0, -2.0, 1e30])
def test_unusable_ranges_are_ignored(value):
    scan = changed(without(look(box()), slice(0, None, 9), value), range_max=np.inf)
    result = segment(scan)
    assert_ends(result.lines, box().walls, 0.01)
    assert (result.labels[::9] == -1).all()
    assert np.isnan(scan.points()[::9]).all()


@pytest.mark.parametrize("parameters", [Parameters(), Parameters.paper()])
@pytest.mark.parametrize("ranges", [[], [1.0], [1.0, 1.0], [np.nan] * 360, [0.0] * 360])
def test_no_beams_one_beam_or_no_usable_beam_gives_empty_results(ranges, parameters):
    increment = 0.01 if len(ranges) > 1 else np.nan
    result = Segmenter(parameters).segment(Scan(ranges, 0.0, increment), circles=True, corners=True)
    assert result.labels.tolist() == [-1] * len(ranges)
    assert result.lines.start.shape == result.circles.center.shape == (0, 2)
    assert result.lines.covariance.shape == (0, 2, 2)
    assert result.corners.segments.shape == (0, 2)


@pytest.mark.parametrize(
    "convert",
    [
        list,
        lambda x: array.array("f", x),
        lambda x: x.astype(">f8"),
        lambda x: np.repeat(x, 2)[::2],
        lambda x: np.frombuffer(b"\0" + x.tobytes(), np.float32, offset=1),
    ],
    ids=["list", "array", "big-endian", "strided", "unaligned and read-only"],
)
def test_ranges_may_be_any_sequence_of_numbers(convert):
    scan = look(box())
    found = segment(changed(scan, ranges=convert(scan.ranges)))
    assert (ends(found.lines) == ends(segment(scan).lines)).all()


def test_masked_ranges_are_ignored():
    scan = look(box())
    masked = np.ma.masked_array(scan.ranges, np.arange(360) < 5)
    assert (segment(changed(scan, ranges=masked)).labels[:5] == -1).all()


def test_points_give_the_lines_of_their_scan():
    for seen in mixed(2, seed=12):
        expected, found = segment(seen.scan), segment(seen.scan.points())
        assert_ends(found.lines, ends(expected.lines), 0.05)


def test_points_need_no_rows_for_lost_beams():
    points = without(look(box()), slice(0, None, 9)).points()
    assert_ends(segment(points[np.isfinite(points[:, 0])][::-1]).lines, box().walls, 0.01)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 2], 0.0, 0.0), "angle_increment"),
        (([1, 2], 0.0, np.nan), "angle_increment"),
        (([1, 2], 0.0, np.inf), "angle_increment"),
        (([1, 2], np.nan, 0.1), "angle_min"),
        (([1, 2], None, 0.1), "angle_min must be a number"),
        ((np.ma.masked_array(["1", "2"], [True, False]), 0.0, 0.1), "real numbers"),
        (([1, 2], 0.0, 0.1, 5.0, 1.0), "range_min"),
        (([[1, 2]], 0.0, 0.1), "one-dimensional"),
        ((np.float32(1), 0.0, 0.1), "one-dimensional"),
        ((["1", "2"], 0.0, 0.1), "real numbers"),
        (([1j, 2], 0.0, 0.1), "real numbers"),
        ((np.ones(262_145), 0.0, 0.1), "at most 262,144 beams"),
    ],
)
def test_a_bad_scan_is_refused_with_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Scan(*arguments)


@pytest.mark.parametrize(
    ("points", "cause"),
    [(np.ones(5), "shape"), (np.ones((5, 3)), "shape"), (np.ones((262_145, 2)), "at most 262,144")],
)
def test_bad_points_are_refused_and_the_next_scan_works(points, cause):
    segmenter = Segmenter()
    with pytest.raises(ValueError, match=cause):
        segmenter.segment(points)
    assert len(segmenter.segment(look(box())).lines) == 4


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"min_length": -1}, "min_length must be at least 0 m"),
        ({"min_length": np.nan}, "min_length must be a finite number"),
        ({"min_length": "1"}, "min_length must be a number"),
        ({"min_points": 2.5}, "min_points must be a whole number"),
        ({"min_points": True}, "min_points must be a number"),
        ({"angle_eps": 2}, "angle_eps must be at most"),
        ({"refine": 1}, "refine must be true or false"),
        ({"min_range": 5, "max_range": 5}, "must be below max_range"),
    ],
)
def test_a_bad_parameter_is_refused_with_the_cause(changes, cause):
    with pytest.raises(ValueError, match=cause):
        Parameters(**changes)


def test_a_range_max_of_zero_means_no_limit():
    scan = look(box())
    unlimited = Scan(scan.ranges, scan.angle_min, scan.angle_increment, 0.15, 0.0)
    assert len(segment(unlimited).lines) == 4
    assert np.array_equal(unlimited.points(), scan.points(), equal_nan=True)


@pytest.mark.parametrize(
    ("given", "kept"), [(5e-4, 5e-4), (-5e-4, -5e-4), (np.nan, 0), (np.inf, 0)]
)
def test_a_time_increment_that_is_no_number_counts_as_unknown(given, kept):
    assert Scan([1.0, 1.0], 0, 0.1, time_increment=given).time_increment == kept
