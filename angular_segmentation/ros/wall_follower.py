"""An example of using `line_segments`: drive along the nearest wall, and round its corners.

It takes the lidar to be at the robot's centre, facing forward. It sees only lines, so it does not
avoid legs or people.
"""

import math
from dataclasses import dataclass

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node

from ..parameters import Settings, setting
from .runtime.diagnostics import steady_timer
from .runtime.parameters import ParameterStore
from .runtime.process import run
from .wire.interfaces import LineSegment, LineSegmentList

APPROACH_GAIN = 3.0  # 1/m: how steeply to head for the wanted distance
TURN_GAIN = 2.0  # 1/s
MAX_TURN_RATE = 1.0  # rad/s
TIMEOUT = 1.0  # s without lines, after which the robot is stopped


@dataclass(frozen=True)
class FollowerSettings(Settings):
    side: str = setting("right", "The side to keep the wall on.", choices=("left", "right"))
    distance: float = setting(0.5, "Distance to keep from the wall.", "m", 0.1, 10.0)
    speed: float = setting(0.2, "Forward speed.", "m/s", 0.0, 1.0)
    stamped: bool = setting(False, "Publish TwistStamped in place of Twist.")


def nearest_point(segment: LineSegment, point: complex) -> complex:
    """The point of a segment that is nearest to `point`. Points are x + iy."""
    start, end = complex(*segment.start), complex(*segment.end)
    share = ((point - start) / (end - start)).real if end != start else 0.0
    return start + min(max(share, 0.0), 1.0) * (end - start)


def steer(segments: list[LineSegment], settings: FollowerSettings) -> tuple[float, float]:
    """The speed (m/s) and turn rate (rad/s). With no wall in sight, both are zero."""
    # Steering from a point ahead starts the turn before the corner.
    ahead = complex(settings.distance / 2)
    to_wall = min((nearest_point(each, ahead) - ahead for each in segments), key=abs, default=0j)
    if not 0 < abs(to_wall) < math.inf:
        return 0.0, 0.0
    along = 1j if settings.side == "right" else -1j
    course = to_wall * (along + APPROACH_GAIN * (abs(to_wall) - settings.distance))
    error = math.atan2(course.imag, course.real)
    turn_rate = min(max(TURN_GAIN * error, -MAX_TURN_RATE), MAX_TURN_RATE)
    return settings.speed * max(math.cos(error), 0.0), turn_rate


class WallFollower(Node):
    """Answers each list of segments with a velocity, and stops the robot when they cease."""

    def __init__(self) -> None:
        super().__init__("wall_follower")
        self._store = ParameterStore(self, [FollowerSettings], read_only={"stamped"})
        self._stamped = self._store.get(FollowerSettings).stamped
        self._velocity = self.create_publisher(
            TwistStamped if self._stamped else Twist, "cmd_vel", 1
        )
        self._watchdog = steady_timer(self, TIMEOUT, self._stop)
        self.create_subscription(LineSegmentList, "line_segments", self._follow, 1)

    def destroy_node(self) -> None:
        self._stop()
        # Or the command may be lost with its publisher.
        self._velocity.wait_for_all_acked(Duration(seconds=TIMEOUT))
        super().destroy_node()

    def _follow(self, lines: LineSegmentList) -> None:
        self._watchdog.reset()
        self._drive(*steer(lines.line_segments, self._store.get(FollowerSettings)))

    def _stop(self) -> None:
        self._drive(0.0, 0.0)

    def _drive(self, speed: float, turn_rate: float) -> None:
        command = TwistStamped()
        command.header.stamp = self.get_clock().now().to_msg()
        command.twist.linear.x, command.twist.angular.z = speed, turn_rate
        self._velocity.publish(command if self._stamped else command.twist)


def main() -> int:
    return run(WallFollower)


if __name__ == "__main__":
    raise SystemExit(main())
