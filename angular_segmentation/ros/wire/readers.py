"""The nodes' inputs, read straight from their CDR bytes.

rclpy would build an object for each nested message, and for each beam of a multi-echo scan, and
copy every array twice. It would also raise out of the executor on a frame id that is not UTF-8.
These messages are the same in every distribution.
"""

from struct import Struct, error
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from rclpy.serialization import deserialize_message, serialize_message

from ...frames import Reading
from ...scan import Scan, check_beam_count

_LITTLE_ENDIAN_CDR, _PREFIX = b"\x00\x01", 4  # Alignment counts from the end of the prefix.
_HEADER, _COUNT, _TWO_COUNTS = Struct("<iII"), Struct("<I"), Struct("<II")
_SCAN = Struct("<f4xff4xffI")  # angle_min, both increments, both range limits, and the beam count
_FIELD, _BYTE = Struct("<IB3xI"), Struct("<B")  # offset, datatype, count
_POSE, _TWIST = Struct("<7d288x"), Struct("<6d")  # a covariance lies between them
_FLOATS = np.dtype("<f4")
_CUT_SHORT = "the message ends before its contents do"


class Stamp(NamedTuple):
    sec: int
    nanosec: int


class Header(NamedTuple):
    """Has the fields of a std_msgs/Header."""

    stamp: Stamp
    frame_id: str

    @property
    def seconds(self) -> float:
        return self.stamp.sec + self.stamp.nanosec / 1e9


class Reader:
    """Reads a message that begins with a header, field by field. Too few bytes are a ValueError."""

    def __init__(self, data: bytes, message_type: type) -> None:
        if not data.startswith(_LITTLE_ENDIAN_CDR):
            data = serialize_message(deserialize_message(data, message_type))
        self._data, self._at = data, _PREFIX
        sec, nanosec, size = self.unpack(_HEADER)
        self.header = Header(Stamp(sec, nanosec), self._text(size))

    def unpack(self, layout: Struct, alignment: int = 4) -> tuple[Any, ...]:
        start = self._at + (_PREFIX - self._at) % alignment
        self._at = start + layout.size
        try:
            return layout.unpack_from(self._data, start)
        except error:
            raise ValueError(_CUT_SHORT) from None

    def block(self, size: int) -> memoryview:
        start, self._at = self._at, self._at + size
        if self._at > len(self._data):
            raise ValueError(_CUT_SHORT)
        return memoryview(self._data)[start : self._at]

    def string(self) -> str:
        return self._text(*self.unpack(_COUNT))

    def words(self) -> memoryview:
        """All that is left, to the last whole four bytes."""
        return self.block((len(self._data) - self._at) // 4 * 4)

    def _text(self, size: int) -> str:
        return str(self.block(size)[:-1], "utf-8", "replace")


def scan(message: Reader) -> Scan:
    """A sensor_msgs/LaserScan. The ranges are not copied."""
    angle_min, step, tick, low, high, count = message.unpack(_SCAN)
    ranges = np.frombuffer(message.block(4 * count), _FLOATS)
    return Scan(ranges, angle_min, step, low, high, time_increment=tick)


def echoes(message: Reader) -> SimpleNamespace:
    """The fields of a sensor_msgs/MultiEchoLaserScan that `from_echoes` reads."""
    *values, count = message.unpack(_SCAN)
    check_beam_count(count)
    rest = message.words()
    counts, ranges, at, beams = rest.cast("I"), rest.cast("f"), 0, []
    for _ in range(count):
        if at >= len(counts) or (end := at + 1 + counts[at]) > len(counts):
            raise ValueError(_CUT_SHORT)
        beams.append(SimpleNamespace(echoes=ranges[at + 1 : end]))
        at = end
    names = "angle_min", "angle_increment", "time_increment", "range_min", "range_max"
    return SimpleNamespace(**dict(zip(names, values, strict=True)), ranges=beams)


def cloud(message: Reader) -> SimpleNamespace:
    """The fields of a sensor_msgs/PointCloud2 that `from_cloud` reads. The data are not copied."""
    found = SimpleNamespace(header=message.header, fields=[])
    found.height, found.width = message.unpack(_TWO_COUNTS)
    for _ in range(*message.unpack(_COUNT)):
        field = SimpleNamespace(name=message.string())
        field.offset, field.datatype, field.count = message.unpack(_FIELD)
        found.fields.append(field)
    found.is_bigendian = bool(*message.unpack(_BYTE, 1))
    found.point_step, found.row_step = message.unpack(_TWO_COUNTS)
    found.data = message.block(*message.unpack(_COUNT))
    return found


def odometry(message: Reader) -> Reading:
    """A nav_msgs/Odometry."""
    header, child_frame = message.header, message.string()
    pose = message.unpack(_POSE, 8)
    return Reading(header.seconds, header.frame_id, child_frame, pose, message.unpack(_TWIST, 8))
