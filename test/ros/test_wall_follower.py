"""The example node, in a loop with the segmentation node and a simulated robot."""

import cmath
import math

import numpy as np
import pytest
from geometry_msgs.msg import Twist, TwistStamped

from angular_segmentation.ros.wall_follower import FollowerSettings, steer
from angular_segmentation.simulation import SENSORS, Plan, observe
from angular_segmentation_msgs.msg import LineSegment, LineSegmentList
from testbed.ros.feed import SEGMENTATION, Feed, to_message

FOLLOWER = ("angular_segmentation.ros.wall_follower", "wall_follower")
# An L: five concave corners and a convex one.
ROOM = np.array([(0, 0), (5, 0), (5, 2), (3, 2), (3, 4), (0, 4)], float)
ON_THE_RIGHT = LineSegment(start=[-2.0, -0.5], end=[2.0, -0.5])
STEP = 0.2  # s, a turn of an XV-11


def clearance(plan, position):
    walls = np.array(plan.walls).view(complex)
    points = walls[:, :1] + np.linspace(0, 1, 500) * (walls[:, 1:] - walls[:, :1])
    return np.abs(points - position).min()


@pytest.mark.parametrize(("side", "sense"), [("right", 1), ("left", -1)])
def test_it_drives_round_a_room_at_its_distance(ros, side, sense):
    plan, rng = Plan(), np.random.default_rng(0)
    plan.path(ROOM, closed=True)
    ros.start(*SEGMENTATION)
    ros.start(*FOLLOWER, {"side": side, "speed": 0.4})
    commands = ros.listen(Twist, "/cmd_vel")
    feed = Feed(ros).connect()

    def command_for(scan):
        # Zeros are the watchdog's, when this machine is too slow for real time.
        commands.clear()
        feed.send(to_message(scan))
        return ros.poll(lambda: next((each for each in commands if each != Twist()), None), 2.0)

    position, heading, track = 1.5 + 1.2j, 2.0, []
    for _ in range(330):
        pose = (position.real, position.imag, heading)
        scan = observe(plan, SENSORS["xv11_360"], rng, pose).scan
        command = ros.until(lambda scan=scan: command_for(scan), "a command")
        heading += command.angular.z * STEP
        position += cmath.rect(command.linear.x * STEP, heading)
        track.append(position)

    bearings = np.unwrap(np.angle(np.array(track) - (1.5 + 1.2j))[20:])
    assert sense * (bearings[-1] - bearings[0]) > 2 * math.pi
    distances = np.array([clearance(plan, each) for each in track[40:]])
    assert np.median(distances) == pytest.approx(0.5, abs=0.02)
    assert distances.min() > 0.35
    assert distances.max() < 0.75


def test_it_goes_straight_along_a_wall_at_the_right_distance():
    assert steer([ON_THE_RIGHT], FollowerSettings()) == pytest.approx((0.2, 0.0))


@pytest.mark.parametrize("segments", [[], [LineSegment(start=[math.nan, 0.0], end=[1.0, 1.0])]])
def test_it_stands_still_with_no_wall(segments):
    assert steer(segments, FollowerSettings()) == (0.0, 0.0)


def test_it_stops_the_robot_when_lines_cease_and_when_it_ends(ros):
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
