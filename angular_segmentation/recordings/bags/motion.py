"""How the sensor moved, by the odometry and the transforms in its bag."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

from ...frames import Reading, Robot, Velocity
from ...frames.odometry import xyz
from ...frames.transforms import frame_name
from ..recording import NANOSECONDS, Recorded
from .decoding import ODOMETRY, TRANSFORMS, decode, has_type
from .records import Message, Topic

LOOK_AHEAD = NANOSECONDS  # past a scan's arrival, for its sweep and for a late /tf_static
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
        self.topics = {t for t in counts if has_type(t, TRANSFORMS) or t == self._odometry}
        self._robot = Robot()
        self._messages: Iterator[Message] = iter(())
        self._next: Message | None = None
        self._links: dict[str, tuple[str, tuple[float, ...]]] = {}  # by child: parent and pose
        self._last_stamp = 0
        self._was_used = False

    @property
    def problem(self) -> str:
        """Why the bag's odometry was of no use to any scan so far, or ""."""
        return "" if self._was_used else self._robot.odometry_problem

    def follow(self, messages: Iterator[Message]) -> None:
        """Go on with the messages on `topics` of the next file."""
        self._messages, self._next = messages, next(messages, None)

    def velocity(self, scan: Recorded, received: int) -> Velocity | None:
        while self._next and self._next.received <= received + LOOK_AHEAD:
            with suppress(ValueError):  # the tracker does without a reading that is spoilt
                self._take(self._next, frame_name(scan.frame_id))
            self._next = next(self._messages, None)
        period, self._last_stamp = (scan.stamp - self._last_stamp) / NANOSECONDS, scan.stamp
        sweep = period if 0 < period < LONGEST_SWEEP else 0.0
        velocity = self._robot.velocity(scan.frame_id, scan.stamp / NANOSECONDS, sweep)
        self._was_used |= velocity is not None
        return velocity

    def _take(self, message: Message, sensor_frame: str) -> None:
        fields = decode(message)
        if message.topic == self._odometry:
            self._robot.add_odometry(Reading.of(fields))
            return
        for link in fields.transforms:
            with suppress(ValueError):
                self._take_link(link, message.topic.name.endswith("tf_static"), sensor_frame)

    def _take_link(self, link: Any, is_static: bool, sensor_frame: str) -> None:
        parent, child = frame_name(link.header.frame_id), frame_name(link.child_frame_id)
        rotation = link.transform.rotation
        pose = (*xyz(link.transform.translation), *xyz(rotation), rotation.w)
        before, self._links[child] = self._links.get(child), (parent, pose)
        if not (is_static or self._odometry) and child == self._base(sensor_frame):
            stamp = link.header.stamp.sec + link.header.stamp.nanosec / NANOSECONDS
            self._robot.add_odometry(Reading(stamp, parent, child, pose, NO_TWIST))
        elif before != (parent, pose):  # ROS 1 repeats the sensor's mount on /tf
            self._robot.add_transforms(SimpleNamespace(transforms=[link]))

    def _base(self, frame: str) -> str | None:
        """The frame that carries the sensor and hangs from the odometry's, as in REP 105."""
        for _ in self._links:  # which also ends a loop
            if frame not in self._links:
                break
            parent = self._links[frame][0]
            if "odom" in parent.lower():
                return frame
            frame = parent
        return None
