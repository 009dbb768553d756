"""Arcs are circles and not lines, walls are not circles, and corners are where walls meet."""

from dataclasses import replace

import numpy as np
import pytest

from angular_segmentation import Scan
from angular_segmentation.simulation import SENSORS, Plan, observations
from testbed import round_things
from testbed.round_things import NOT_ROUND, POLES, circle_rates
from testbed.scenes import EXACT, FINE, NOISY, box, changed, look, path, segment, without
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


@pytest.mark.parametrize("pole", POLES)
def test_a_thin_pole_is_a_circle(pole):
    found, false = circle_rates(POLES[pole], 30, seed=11)
    assert found >= 0.9
    assert false <= 0.04


@pytest.mark.parametrize("thing", NOT_ROUND)
def test_flat_faces_and_rounded_corners_make_no_circles(thing):
    assert circle_rates(NOT_ROUND[thing], 20, seed=12) == (0, 0)


def test_a_pillar_behind_a_leg_is_one_circle():
    circles = segment(look(Plan([], [(2, 0, 0.4), (1, 0, 0.015)]), FINE)).circles
    assert circles.radius == pytest.approx([0.4], abs=0.01)


def test_a_pillar_half_sunk_in_a_wall_is_a_circle():
    circles = segment(look(Plan([(2, -2, 2, 2)], [(2, 0, 0.3)]), FINE)).circles
    assert circles.radius == pytest.approx([0.3], abs=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_a_glint_and_a_lost_beam_do_not_tip_a_circle_of_few_returns(seed):
    plan = box()
    plan.discs.append((2, 0, 0.2))
    scan = without(look(plan, NOISY, seed), 182)
    glint = changed(scan, ranges=scan.ranges + 0.03 * (np.arange(360) == 180))
    assert segment(glint).circles.center == pytest.approx(np.array([[2, 0]]), abs=0.05)


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_curved_wall_is_a_circle_or_keeps_its_segments(sensor):
    turn = np.radians(np.linspace(-22.5, 22.5, 30))
    wall = path(*np.column_stack([2 * np.cos(turn), 2 * np.sin(turn)]))
    for seed in range(10):
        result = segment(look(wall, SENSORS[sensor], seed))
        assert len(result.circles) + len(result.lines) > 0


def test_a_standing_sensor_keeps_its_circles(data):
    pytest.importorskip("rosbags")
    kept = [
        each for name in round_things.STANDING for each in round_things.circles_kept(data, name)
    ]
    assert len(kept) >= 350  # dropping them is no way to be steady
    assert np.mean(kept) >= round_things.LEAST_KEPT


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
