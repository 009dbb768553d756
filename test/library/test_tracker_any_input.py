"""The compiled code checks no bounds, so CI also runs these under AddressSanitizer and UBSan."""

from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from angular_segmentation import Parameters, Scan, Tracker
from angular_segmentation.parameters import MAX_BEAMS
from angular_segmentation.simulation.drives import SPINS
from testbed.drives import drives
from testbed.hostile import HOSTILE
from testbed.scenes import changed

DRIVES = [steps for spin in SPINS.values() for steps in drives(spin, 7, 16 * spin.period)[1::2]]

finite = st.floats(allow_nan=False, allow_infinity=False)
anything = st.floats() | st.floats(0, 10)
angles = st.floats(-1e6, 1e6)
increments = (st.floats(-0.1, 0.1) | angles).filter(bool)
velocities = st.none() | st.tuples(*3 * [st.floats(-3, 3) | st.floats(-40, 40) | finite])
intervals = st.sampled_from([0.1, 0.2, 0.0, 1e-3, 1.9, -0.01]) | st.floats(-3, 3)
trackers = st.builds(
    Tracker,
    st.sampled_from(
        [
            None,
            Parameters.paper(min_points=2),
            Parameters(min_length=0.0, min_points=2),
            Parameters(min_range=1.0, max_range=3.0, max_gap=5.0, max_opening=5.0, range_noise=1.0),
        ]
    ),
    sweep=st.sampled_from(["auto", "forwards", "backwards", "instant"]),
    sweep_time=st.sampled_from([0.0, 0.0, 1e-300, 0.2, 10.0]),
)
ranges = arrays(float, st.integers(0, 100), elements=anything)
scans = (
    st.builds(Scan, ranges, angles, increments, time_increment=anything)
    | arrays(float, st.tuples(st.integers(0, 60), st.just(2)), elements=anything)
    | st.builds(
        lambda make, n: make(n), st.sampled_from(list(HOSTILE.values())), st.integers(3, 900)
    )
)


def assert_sound(result, scan):
    walls = result.walls
    for values in (*astuple(walls), *astuple(result.segmentation.lines), result.velocity):
        assert np.isfinite(np.float32(values)).all()  # the messages hold singles
    assert len(result.segmentation.labels) == len(scan) and 0 <= result.sweep_time < np.inf
    assert len(walls) <= 256 and (np.diff(walls.id.astype(int), prepend=0) > 0).all()
    assert (walls.radius >= 0).all() and ((-np.pi < walls.angle) & (walls.angle <= np.pi)).all()
    assert (walls.covariance.diagonal(axis1=1, axis2=2) > 0).all()
    assert (walls.start_kind <= 2).all() and (walls.end_kind <= 2).all()


@settings(max_examples=80)
@given(trackers, st.lists(st.tuples(scans, intervals, velocities, st.integers(1, 3)), max_size=5))
def test_arbitrary_scans(tracker, updates):
    stamp = 0.0
    for scan, interval, velocity, times in updates:
        for _ in range(times):
            stamp += interval
            assert_sound(tracker.update(scan, stamp, velocity, circles=True, corners=True), scan)


@settings(max_examples=80)
@given(
    trackers,
    st.sampled_from(DRIVES),
    st.sampled_from([1, 1, 0.2, 5, 1e-5, 1e3]),
    st.dictionaries(
        st.integers(0, 15), st.tuples(intervals | finite, velocities, anything), max_size=4
    ),
    st.none() | increments,
)
def test_damaged_drives(tracker, steps, scale, faults, increment):
    """Arbitrary scans never match each other. These reach the sweep's votes and the walls' life."""
    for k, step in enumerate(steps):
        late, velocity, value = faults.get(k, (0.0, None, None))
        ranges = scale * step.scan.ranges.astype(float)
        if value is not None:
            ranges[k * 20 : k * 40] = value
        scan = changed(step.scan, ranges=ranges, range_max=np.inf)
        scan = changed(scan, angle_increment=increment or scan.angle_increment)
        assert_sound(tracker.update(scan, step.stamp + late, velocity), scan)


@pytest.mark.parametrize("name", ["saw", "noise", "many_turns"])
def test_more_walls_than_are_kept_in_the_largest_scans(name):
    tracker, scan = Tracker(sweep="forwards", sweep_time=0.1), HOSTILE[name](MAX_BEAMS)
    for k in range(2):
        turned = changed(scan, ranges=np.roll(scan.ranges, 7 * k))
        assert_sound(tracker.update(turned, 0.1 * k, (1, 0, 1)), scan)
