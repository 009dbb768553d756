"""How the sensor moved, by the odometry and the transforms in its bag."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

from ...frames import Reading, Robot, Velocity
from ...frames.odometry import xyz
from ...frames.transforms import frame_name
from ..recording import NANOSECONDS, Recorded
from .decoding import ODOMETRY, TRANSFORMS, decode, has_type
from .records import Message, Topic

LOOK_AHEAD = NANOSECONDS  # past a scan's arrival, for its sweep and for odometry that is late
LONGEST_SWEEP = 0.5  # s; scans that are farther apart have others missing between them
NO_TWIST = (0.0,) * 6


class Motion:
    """Reads these messages a little ahead of the scans, and keeps only the last seconds."""

    def __init__(self, counts: Counter[Topic], sensor: Topic) -> None:
        def fitness(topic: Topic) -> tuple[int, bool, int]:
            """The sensor's own robot, then the wheels, which do not jump."""
            *namespace, name = topic.name.split("/")
            shared = set(namespace) & set(sensor.name.split("/")[:-1])
            return len(shared - {""}), name == "odom", counts[topic]

        self._odometry = max(
            (t for t in counts if has_type(t, ODOMETRY)), key=fitness, default=None
        )
        self._topics = {t for t in counts if has_type(t, TRANSFORMS) or t == self._odometry}
        self._robot = Robot()
        self._messages: Iterator[Message] = iter(())
        self._next: Message | None = None
        self._links: dict[str, tuple[str, tuple[float, ...]]] = {}  # by child: parent and pose
        self._last_stamp = 0
        self._was_used = False

    @property
    def doubt(self) -> str:
        """Why the bag's odometry was of no use to any scan so far, or ""."""
        problem = "" if self._was_used else self._robot.odometry_problem
        return problem and f"the odometry was not used, so the motion was estimated: {problem}"

    def follow(self, read: Callable[[set[Topic]], Iterator[Message]]) -> None:
        """Go on with the next file, whose messages on any topics `read` gives."""
        # A recorder may find /tf_static seconds after the scans.
        if static := set(filter(_is_static, self._topics)):
            for message in read(static):
                self._take(message, "")
        self._messages = read(self._topics) if self._topics else iter(())
        self._next = next(self._messages, None)

    def velocity(self, scan: Recorded, received: int) -> Velocity | None:
        while self._next and self._next.received <= received + LOOK_AHEAD:
            self._take(self._next, frame_name(scan.frame_id))
            self._next = next(self._messages, None)
        period, self._last_stamp = (scan.stamp - self._last_stamp) / NANOSECONDS, scan.stamp
        sweep = period if 0 < period < LONGEST_SWEEP else 0.0
        # A mount that the bag lacks is not guessed: many lidars face backwards.
        velocity = self._robot.velocity(scan.frame_id, scan.stamp / NANOSECONDS, sweep)
        self._was_used |= velocity is not None
        return velocity

    def _take(self, message: Message, sensor_frame: str) -> None:
        with suppress(ValueError):  # the tracker does without a message that is spoilt
            fields = decode(message)
            if message.topic == self._odometry:
                self._robot.add_odometry(Reading.of(fields))
                return
            for link in fields.transforms:
                with suppress(ValueError):
                    self._take_link(link, _is_static(message.topic), sensor_frame)

    def _take_link(self, link: Any, is_static: bool, sensor_frame: str) -> None:
        parent, child = frame_name(link.header.frame_id), frame_name(link.child_frame_id)
        rotation = link.transform.rotation
        pose = (*xyz(link.transform.translation), *xyz(rotation), rotation.w)
        before, self._links[child] = self._links.get(child), (parent, pose)
        may_be_odometry = "odom" in parent.lower() and not (is_static or self._odometry)
        if may_be_odometry and child == self._carrier(sensor_frame):
            stamp = link.header.stamp.sec + link.header.stamp.nanosec / NANOSECONDS
            self._robot.add_odometry(Reading(stamp, parent, child, pose, NO_TWIST))
        elif before != (parent, pose):  # ROS 1 repeats the sensor's mount on /tf
            self._robot.add_transforms(SimpleNamespace(transforms=[link]))

    def _carrier(self, sensor_frame: str) -> str | None:
        """The frame that hangs from the odometry's, as in REP 105, and that the sensor is on."""
        frame = sensor_frame
        for _ in self._links:  # which also ends a loop
            if frame not in self._links:
                break
            if "odom" in self._links[frame][0].lower():
                return frame
            frame = self._links[frame][0]
        bases = [child for child, (parent, _) in self._links.items() if "odom" in parent.lower()]
        return bases[0] if len(bases) == 1 else None


def _is_static(topic: Topic) -> bool:
    return topic.name.endswith("tf_static")
