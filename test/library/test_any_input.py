"""The compiled code checks no bounds, so CI also runs these under AddressSanitizer and UBSan."""

from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from angular_segmentation import Parameters, Scan, Segmenter, Tracker
from angular_segmentation.parameters import MAX_BEAMS, describe
from testbed.hostile import HOSTILE
from testbed.scenes import changed, mixed
from testbed.situations import SITUATIONS

SCENES = [seen.scan for seen in mixed(1, seed=14)]
SCENES += [make(np.random.default_rng(14)).scan for make in SITUATIONS.values()]


def allowed(setting):
    if setting.type is bool:
        return st.sampled_from([True, True, True, False])
    numbers = st.integers if setting.type is int else st.floats
    usual = numbers(setting.low, min(max(4 * setting.default, 1), setting.high))
    return st.just(setting.default) | usual | numbers(setting.low, setting.high)


@st.composite
def parameters(draw):
    optional = {each.name: allowed(each) for each in describe(Parameters)}
    values = draw(st.fixed_dictionaries({}, optional=optional))
    assume(values.get("min_range", 0) < values.get("max_range", Parameters().max_range))
    return Parameters(**values)


angles = st.floats(-1e6, 1e6)
increments = (st.floats(-0.1, 0.1) | angles).filter(bool)
anything = st.floats() | st.floats(0, 10)


@st.composite
def arbitrary_scans(draw):
    ranges = draw(arrays(float, st.integers(0, 200), elements=anything))
    full_turn = st.just(2 * np.pi / max(len(ranges), 1))
    return Scan(ranges, draw(angles), draw(full_turn | increments))


@st.composite
def distorted_scans(draw):
    """Arbitrary ranges seldom reach the later stages. A scene that is scaled and damaged does."""
    if draw(st.booleans()):
        scan = draw(st.sampled_from(SCENES))
    else:
        scan = draw(st.sampled_from(list(HOSTILE.values())))(draw(st.integers(3, 1500)))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    ranges = scan.ranges[:: draw(st.sampled_from([1, 1, 2, 10]))].astype(float)
    increment = scan.angle_increment * len(scan) / len(ranges)
    ranges *= draw(st.sampled_from([1, 1, 1, 0.2, 5, 1e-5, 1e3]))
    ranges += rng.normal(0, draw(st.sampled_from([0, 0.003, 0.03])), len(ranges))
    layers = rng.integers(0, draw(st.sampled_from([1, 1, 2, 5])), len(ranges))
    ranges += draw(st.sampled_from([0.05, 0.3, 2])) * layers
    ranges[rng.random(len(ranges)) < draw(st.sampled_from([0, 0.05, 0.5]))] = draw(anything)
    return changed(scan, ranges=ranges, angle_increment=draw(st.just(increment) | increments))


def assert_sound(scan, parameters):
    result = Segmenter(parameters).segment(scan, circles=True, corners=True, stages=True)
    assert_consistent(result, len(scan), parameters)


def assert_consistent(result, beams, parameters):
    lines, circles, corners = result.lines, result.circles, result.corners
    for values in (*astuple(lines), *astuple(circles), *astuple(corners)):
        assert np.isfinite(np.float32(values)).all()  # the messages hold singles
    assert len(result.labels) == beams
    assert np.bincount(result.labels + 1, minlength=1)[1:].tolist() == lines.point_count.tolist()
    assert (lines.radius >= 0).all() and (circles.radius > 0).all()
    assert ((-np.pi < lines.angle) & (lines.angle <= np.pi)).all()
    assert (lines.covariance.diagonal(axis1=1, axis2=2) > 0).all()
    assert ((corners.segments >= 0) & (corners.segments < len(lines))).all()
    if parameters.refine:
        assert (lines.point_count >= parameters.min_points).all()
        assert (np.hypot(*(lines.end - lines.start).T) >= parameters.min_length - 1e-6).all()


@settings(max_examples=400)
@given(arbitrary_scans(), parameters())
def test_arbitrary_scans(scan, parameters):
    assert_sound(scan, parameters)


@settings(max_examples=1000)
@given(distorted_scans(), parameters())
def test_distorted_scenes(scan, parameters):
    assert_sound(scan, parameters)


@settings(max_examples=300)
@given(arrays(float, st.tuples(st.integers(0, 100), st.just(2)), elements=anything), parameters())
def test_arbitrary_points(points, parameters):
    assert_sound(points, parameters)


@settings(max_examples=300)
@given(distorted_scans(), st.integers(0, 400), st.floats(-5, 5), parameters())
def test_points_seen_from_elsewhere_and_out_of_order(scan, cut, shift, parameters):
    points = scan.points() + shift
    assert_sound(np.vstack([points[:cut][::-1], points[cut:], points[:cut]]), parameters)


@settings(max_examples=100)
@given(distorted_scans(), st.tuples(*[st.floats(-2, 2)] * 3), parameters())
def test_beams_that_were_moved(scan, velocity, parameters):
    tracker = Tracker(parameters, sweep="forwards", sweep_time=0.1)
    tracked = tracker.update(scan, 0.0, velocity, circles=True, corners=True, stages=True)
    assert_consistent(tracked.segmentation, len(scan), parameters)


@pytest.mark.parametrize("name", HOSTILE)
def test_the_largest_scans(name):
    assert_sound(HOSTILE[name](MAX_BEAMS), Parameters(min_length=0.0, min_points=2))
