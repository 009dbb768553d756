"""The dock finder on single scans."""

from dataclasses import replace

import numpy as np
import pytest

from angular_segmentation import DockFinder, Scan
from angular_segmentation.simulation import PLANS, SENSORS, Plan, Sensor, observations, observe
from testbed.docks import NOTCH, OUTLINES, TRAPEZOID, WALL, error, errors, room, share_found

EXACT = Sensor(720, 360, 10.0)
QUIET = Sensor(720, 360, 10.0, noise=0.003)
POSE = (-0.8, 0.15, 0.2)


def look(plan, pose=POSE, sensor=QUIET):
    return observe(plan, sensor, np.random.default_rng(0), pose).scan


def is_right(found, pose=POSE, place=0.0):
    shift, turn = error(found, pose, place)
    return shift < 0.005 and turn < 1


@pytest.mark.parametrize("name", OUTLINES)
@pytest.mark.parametrize("lidar", ["xv11_360", "urg_681", "hokuyo_1081"])
def test_found_from_afar_and_exact_nearby(name, lidar):
    finder, rng = DockFinder(OUTLINES[name]), np.random.default_rng(2)
    assert share_found(errors(finder, SENSORS[lidar], 1.2, 30, rng)) >= 0.9
    assert (np.median(errors(finder, SENSORS[lidar], 0.4, 30, rng), axis=0) <= [0.006, 1.2]).all()


def test_not_invented_in_simulated_rooms():
    lidars = ("xv11_360", "urg_681")
    scans = [seen.scan for p in PLANS for lidar in lidars for seen in observations(p, lidar, 40, 2)]
    for name, outline in OUTLINES.items():
        finder = DockFinder(outline)
        assert np.mean([finder.find(scan) is not None for scan in scans]) <= 0.01, name


def test_seldom_invented_in_real_rooms(data):
    pytest.importorskip("rosbags")
    from testbed import recorded

    scans = [scan for name in recorded.PEER for scan in recorded.sample(data, name)]
    for finder in map(DockFinder, (TRAPEZOID, NOTCH)):
        assert np.mean([finder.find(scan) is not None for scan in scans]) <= 0.015


@pytest.mark.parametrize("name", OUTLINES)
def test_exact_without_noise_in_either_order_of_corners(name):
    scan = look(room(OUTLINES[name]), sensor=EXACT)
    pose = DockFinder(OUTLINES[name]).find(scan)
    assert (np.array(error(pose, POSE)) < [0.002, 0.3]).all()
    assert DockFinder(OUTLINES[name][::-1]).find(scan) == pose


def test_the_pose_is_that_of_the_outlines_origin():
    scan, moved = look(room(TRAPEZOID)), np.add(TRAPEZOID, (0.3, -0.5))
    pose, other = DockFinder(TRAPEZOID).find(scan), DockFinder(moved).find(scan)
    np.testing.assert_allclose(other.place(moved), pose.place(TRAPEZOID), atol=1e-6)
    np.testing.assert_allclose(pose.place([(0, 0)]), [(pose.x, pose.y)])


def test_points_and_clockwise_scans_give_the_same():
    outline = OUTLINES["v_and_flat"]
    finder, scan = DockFinder(outline), look(room(outline))
    last = scan.angle_min + scan.angle_increment * (len(scan) - 1)
    for each in (
        scan.points(),
        scan.points()[::-1],
        Scan(scan.ranges[::-1], last, -scan.angle_increment),
    ):
        assert is_right(finder.find(each))


@pytest.mark.parametrize("extra", [-6, 0, 20])
def test_across_the_seam_of_a_little_more_or_less_than_a_turn(extra):
    pose = (-0.8, 0.0, np.pi)
    points = look(room(TRAPEZOID), pose).points()
    assert is_right(DockFinder(TRAPEZOID).find(np.resize(points, (720 + extra, 2))), pose)


def test_a_driver_that_fills_every_fourth_bin():
    scan = look(room(TRAPEZOID))
    ranges = np.full(4 * len(scan), np.inf)
    ranges[::4] = scan.ranges
    sparse = Scan(ranges, scan.angle_min, scan.angle_increment / 4)
    assert is_right(DockFinder(TRAPEZOID).find(sparse))


@pytest.mark.parametrize("outline", [TRAPEZOID, NOTCH])
@pytest.mark.parametrize("mounting", ["free", "flush", "behind a pole", "many beams lost"])
def test_however_it_stands(outline, mounting):
    plan, sensor = Plan(), QUIET
    plan.path(np.array(outline))
    if mounting == "flush":
        for x, y in (outline[0], outline[-1]):
            plan.walls.append((x, y, x, 10 * y))
    elif mounting == "behind a pole":
        plan.discs.append((-0.3, 0.05, 0.01))
    elif mounting == "many beams lost":
        sensor = replace(QUIET, dropout=0.25)
    assert is_right(DockFinder(outline).find(look(plan, sensor=sensor)))


def test_the_nearer_of_two():
    plan = room(TRAPEZOID, places=(-0.4, 0.4))
    for y in (-0.4, 0.4):
        pose = (-1.2, 0.5 * y, 0.0)
        assert error(DockFinder(TRAPEZOID).find(look(plan, pose)), pose, y)[0] < 0.01


LOOKALIKES = {
    "a room's corner": (NOTCH, [(-0.38, -1.125), (0.095, 0), (-0.38, 1.125)]),
    "a corner with one short wall": (NOTCH, [(0, -0.225), (0.095, 0), (-0.38, 1.125)]),
    "a sharper V": (NOTCH, [(-0.06, -0.19), (0.095, 0), (-0.06, 0.19)]),
    "a larger V": (NOTCH, [(-0.038, -0.315), (0.095, 0), (-0.038, 0.315)]),
    "a board": (TRAPEZOID, [(0, -0.15), (0, 0.15)]),
    "a box": (TRAPEZOID, [(WALL, -0.2), (0, -0.2), (0, 0.2), (WALL, 0.2)]),
    "a narrower dock": (TRAPEZOID, [(0.07, -0.17), (0, -0.1), (0, 0.1), (0.07, 0.17)]),
    "a wider dock": (TRAPEZOID, [(0.07, -0.27), (0, -0.2), (0, 0.2), (0.07, 0.27)]),
    "a missing wing": (TRAPEZOID, TRAPEZOID[1:]),
    "the dock from behind": (TRAPEZOID, np.multiply(TRAPEZOID, (-1, 1))),
    "its mirror image": (OUTLINES["v_and_flat"], np.multiply(OUTLINES["v_and_flat"], (1, -1))),
}


@pytest.mark.parametrize("name", LOOKALIKES)
def test_a_lookalike_is_no_dock(name):
    outline, corners = LOOKALIKES[name]
    plan = room(outline, places=())
    plan.path(np.array(corners))
    for y in (-0.1, 0.0, 0.1):
        assert DockFinder(outline).find(look(plan, (-0.9, y, 0.0))) is None


@pytest.mark.parametrize("radius", [0.2, 0.25, 0.3, 0.35, 0.4, 0.5])
def test_a_pillar_is_no_dock(radius):
    plan, rng = Plan(discs=[(radius, 0, radius)]), np.random.default_rng(0)
    scans = [observe(plan, SENSORS["xv11_360"], rng, (-1.0, 0, 0)).scan for _ in range(20)]
    assert not any(map(DockFinder(TRAPEZOID).find, scans))


def test_beams_that_pass_through_refute_it():
    plan = room(TRAPEZOID, places=())
    for half in ([*TRAPEZOID[:2], (0, -0.05)], [(0, 0.05), *TRAPEZOID[2:]]):
        plan.path(np.array(half))
    assert DockFinder(TRAPEZOID).find(look(plan)) is None


def test_no_pose_if_the_outline_fits_a_tooth_further_on_as_well():
    teeth = [(0.08 * (k % 2), 0.1 * k - 0.4) for k in range(9)]
    assert DockFinder(teeth[2:7]).find(look(room(teeth), (-0.8, 0, 0))) is None


@pytest.mark.parametrize(
    ("outline", "why"),
    [
        ([], "at least 3 corners"),
        (NOTCH[:2], "at least 3 corners"),
        ([(k % 2, 0.1 * k) for k in range(65)], "at most 64"),
        (0.5, "list of"),
        ([0, -0.2, 0.1, 0, 0, 0.2], "list of"),
        ([(0, 0, 0)] * 3, "list of"),
        ("dock", "real numbers"),
        ([(0, -0.2), (0, 0), (0, 0.2)], "straight line"),
        ([(0, -0.2), (0.003, 0), (0, 0.2)], "straight line"),
        ([(0, 0), (0.1, 0.1), (0.3, 0.3), (0.2, 0.2)], "straight line"),
        ([(0, 0)] * 3, "straight line"),
        ([(0, -0.2), (0.1, 0.2), (0, 0.2), (0.1, -0.1)], "crosses itself"),
        ([(0, -0.2), (0, 0.2), (0, 0.1), (0.1, 0.3)], "crosses itself"),
        ([*NOTCH, NOTCH[0]], "closed"),
        ([(0, -0.2), (np.nan, 0), (0, 0.2)], "finite"),
        ([(0, -0.2), (np.inf, 0), (0, 0.2)], "finite"),
        ([(0, -225), (95, 0), (0, 225)], "metres"),
        (np.flip(NOTCH, axis=1), "x points into the dock"),
    ],
)
def test_an_outline_that_fixes_no_pose_says_why(outline, why):
    with pytest.raises(ValueError, match=why):
        DockFinder(outline)


def test_needless_corners_are_dropped_and_the_outline_is_the_finders_own():
    given = np.array([TRAPEZOID[0], *TRAPEZOID[:2], (0, 0), *TRAPEZOID[2:]])
    finder = DockFinder(given)
    given[:] = 0
    np.testing.assert_array_equal(finder.outline, TRAPEZOID)
    assert not finder.outline.flags.writeable


def test_what_is_no_scan_is_refused():
    with pytest.raises(ValueError, match="shape"):
        DockFinder(NOTCH).find(np.zeros((5, 3)))
