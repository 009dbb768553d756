"""Arcs are circles and not lines, walls are not circles, and corners are where walls meet."""

from dataclasses import replace

import numpy as np
import pytest

from angular_segmentation import Scan
from angular_segmentation.simulation import SENSORS, Plan, observations
from testbed.scenes import EXACT, FINE, NOISY, box, look, path, segment
from testbed.trials import pillar_scores


@pytest.mark.parametrize("sensor", SENSORS)
def test_precision_and_recall_for_pillars(sensor):
    assert min(pillar_scores(SENSORS[sensor], 100, seed=9)) >= 0.9


@pytest.mark.parametrize("center", [(2, 0), (-2, 0), (0, 2)], ids=["ahead", "on the seam", "left"])
@pytest.mark.parametrize("radius", [0.1, 0.3, 0.6])
def test_a_pillar_is_one_circle_and_no_line(center, radius):
    result = segment(look(Plan([], [(*center, radius)]), replace(FINE, noise=0.002)))
    circles = result.circles
    assert (len(result.lines), len(circles)) == (0, 1)
    assert [*circles.center[0], circles.radius[0]] == pytest.approx([*center, radius], abs=0.01)
    assert circles.extent[0] == pytest.approx(2 * np.arccos(radius / 2), rel=0.3)
    middle = np.exp(1j * (circles.start_angle[0] + circles.extent[0] / 2))
    assert abs(middle + complex(*center) / 2) < 0.1  # it faces the sensor


@pytest.mark.parametrize("radius", [0.8, 2.0, 5.0])
def test_a_round_room_is_one_circle_and_no_line(radius):
    ranges = radius + np.random.default_rng(0).normal(0, 0.005, 720)
    result = segment(Scan(ranges, 0.0, np.pi / 360))
    assert not result.lines
    assert result.circles.radius == pytest.approx([radius], abs=0.01)
    assert result.circles.extent[0] > 6.2


@pytest.mark.parametrize("plan", ["room", "corridor", "polygon"])
@pytest.mark.parametrize("sensor", SENSORS)
def test_straight_walls_make_no_circles(plan, sensor):
    found = [len(segment(seen.scan).circles) for seen in observations(plan, sensor, 20, seed=10)]
    assert sum(found) == 0


@pytest.mark.parametrize("sensor", [EXACT, NOISY, FINE], ids=["exact", "noisy", "fine"])
def test_a_room_has_four_concave_corners(sensor):
    result = segment(look(box(), sensor))
    corners, lines = result.corners, result.lines
    assert sorted(np.round(corners.position, 1).tolist()) == sorted([*w[:2]] for w in box().walls)
    assert corners.angle == pytest.approx([np.pi / 2] * 4, abs=0.01)
    assert not corners.convex.any()
    np.testing.assert_allclose(lines.end[corners.segments[:, 0]], corners.position, atol=1e-9)
    np.testing.assert_allclose(lines.start[corners.segments[:, 1]], corners.position, atol=1e-9)


@pytest.mark.parametrize("convex", [True, False])
@pytest.mark.parametrize("degrees", [60, 90, 120, 160])
def test_a_wedge_gives_its_opening_angle(degrees, convex):
    half = np.radians(degrees) / 2
    x, y = 2 + (1 if convex else -1) * np.cos(half), np.sin(half)
    corners = segment(look(path((x, -y), (2, 0), (x, y)), FINE)).corners
    assert corners.convex.tolist() == [convex]
    assert np.degrees(corners.angle[0]) == pytest.approx(degrees, abs=1)
    assert corners.position[0] == pytest.approx([2, 0], abs=0.02)


def test_walls_that_only_point_at_each_other_make_no_corner():
    result = segment(look(Plan([(2, -1, 2, 1.4), (1.4, 2, -1, 2)])))
    assert (len(result.lines), len(result.corners)) == (2, 0)
