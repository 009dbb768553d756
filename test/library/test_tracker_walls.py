"""Walls that keep their identity: their life, their ends and their exactness."""

import numpy as np
import pytest

from angular_segmentation import End, Parameters, Tracker
from angular_segmentation.simulation import Plan
from angular_segmentation.simulation.drives import SPINS, drive, steady, sweep
from testbed.drives import STANDING, XV11, Score, drives, follow, pairs, stop_and_go
from testbed.scenes import box, changed, look, path

ROOM = box()  # the wall ahead is at x = 3, from y = -1.5 to 2.5
DOORWAY = path((3, 1), (3, 2.5), (-2, 2.5), (-2, -1.5), (3, -1.5), (3, 0.1))
BEYOND = [(4.5, -3, 4.5, 4)]


def watch(*scenes, parameters=None):
    """The walls after each (plan, seconds), as a standing sensor sees them one after the other."""
    rng, tracker, stamp, results = np.random.default_rng(0), Tracker(parameters), 0.0, []
    for plan, seconds in scenes:
        for _ in range(round(seconds / XV11.period)):
            walls = tracker.update(sweep(plan, XV11, STANDING, stamp, rng).scan, stamp).walls
            stamp += XV11.period
        results.append(walls)
    return results


def ahead(walls, x=3.0):
    """The rows of the walls that lie across the x axis at that distance, from right to left."""
    rows = np.flatnonzero((abs(walls.radius - x) < 0.05) & (abs(walls.angle) < 0.1))
    return sorted(rows, key=lambda row: walls.start[row, 1])


def test_a_wall_keeps_its_id_through_an_occlusion():
    screened = Plan([*ROOM.walls, (1, -0.6, 1, 1)])
    before, during, after = watch((ROOM, 1), (screened, 2), (ROOM, 1))
    for walls in (before, during, after):
        (row,) = ahead(walls)
        assert walls.id[row] == before.id[ahead(before)[0]]
        assert walls.seen[row] == (walls is not during)
    assert len(ahead(during, 1.0)) == 1 and after.id.tolist() == before.id.tolist()


def test_walls_outlast_a_covered_sensor_but_not_for_ever():
    before, covered, after, gone = watch((ROOM, 1), (Plan(), 1), (ROOM, 0.2), (Plan(), 7))
    assert before.id.tolist() == covered.id.tolist() == after.id.tolist()
    assert not covered.seen.any() and after.seen.all() and len(gone) == 0


def test_two_walls_merge_under_the_older_id_when_they_prove_to_be_one():
    apart, merged = watch((Plan(ROOM.walls, [(1.5, 0.2, 0.3)]), 1), (ROOM, 0.4))
    (row,) = ahead(merged)
    assert len(ahead(apart)) == 2 and merged.id[row] == apart.id[ahead(apart)].min()
    assert pairs(merged)[row] == pytest.approx([3 - 1.5j, 3 + 2.5j], abs=0.06)


@pytest.mark.parametrize(("behind", "seconds"), [(BEYOND, 0.8), ([], 2.2)])
def test_a_door_that_opens_parts_its_wall(behind, seconds):
    scenes = (ROOM, 2), (Plan(DOORWAY.walls + behind), seconds), (ROOM, 1)
    closed, opened, shut = watch(*scenes)
    right, left = ahead(opened)
    assert opened.id[right] == closed.id[ahead(closed)[0]]  # the longer part
    assert opened.id[left] > closed.id.max()
    assert [opened.end[right, 1], opened.start[left, 1]] == pytest.approx([0.1, 1], abs=0.07)
    assert opened.end_kind[right] == opened.start_kind[left] == End.EDGE
    assert shut.id[ahead(shut)].tolist() == [opened.id[right]]


def test_a_wall_goes_when_beams_pass_through_it_and_its_id_with_it():
    panel = Plan([*ROOM.walls, (1.5, -0.4, 1.5, 0.4)])
    there, gone, back = watch((panel, 2), (ROOM, 0.8), (panel, 1))
    assert len(ahead(there, 1.5)) == 1 and not ahead(gone, 1.5)
    assert back.id[ahead(back, 1.5)[0]] > there.id.max()


def test_an_opening_that_the_parameters_bridge_stays_bridged():
    scenes = (ROOM, 1), (Plan(DOORWAY.walls + BEYOND), 3)
    assert len(ahead(watch(*scenes, parameters=Parameters(max_opening=1.2))[1])) == 1


def test_the_kinds_of_ends():
    plan = Plan(DOORWAY.walls + BEYOND, [(-1, 0, 0.3)])
    (walls,) = watch((plan, 2))
    kinds = dict(
        zip(
            pairs(walls).flat, np.column_stack([walls.start_kind, walls.end_kind]).flat, strict=True
        )
    )
    for at, kind in kinds.items():
        corner = min(abs(at - c) for c in (3 + 2.5j, -2 + 2.5j, -2 - 1.5j, 3 - 1.5j)) < 0.1
        edge = min(abs(at - 3 - 0.1j), abs(at - 3 - 1j)) < 0.1
        assert kind == (End.CORNER if corner else End.EDGE if edge else End.HIDDEN), at
    assert len(walls) == 7


TOO_SMALL = pytest.mark.xfail(reason="a known limit: too few returns to show a curve")


@pytest.mark.parametrize("radius", [pytest.param(0.25, marks=TOO_SMALL), 0.4])
def test_a_pillar_against_a_wall_hides_it_where_a_cabinet_makes_a_corner(radius):
    cabinet = path((3, 1.5), (2.5, 1.5), (2.5, 2.5))
    for plan, kind in (
        (Plan(ROOM.walls, [(3.05, 1.5 + radius, radius)]), End.HIDDEN),
        (Plan(ROOM.walls + cabinet.walls), End.CORNER),
    ):
        (walls,) = watch((plan, 3))
        assert walls.end_kind[ahead(walls)[0]] == kind


@pytest.mark.parametrize("name", SPINS)
def test_ends_are_right_and_walls_more_exact_than_segments(name):
    score = Score()
    for steps in drives(SPINS[name], seed=1, seconds=5):
        score.add(steps, every=5)
    assert score.ends_right >= 0.95
    for errors in ("distance_errors", "angle_errors"):
        walls, lines = (np.median(getattr(each, errors)) for each in (score.walls, score.lines))
        assert walls < 0.8 * lines


@pytest.mark.parametrize("odometry", [True, False])
def test_a_wall_grows_as_the_robot_drives_along_it(odometry):
    plan = Plan([(-2, -1, 40, -1)])
    for x in range(-2, 30, 3):
        plan.box(np.array([x, 2.0]), np.array([1.0, 1.0]), 0.0)
    steps = list(drive(plan, XV11, steady((0, 0, 0), (0.8, 0, 0)), 10, np.random.default_rng(0)))
    results = follow(steps, odometry)
    first, last = results[0].walls, results[-1].walls
    (row,) = np.flatnonzero(last.id == first.id[first.radius.argmin()])
    assert last.start[row] + steps[-1].pose[:2] == pytest.approx([-2, -1], abs=0.15)
    lines = results[-1].segmentation.lines
    assert last.end[row, 0] > lines.end[lines.end[:, 1] < 0, 0].max() - 0.1 > 4
    assert (last.start_kind[row], last.end_kind[row]) == (1, 2)


def test_memory_is_bounded_however_far_the_robot_drives():
    scan = look(Plan([(-9, 1, 9, 1)]), XV11.sensor)
    tracker = Tracker(sweep="instant")
    for k in range(2000):
        walls = tracker.update(
            changed(scan, ranges=scan.ranges + 1e-4 * (k % 2)), 0.2 * k, (2, 0, 0)
        ).walls
    assert walls.id.tolist() == [1] and 20 < abs(np.diff(pairs(walls))).item() < 35


def test_ids_outlast_the_first_turn_when_the_sweep_is_still_unknown():
    route = stop_and_go([(1, (0, 0, 0)), (3, (0.2, 0, 1.0))])
    results = follow(list(drive(ROOM, XV11, route, 4, np.random.default_rng(0))))
    assert results[4].sweep == "unknown" and results[-1].sweep == "forwards"
    assert results[-1].walls.id.tolist() == results[4].walls.id.tolist() == [1, 2, 3, 4]


def test_a_jolt_makes_no_new_walls():
    route = stop_and_go([(1.1, (0, 0, 0)), (0.95, (0, 0, 1.5)), (2, (0.3, 0, 0))])
    steps = list(drive(ROOM, XV11, route, 4, np.random.default_rng(0)))
    assert all(r.walls.id.tolist() == [1, 2, 3, 4] for r in follow(steps, sweep="forwards"))


def test_the_covariance_holds_the_true_wall():
    steps = list(drive(ROOM, XV11, steady((0, 0, 0), (0.2, 0, 0.6)), 20, np.random.default_rng(0)))
    squares = []
    for step, result in list(zip(steps, follow(steps), strict=True))[15:]:
        start, end = step.walls.view(complex).T
        normal = -1j * (end - start) / abs(end - start)
        walls = result.walls
        for radius, angle, covariance in zip(
            walls.radius, walls.angle, walls.covariance, strict=True
        ):
            turn = np.angle(np.exp(1j * angle) / normal)
            k = abs(turn).argmin()
            error = np.array([radius - (start[k] / normal[k]).real, turn[k]])
            squares.append(error @ np.linalg.solve(covariance, error))
    assert np.mean(np.array(squares) < 5.99) >= 0.9 and np.median(squares) > 0.2


def test_each_segment_knows_its_wall_and_parallel_walls_their_family():
    tracker = Tracker()
    for step in drive(ROOM, XV11, STANDING, 1, np.random.default_rng(0)):
        result = tracker.update(step.scan, step.stamp)
    walls, rows = result.walls, np.searchsorted(result.walls.id, tracker._line_ids())
    assert walls.radius[rows] == pytest.approx(result.segmentation.lines.radius, abs=0.02)
    assert walls.family[rows].tolist() == [0, 1, 0, 1]
