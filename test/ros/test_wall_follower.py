"""The example node, in a loop with the segmentation node and a simulated robot."""

import math
import re

import numpy as np
import pytest
from geometry_msgs.msg import Twist, TwistStamped

from angular_segmentation.ros.wall_follower import FollowerSettings, Stretch, choose, steer
from angular_segmentation.simulation import Plan
from angular_segmentation.simulation.drives import SPINS, steady, sweep
from angular_segmentation_msgs.msg import LineSegment, LineSegmentList, Wall, WallList
from testbed.ros.feed import SEGMENTATION, Feed, to_message

FOLLOWER = ("angular_segmentation.ros.wall_follower", "wall_follower")
# An L, with five inner corners and an outer one. The first wall has a doorway, from x = 2 to 2.9.
ROOM = np.array([(2.9, 0), (5, 0), (5, 2), (3, 2), (3, 4), (0, 4), (0, 0), (2, 0)], float)
BEHIND_THE_DOOR = np.array([(0, -2), (5, -2)], float)
ON_THE_RIGHT = LineSegment(start=[-2.0, -0.5], end=[2.0, -0.5])
SPIN = SPINS["xv11_5hz"]
SETTLING = 12  # scans in which the robot reaches its distance, and the sweep is found


def clearance(position):
    """From the room's walls, with the door shut."""
    corners = ROOM.view(complex)
    points = corners + np.linspace(0, 1, 500) * (np.roll(corners, -1, axis=0) - corners)
    return np.abs(points - position).min()


def turned(track):
    """The angle that a track covers about the room's middle."""
    return np.diff(np.unwrap(np.angle(np.array(track) - (1.5 + 1.2j)))).sum()


@pytest.mark.parametrize(("side", "sense"), [("right", 1), ("left", -1)])
def test_it_drives_round_a_room_wall_by_wall_and_past_the_doorway(ros, side, sense):
    plan, rng = Plan(), np.random.default_rng(0)
    plan.path(ROOM)
    plan.path(BEHIND_THE_DOOR)
    ros.start(*SEGMENTATION)
    follower = ros.start(*FOLLOWER, {"side": side, "speed": 0.4})
    commands = ros.listen(Twist, "/cmd_vel")
    walls = ros.listen(WallList, "/walls")
    feed = Feed(ros).connect()

    def command_for(step):
        # Zeros are the watchdog's, when this machine is too slow for real time.
        commands.clear()
        tick = step.scan.time_increment
        feed.send(to_message(step.scan, round(step.stamp * 1e9), time_increment=tick))
        return ros.poll(lambda: next((each for each in commands if each != Twist()), None), 2.0)

    path, track = steady((0.8, 2.0, -sense * math.pi / 2), (0, 0, 0)), []
    while "Following" not in follower.log:
        stamp = 1 + SPIN.period * len(walls)
        command_for(sweep(plan, SPIN, path, stamp, rng))
        assert stamp < 100, follower.log
    while sense * turned(track) < 2 * math.pi:
        assert len(track) < 300, follower.log
        step = sweep(plan, SPIN, path, stamp + (len(track) + 1) * SPIN.period, rng)
        command = ros.until(lambda step=step: command_for(step), "a command")
        # The answer comes when the sweep is over.
        now = step.stamp + SPIN.period
        pose = tuple(each[0] for each in path(np.array([now])))
        path = steady(pose, (command.linear.x, 0, command.angular.z), now)
        track.append(complex(*pose[:2]))
        if len(track) == SETTLING:
            settled = len(follower.log)

    distances = np.array([clearance(each) for each in track[SETTLING:]])
    assert np.median(distances) == pytest.approx(0.5, abs=0.02)
    assert distances.min() > 0.35
    assert distances.max() < 0.75
    at_the_door = [each.imag for each in track if 1.8 < each.real < 3.1 and each.imag < 1]
    assert at_the_door == pytest.approx([0.5] * len(at_the_door), abs=0.05)
    # One id for each of the six other walls, and then the first wall again.
    assert len(re.findall("Following wall", follower.log[settled:])) == 7, follower.log


def wall(number, start, end):
    segment = LineSegment(start=start, end=end)
    return Wall(id=number, segment=segment, start_kind=Wall.EDGE, end_kind=Wall.EDGE)


def test_it_stays_with_its_wall_when_another_is_nearer():
    walls = [wall(1, [-2.0, -0.5], [2.0, -0.5]), wall(2, [2.0, 0.3], [-2.0, 0.3])]
    assert choose(walls, 1, FollowerSettings())[0] == 1
    assert choose(walls, None, FollowerSettings())[0] == 2


@pytest.mark.parametrize(("doorway", "passes"), [(1.2, True), (0.5, False)])
def test_it_turns_into_an_opening_that_is_wider_than_a_doorway(doorway, passes):
    walls = [wall(1, [-2.0, -0.5], [0.0, -0.5]), wall(2, [0.9, -0.5], [3.0, -0.5])]
    settings = FollowerSettings(doorway=doorway)
    turn_rate = steer(choose(walls, 1, settings)[1], settings)[1]
    assert turn_rate == pytest.approx(0) if passes else turn_rate < -0.5


def test_it_goes_straight_along_a_wall_at_the_right_distance():
    assert steer([Stretch.of(ON_THE_RIGHT, "right")], FollowerSettings()) == pytest.approx((0.2, 0))


@pytest.mark.parametrize("walls", [[], [wall(1, [math.nan, 0.0], [1.0, 1.0])]])
def test_it_stands_still_with_no_wall(walls):
    assert steer(choose(walls, None, FollowerSettings())[1], FollowerSettings()) == (0.0, 0.0)


def test_it_follows_lines_alone_and_stops_when_they_cease_and_when_it_ends(ros):
    follower = ros.start(*FOLLOWER, {"stamped": True})
    commands = ros.listen(TwistStamped, "/cmd_vel")
    publisher = ros.node.create_publisher(LineSegmentList, "/line_segments", 1)
    lines = LineSegmentList(line_segments=[ON_THE_RIGHT])
    timer = ros.node.create_timer(0.05, lambda: publisher.publish(lines))

    def moving():
        return commands[-1].twist.linear.x > 0

    ros.until(lambda: commands and moving(), "the robot to move")
    timer.cancel()
    ros.until(lambda: not moving(), "the watchdog")
    timer.reset()
    ros.until(moving, "the robot to move again")
    assert follower.stop() == 0
    ros.until(lambda: not moving(), "a last command to stop")
