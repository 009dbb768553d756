"""The LaserScans on one topic of a bag."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore

from ..recording import (
    NANOSECONDS,
    DamageError,
    RecordedScan,
    Recording,
    RecordingError,
)
from ..streams import ZSTD_MAGIC, head, zstd
from . import ros1, ros2
from .files import storage_files, storage_suffix, unpacked
from .records import Message, Topic

LASER_SCAN = "sensor_msgs/msg/LaserScan"


class BagRecording(Recording):
    """A ROS 2 bag folder, one of its storage files, or a ROS 1 bag."""

    def __init__(self, path: Path, topic: str | None = None) -> None:
        super().__init__(path)
        self._files = storage_files(path) if path.is_dir() else [path]
        self._is_ros1 = path.is_file() and storage_suffix(head(path)) == ".bag"
        self._container = ros1 if self._is_ros1 else ros2
        self._types = get_typestore(Stores.ROS1_NOETIC if self._is_ros1 else Stores.ROS2_HUMBLE)
        counts: Counter[Topic] = Counter()
        for file in self._files:
            with suppress(DamageError), unpacked(file) as plain:
                counts += self._container.topics(plain)  # which drops topics with no message
        self._topic = self._choose(counts, topic)
        self._count = counts[self._topic]

    def _choose(self, counts: Counter[Topic], wanted: str | None) -> Topic:
        scans = sorted(topic for topic in counts if topic.type == LASER_SCAN)
        matches = [t for t in scans if wanted is None or t.name.strip("/") == wanted.strip("/")]
        if len(matches) == 1:
            return matches[0]
        if not scans:
            others = ", ".join(f"{name} ({kind})" for name, kind in sorted(counts)) or "none"
            # A recording that was cut off may have lost its scans, which is the better answer.
            for _ in self._messages(Topic("", "")):
                pass
            if self.damage:
                raise RecordingError(f"{self.damage}; no whole scan is left")
            raise RecordingError(f"{self.path} has no LaserScan messages. Its topics: {others}")
        problem = f"no LaserScan messages on {wanted}" if wanted else "several LaserScan topics"
        choices = ", ".join(f"{topic.name} ({counts[topic]} scans)" for topic in scans)
        raise RecordingError(f"{self.path} has {problem}. Choose with --topic: {choices}")

    def _read(self) -> Iterator[RecordedScan]:
        for number, message in enumerate(self._messages(self._topic), 1):
            self.progress = number / self._count
            try:
                yield self._decode(message)
            except (SerdeError, zstd.ZstdError):
                self._note_fault(f"message {number} on {self._topic.name} is damaged")

    def _messages(self, topic: Topic) -> Iterator[Message]:
        for file in self._files:
            try:
                with unpacked(file) as plain:
                    yield from self._container.messages(plain, topic)
            except DamageError as error:
                self._note_fault(str(error) if file == self.path else f"{file.name}: {error}")

    def _decode(self, message: Message) -> RecordedScan:
        data = message.data
        scan: Any
        if self._is_ros1:
            scan = self._types.deserialize_ros1(data, LASER_SCAN)
        else:
            # Only metadata.yaml says that messages are compressed, and it may be gone.
            data = zstd.decompress(data) if data[:4] == ZSTD_MAGIC else data
            scan = self._types.deserialize_cdr(data, LASER_SCAN)
        return RecordedScan(
            stamp=scan.header.stamp.sec * NANOSECONDS + scan.header.stamp.nanosec,
            frame_id=scan.header.frame_id,
            # Copies, since the arrays are read-only views, unaligned or big-endian at times.
            ranges=scan.ranges.astype("=f4"),
            intensities=scan.intensities.astype("=f4"),
            angle_min=scan.angle_min,
            angle_increment=scan.angle_increment,
            range_min=scan.range_min,
            range_max=scan.range_max,
            time_increment=scan.time_increment,
            scan_time=scan.scan_time,
            received=message.received,
        )
