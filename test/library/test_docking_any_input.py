"""The dock finder checks no bounds either, so CI also runs these under the sanitizers."""

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from angular_segmentation import DockFinder, Scan
from angular_segmentation.parameters import MAX_BEAMS
from angular_segmentation.simulation import SENSORS, observe
from testbed.docks import OUTLINES, TRAPEZOID, room
from testbed.hostile import HOSTILE

numbers = st.floats() | st.floats(-2, 2)
poses = st.tuples(st.floats(-2, 0.15), st.floats(-1, 1), st.floats(-4, 4))


@st.composite
def finders(draw):
    corner = st.tuples(st.floats(-0.15, 0.15), st.floats(-0.5, 0.5))
    unsorted = st.lists(corner, min_size=3, max_size=12)
    across = unsorted.map(lambda corners: sorted(corners, key=lambda each: each[1]))
    try:
        return DockFinder(draw(st.sampled_from(list(OUTLINES.values())) | across | unsorted))
    except ValueError:
        reject()


def check(finder, scan, *expected):
    """Poses are finite, and depend on nothing that the finder saw before."""
    sightings = finder._sightings(scan, *expected)
    for each in sightings:
        assert np.isfinite(each[:3]).all()
        assert abs(each.yaw) <= np.pi
        assert (np.linalg.eigvalsh(each.covariance) > 0).all()
    finder.find(HOSTILE["noise"](50))
    assert finder._sightings(scan, *expected) == sightings


@settings(max_examples=100)
@given(finders(), poses, st.sampled_from(list(SENSORS.values())), st.data())
def test_a_damaged_view_of_the_dock(finder, pose, sensor, data):
    rng = np.random.default_rng(data.draw(st.integers(0, 2**32)))
    points = observe(room(finder.outline), sensor, rng, pose).scan.points()
    damaged = rng.random(len(points)) < data.draw(st.sampled_from([0, 0.05, 0.5]))
    points[damaged] = data.draw(numbers)
    # From a few returns on the dock alone to the scan and a half.
    start = len(points) // 2 - data.draw(st.integers(0, len(points) // 2))
    count = data.draw(st.integers(0, 40) | st.integers(0, len(points) * 3 // 2))
    points = np.resize(np.roll(points, -start, axis=0), (count, 2))
    at = -complex(*pose[:2]) * np.exp(-1j * pose[2])
    check(finder, points, (at.real, at.imag, -pose[2]))


@given(
    finders(), arrays(float, st.tuples(st.integers(0, 60), st.just(2)), elements=numbers), st.data()
)
def test_any_points_and_any_expected_pose(finder, points, data):
    check(finder, points, data.draw(st.tuples(numbers, numbers, numbers)))


@given(arrays(float, st.tuples(st.integers(0, 6), st.just(2)), elements=numbers))
def test_any_outline_is_taken_or_refused(outline):
    try:
        finder = DockFinder(outline)
    except ValueError as error:
        reason = str(error)
    else:
        reason = "outline"
        assert finder.find(np.empty((0, 2))) is None
    assert reason.startswith("outline")


@pytest.mark.parametrize("name", HOSTILE)
def test_the_largest_scans_squeezed_into_reach(name):
    scan = HOSTILE[name](MAX_BEAMS // 8)
    near = Scan(scan.ranges / np.median(scan.ranges), scan.angle_min, scan.angle_increment)
    assert DockFinder(TRAPEZOID).find(near) is None
