"""An example of using `walls`: follow one wall by its id, past doorways and round corners.

It takes the lidar to be at the robot's centre, facing forward. It sees only walls, so it does not
avoid legs or people. Points are x + iy.
"""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node

from ..parameters import Settings, setting
from .runtime.diagnostics import steady_timer
from .runtime.parameters import ParameterStore
from .runtime.process import run
from .wire.interfaces import LineSegment, LineSegmentList, Wall, WallList

APPROACH_GAIN = 3.0  # 1/m: how steeply to head for the wanted distance
TURN_GAIN = 2.0  # 1/s
MAX_TURN_RATE = 1.0  # rad/s
TIMEOUT = 1.0  # s without input, after which the robot is stopped
JOINED = 0.2  # m; ends this close meet, and a wall this close to another's line carries it on


@dataclass(frozen=True)
class FollowerSettings(Settings):
    side: str = setting("right", "The side to keep the wall on.", choices=("left", "right"))
    distance: float = setting(0.5, "Distance to keep from the wall.", "m", 0.1, 10.0)
    speed: float = setting(0.2, "Forward speed.", "m/s", 0.0, 1.0)
    doorway: float = setting(1.2, "Widest opening to drive past.", "m", 0.0, 10.0)
    stamped: bool = setting(False, "Publish TwistStamped in place of Twist.")

    @property
    def ahead(self) -> complex:
        """Steering from a point ahead starts the turn before the corner."""
        return complex(self.distance / 2)


class Stretch(NamedTuple):
    """A segment, in the direction in which the robot drives along it."""

    start: complex
    end: complex

    @classmethod
    def of(cls, segment: LineSegment, side: str) -> "Stretch":
        ends = complex(*segment.start), complex(*segment.end)
        return cls(*ends) if side == "right" else cls(*ends[::-1])

    def place(self, point: complex) -> complex:
        """How far a point is past the end, and to the left of the line."""
        way = self.end - self.start
        return (point - self.end) * way.conjugate() / abs(way) if way else 0j

    def from_point(self, point: complex) -> complex:
        """The way from a point to the nearest one of the stretch."""
        way = self.end - self.start
        share = ((point - self.start) / way).real if way else 0.0
        return self.start + min(max(share, 0.0), 1.0) * way - point


def steer(stretches: list[Stretch], settings: FollowerSettings) -> tuple[float, float]:
    """The speed (m/s) and turn rate (rad/s) along the nearest. With none, both are zero."""
    to_wall = min((each.from_point(settings.ahead) for each in stretches), key=abs, default=0j)
    if not 0 < abs(to_wall) < math.inf:
        return 0.0, 0.0
    along = 1j if settings.side == "right" else -1j
    course = to_wall * (along + APPROACH_GAIN * (abs(to_wall) - settings.distance))
    error = math.atan2(course.imag, course.real)
    turn_rate = min(max(TURN_GAIN * error, -MAX_TURN_RATE), MAX_TURN_RATE)
    return settings.speed * max(math.cos(error), 0.0), turn_rate


def choose(
    walls: list[Wall], followed: int | None, settings: FollowerSettings
) -> tuple[int | None, list[Stretch]]:
    """The id of the wall to follow now, and what to steer along: that wall and any doorway."""
    stretches = {wall.id: Stretch.of(wall.segment, settings.side) for wall in walls}
    gaps = {key: abs(each.from_point(settings.ahead)) for key, each in stretches.items()}
    if followed not in stretches:
        followed = min(gaps, key=lambda key: gaps[key], default=None)
    if followed is None:
        return None, []
    wall = next(each for each in walls if each.id == followed)
    is_open = (wall.end_kind if settings.side == "right" else wall.start_kind) != Wall.CORNER

    own = stretches.pop(followed)
    course, successors = [own], []
    for key, other in stretches.items():
        start, end = own.place(other.start), own.place(other.end)
        in_line = max(abs(start.imag), abs(end.imag) / 2) < JOINED and end.real > start.real
        across = is_open and in_line and 0 < start.real < settings.doorway
        if across:
            course.append(Stretch(own.end, other.start))
        to_other = other.from_point(settings.ahead)
        in_the_way = gaps[key] < settings.distance and to_other.real > abs(to_other.imag)
        if across or in_the_way or abs(start) < JOINED:
            successors.append(key)

    # A wall takes over once it is nearer than the course so far.
    nearest = min(abs(each.from_point(settings.ahead)) for each in course)
    following = min(successors, key=lambda key: gaps[key], default=None)
    if following is not None and gaps[following] < nearest:
        return following, [stretches[following]]
    return followed, course


class WallFollower(Node):
    """Answers each list of walls with a velocity, and stops the robot when they cease.

    Where no walls come in the scan's frame, it follows the nearest of `line_segments`.
    """

    def __init__(self) -> None:
        super().__init__("wall_follower")
        self._store = ParameterStore(self, [FollowerSettings], read_only={"stamped"})
        self._stamped = self._store.get(FollowerSettings).stamped
        self._velocity = self.create_publisher(
            TwistStamped if self._stamped else Twist, "cmd_vel", 1
        )
        self._followed: int | None = None
        self._scan_frame: str | None = None
        self._walls_came = -math.inf
        self._watchdog = steady_timer(self, TIMEOUT, self._stop)
        self.create_subscription(LineSegmentList, "line_segments", self._on_lines, 1)
        self.create_subscription(WallList, "walls", self._on_walls, 1)

    def destroy_node(self) -> None:
        self._stop()
        # Or the command may be lost with its publisher.
        self._velocity.wait_for_all_acked(Duration(seconds=TIMEOUT))
        super().destroy_node()

    def _on_walls(self, message: WallList) -> None:
        if message.header.frame_id != self._scan_frame:
            return
        self._walls_came = time.monotonic()
        followed, course = choose(message.walls, self._followed, self._store.get(FollowerSettings))
        if followed not in (self._followed, None):
            self.get_logger().info(f"Following wall {followed}")
        self._followed = followed
        self._follow(course)

    def _on_lines(self, message: LineSegmentList) -> None:
        self._scan_frame = message.header.frame_id
        if time.monotonic() - self._walls_came > TIMEOUT:
            side = self._store.get(FollowerSettings).side
            self._follow([Stretch.of(each, side) for each in message.line_segments])

    def _follow(self, course: list[Stretch]) -> None:
        self._watchdog.reset()
        self._drive(*steer(course, self._store.get(FollowerSettings)))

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
