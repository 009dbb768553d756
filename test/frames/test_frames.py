"""Mounts and odometry, against a robot whose path is known."""

from types import SimpleNamespace as Fields

import numpy as np
import pytest

from angular_segmentation import Walls
from angular_segmentation.frames import Reading, Robot, Transform, UnknownPose, moved_walls

SPEED, TURN = 0.4, 0.8
TWIST = (SPEED, 0.0, 0.0, 0.0, 0.0, TURN)


def yawed(angle):
    return 0.0, 0.0, np.sin(angle / 2), np.cos(angle / 2)


UPRIGHT, UPSIDE_DOWN = yawed(0), (1.0, 0.0, 0.0, 0.0)
# Each with the sensor's velocity while the base drives at TWIST.
MOUNTS = {
    "centred": ((0, 0, 0.2), UPRIGHT, (SPEED, 0, TURN)),
    "backwards": ((0, 0, 0), yawed(np.pi), (-SPEED, 0, TURN)),
    "upside down": ((0.5, 0, 0), UPSIDE_DOWN, (SPEED, -0.5 * TURN, -TURN)),
    "off-centre": ((0.3, 0.1, 0), UPRIGHT, (SPEED - 0.1 * TURN, 0.3 * TURN, TURN)),
    "sideways": ((0.3, 0, 0), yawed(np.pi / 2), (0.3 * TURN, -SPEED, TURN)),
}


def transforms(*links):
    def link(parent, child, position, quaternion):
        pose = Fields(
            translation=Fields(**dict(zip("xyz", position, strict=True))),
            rotation=Fields(**dict(zip("xyzw", quaternion, strict=True))),
        )
        return Fields(header=Fields(frame_id=parent), child_frame_id=child, transform=pose)

    return Fields(transforms=[link(*each) for each in links])


def on_the_circle(stamp, twist=TWIST):
    heading, radius = TURN * stamp, SPEED / TURN
    position = (radius * np.sin(heading), radius * (1 - np.cos(heading)), 0.0)
    return Reading(stamp, "odom", "base", (*position, *yawed(heading)), twist)


def driven(*links, twist=TWIST):
    robot = Robot()
    robot.add_transforms(transforms(*links))
    for stamp in np.arange(11) / 10:
        robot.add_odometry(on_the_circle(stamp, twist))
    return robot


@pytest.mark.parametrize("twist", [TWIST, (0.0,) * 6], ids=["twist", "poses alone"])
@pytest.mark.parametrize("mount", MOUNTS)
def test_the_twist_is_moved_to_the_sensor(mount, twist):
    *pose, expected = MOUNTS[mount]
    robot = driven(("base", "laser", *pose), twist=twist)
    assert robot.velocity("laser", 0.5, 0.2) == pytest.approx(expected, abs=2e-3)
    assert not robot.odometry_problem


def test_a_chain_may_run_up_and_down_the_tree_and_have_slashes():
    robot = driven(
        ("plate", "/laser", (0.1, 0, 0), UPSIDE_DOWN),
        ("/body", "plate", (0, 0.3, 0), yawed(np.pi / 2)),
        ("body", "base", (0.2, 0, 0), UPRIGHT),
    )
    pose = robot.pose("laser", "/base", 99.0)
    np.testing.assert_allclose(pose.translation, (-0.2, 0.4, 0), atol=1e-12)
    np.testing.assert_allclose(pose.rotation, [(0, 1, 0), (1, 0, 0), (0, 0, -1)], atol=1e-12)
    assert robot.velocity("/laser", 0.5) == pytest.approx((-0.2 * TURN, SPEED - 0.4 * TURN, -TURN))


def test_upside_down_is_judged_from_the_base_or_else_the_root():
    robot, flip = Robot(), ((0, 0, 0), UPSIDE_DOWN)
    assert not robot.is_upside_down("laser")
    for link, expected in [("plate", True), ("base_link", False), ("base", True)]:
        child = {"plate": "laser", "base_link": "plate", "base": "base_link"}[link]
        robot.add_transforms(transforms((link, child, *flip)))
        if link == "base":
            assert not robot.is_upside_down("laser")
            robot.add_odometry(on_the_circle(0.0))
        assert robot.is_upside_down("laser") == expected


def test_a_mount_that_comes_late_or_changes_is_taken_up():
    robot = driven(("a", "b", (0, 0, 0), UPRIGHT), ("b", "a", (0, 0, 0), UPRIGHT))  # A loop.
    assert robot.velocity("a", 0.5) is None
    assert robot.odometry_problem == "/tf_static does not join 'a' to 'base'"
    assert robot.velocity("base", 0.5) == pytest.approx(MOUNTS["centred"][2])
    for *pose, expected in MOUNTS.values():
        robot.add_transforms(transforms(("base", "a", *pose)))
        assert robot.velocity("a", 0.5) == pytest.approx(expected)


def test_the_velocity_is_the_mean_over_the_sweep_or_else_the_nearest():
    robot = Robot()
    assert robot.velocity("base", 0.0) is None
    for second in range(5):
        robot.add_odometry(on_the_circle(1.7e9 + second / 10, (second, 0, 0, 0, 0, 0)))
    for start, duration, speed in [(0.1, 0.2, 1.5), (0.12, 0, 1), (0.12, 0.07, 2), (0.6, 0.1, 4)]:
        assert robot.velocity("base", 1.7e9 + start, duration) == (speed, 0, 0)
    for start, problem in [(1.4, "1.00 s before"), (-1.0, "1.40 s after")]:
        assert robot.velocity("base", 1.7e9 + start, 0.1) is None
        assert problem in robot.odometry_problem


def test_a_looping_bag_forgets_the_future():
    robot = driven()
    robot.add_odometry(on_the_circle(0.0, (9, 0, 0, 0, 0, 0)))
    assert robot.velocity("base", 0.0, 0.2) == (9, 0, 0)
    assert robot.velocity("base", 0.9) is None


def test_the_pose_in_the_odometrys_frame_is_that_at_the_stamp():
    mount = ("base", "laser", (0.3, 0.1, 0.2), UPSIDE_DOWN)
    robot = driven(mount, ("map", "odom", (5, 0, 0), UPRIGHT))
    for stamp in (0.3, 0.44, 1.15):
        expected = on_the_circle(stamp).transform() @ Transform.of(*mount[2:])
        for frame, origin in [("odom", 0), ("map", (5, 0, 0))]:
            pose = robot.pose("laser", frame, stamp)
            np.testing.assert_allclose(pose.rotation, expected.rotation, atol=1e-9)
            np.testing.assert_allclose(pose.translation - origin, expected.translation, atol=1e-4)
    with pytest.raises(UnknownPose, match=r"2\.00 s before"):
        robot.pose("laser", "odom", 3.0)
    with pytest.raises(UnknownPose, match="'laser' to 'mars'"):
        robot.pose("laser", "mars", 0.5)


def test_bad_values_are_named_and_cost_nothing_else():
    robot = driven()
    links = [("base", "a", (0, 0, 0), (0, 0, 0, 0)), ("base", "b", (np.nan, 0, 0), UPRIGHT)]
    with pytest.raises(ValueError, match="transform to 'b'"):
        robot.add_transforms(transforms(*links, ("base", "laser", (0, 0, 0), (0, 0, 0, 2))))
    with pytest.raises(ValueError, match="twist must be finite"):
        robot.add_odometry(on_the_circle(0.2, (np.nan, 0, 0, 0, 0, 0)))
    assert robot.velocity("a", 0.9) is None
    assert robot.velocity("laser", 0.9) == (SPEED, 0, TURN)


def walls_on(radius, angle, covariance):
    foot, count = np.exp(1j * angle)[:, None], len(angle)
    start, end = ((foot * (radius[:, None] + along)).view(float) for along in (-1j, 2j))
    covariances = np.broadcast_to(covariance, (count, 2, 2))
    zeros, ones = np.zeros(count), np.ones(count)
    return Walls(start, end, radius, angle, covariances, *[zeros] * 5, end_kind=ones, seen=ones)


@pytest.mark.parametrize("quaternion", [yawed(2.0), (0.8, 0.6, 0, 0), (0, 0.05, 0.6, 0.8)])
def test_walls_in_another_frame(quaternion):
    pose, covariance = Transform.of((4.0, -3.0, 1.0), quaternion), np.array([[4, 1], [1, 2]]) * 1e-6
    walls = walls_on(np.full(12, 2.0), np.arange(12) / 2 - 2.9, covariance)
    moved = moved_walls(walls, pose)
    normal = np.column_stack([np.cos(moved.angle), np.sin(moved.angle)])
    for ends in (moved.start, moved.end):
        np.testing.assert_allclose((ends * normal).sum(axis=1), moved.radius)
    assert moved.radius.min() >= 0
    # The sensor is still before the front, and each end has kept its kind.
    along, to_sensor = moved.end - moved.start, pose.translation[:2] - moved.start
    assert ((along @ (1, -1j) * (to_sensor @ (1, 1j))).imag > 0).all()
    was_start = np.where(moved.start_kind[:, None] == 0, moved.start, moved.end)
    np.testing.assert_allclose(was_start, walls.start @ pose.rotation[:2, :2].T + (4, -3))

    rng = np.random.default_rng(0)
    for row in range(12):
        drawn = rng.multivariate_normal((2.0, walls.angle[row]), covariance, 4000)
        spread = moved_walls(walls_on(*drawn.T, covariance), pose)
        found, told = np.cov(spread.radius, spread.angle), moved.covariance[row]
        assert (abs(found - told) < 0.1 * np.sqrt(np.outer(told.diagonal(), told.diagonal()))).all()


def test_a_frame_on_its_side_has_no_walls():
    with pytest.raises(ValueError, match="tilted"):
        moved_walls(walls_on(np.ones(1), np.ones(1), 0), Transform.of((0, 0, 0), (1, 0, 0, 1)))
