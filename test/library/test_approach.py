"""The dock node's logic, over simulated drives."""

from dataclasses import replace

import numpy as np
import pytest

from angular_segmentation import DockFinder, DockPose
from angular_segmentation.approach import MEMORY
from angular_segmentation.simulation import Sensor
from angular_segmentation.simulation.drives import SPINS, Spin, drive, steady, sweep
from testbed.docking_robot import TOLERANCE, drive_in, follower
from testbed.docks import NOTCH, TRAPEZOID, error, room

URG = SPINS["urg_10hz"]
STILL = (0.0, 0.0, 0.0)
PAIR = (-0.4, 0.4)


def watch(follow, plan, path, start, seconds, spin=URG, place=0.0):
    """The error of each pose, as (N, 2)."""
    rng = np.random.default_rng(0)
    stamps = start + spin.period * np.arange(round(seconds / spin.period))
    steps = (sweep(plan, spin, path, stamp, rng) for stamp in stamps)
    return np.array([error(follow(step), step.pose, place) for step in steps])


def swaying(times):
    """Towards the dock at 0.15 m/s, turning at up to 0.6 rad/s."""
    return -1.5 + 0.15 * times, 0.1 * np.sin(times), 0.5 * np.sin(1.2 * times)


@pytest.mark.parametrize("odometry", [True, False])
@pytest.mark.parametrize("name", SPINS)
def test_steadier_than_single_scans_and_right_while_moving(name, odometry):
    follow, finder, rng = (
        follower(TRAPEZOID, odometry),
        DockFinder(TRAPEZOID),
        np.random.default_rng(0),
    )
    steps = list(drive(room(TRAPEZOID, rng), SPINS[name], swaying, 8, rng))
    steadied = np.array([error(follow(step), step.pose) for step in steps])
    # The single scans are given their true points, as if the sensor stood still.
    single = np.array([error(finder.find(step.points), step.pose) for step in steps])
    assert np.median(steadied[:, 1]) < 0.8 * np.median(single[:, 1])
    assert (np.percentile(steadied[3:], 90, axis=0) < [0.015, 2]).all()


@pytest.mark.parametrize("name", SPINS)
def test_a_robot_docks(name):
    rng = np.random.default_rng(0)
    for outline, odometry in ((TRAPEZOID, False), (NOTCH, True)):
        end = drive_in(room(outline, rng), SPINS[name], follower(outline, odometry), rng)
        assert np.less(end, TOLERANCE).all()


def test_stays_with_its_dock_until_released():
    follow, plan = follower(TRAPEZOID), room(TRAPEZOID, places=PAIR)
    sideways = steady((-1.2, -0.4, 0), (0, 0.2, 0))
    assert watch(follow, plan, sideways, 0, 4, place=-0.4)[:, 0].max() < 0.03
    assert len(follow.approach.others) == 1
    follow.approach.release()
    assert watch(follow, plan, sideways, 4, 0.5, place=0.4)[:, 0].max() < 0.03


def test_a_hidden_dock_is_not_swapped_for_its_neighbour_until_it_is_forgotten():
    follow, plan = follower(TRAPEZOID), room(TRAPEZOID, places=PAIR)
    hidden, path = replace(plan, discs=[(-0.5, -0.35, 0.2)]), steady((-1.2, -0.2, 0), STILL)
    assert watch(follow, plan, path, 0, 1, place=-0.4)[:, 0].max() < 0.03
    assert np.isinf(watch(follow, hidden, path, 1, 3)).all()
    assert watch(follow, plan, path, 4, 1, place=-0.4)[:, 0].max() < 0.03
    assert np.isinf(watch(follow, hidden, path, 5, MEMORY - 0.5)).all()
    assert watch(follow, hidden, path, 5 + MEMORY, 0.5, place=0.4)[:, 0].max() < 0.03


def test_nothing_once_the_dock_is_gone_and_the_new_place_once_it_is_moved():
    follow, path = follower(TRAPEZOID), steady((-0.8, 0, 0), STILL)
    assert watch(follow, room(TRAPEZOID), path, 0, 1)[:, 0].max() < 0.01
    assert watch(follow, room(TRAPEZOID, places=[0.06]), path, 1, 1, place=0.06)[:, 0].max() < 0.01
    assert np.isinf(watch(follow, room(TRAPEZOID, places=()), path, 2, 1.5)).all()
    assert watch(follow, room(TRAPEZOID, places=[0.5]), path, 3.5, 1, place=0.5)[:, 0].max() < 0.02


def test_one_tilted_fit_does_not_tilt_the_pose_but_two_do():
    follow, path = follower(TRAPEZOID), steady((-0.8, 0, 0), STILL)
    tilted = room(DockPose(0, 0, np.radians(8)).place(TRAPEZOID))
    watch(follow, room(TRAPEZOID), path, 0, 2)
    first, second = watch(follow, tilted, path, 2, 0.2)[:, 1]
    assert first < 2.5
    assert second > 5.5


def test_stamps_that_go_back_start_afresh():
    follow, plan = follower(TRAPEZOID), room(TRAPEZOID, places=PAIR)
    for start, place in ((100, -0.4), (0, 0.4)):
        path = steady((-1.2, place, 0), STILL)
        assert watch(follow, plan, path, start, 1, place=place)[:, 0].max() < 0.03


def test_stamps_that_stall_neither_hold_the_pose_back_nor_keep_a_lost_dock():
    follow, rng = follower(TRAPEZOID), np.random.default_rng(0)
    for step in drive(room(TRAPEZOID), URG, steady((-1.0, 0, 0), (0.1, 0, 0)), 1, rng):
        assert error(follow(replace(step, stamp=0.0)), step.pose)[0] < 0.015
    moved = sweep(room(TRAPEZOID, places=[0.5]), URG, steady((-1.0, 0.3, 0), STILL), 0.0, rng)
    assert error([follow(moved) for _ in range(15)][-1], moved.pose, 0.5)[0] < 0.02


def test_followed_up_to_where_only_its_front_shows():
    spin, plan = Spin(Sensor(720, 360, 10.0, noise=0.003), 0.1), room(TRAPEZOID)
    follow, near = follower(TRAPEZOID), steady((-0.08, 0, 0), STILL)
    assert np.isinf(watch(follow, plan, near, 0, 0.5, spin)).all()
    assert (
        watch(follow, plan, steady((-0.68, 0, 0), (0.2, 0, 0), 1), 1, 3, spin)[:, 0].max() < 0.015
    )
    assert watch(follow, plan, near, 4, 2 * MEMORY, spin)[:, 0].max() < 0.01
