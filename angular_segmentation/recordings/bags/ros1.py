"""ROS 1 bags (format 2.0), read from front to back.

The index is left alone: it grows with the recording, and a bag that was never closed has none.
"""

from __future__ import annotations

import struct
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from ..recording import NANOSECONDS, DamageError, RecordingError
from .records import (
    TRUNCATED,
    Message,
    Topic,
    count_topics,
    decompress,
    malformed_as_damage,
    read_integer,
    read_sized,
    read_up_to,
)

MAGIC = b"#ROSBAG V2.0\n"
MESSAGE, CHUNK, CHUNK_INFO, CONNECTION = b"\x02", b"\x05", b"\x06", b"\x07"

Fields = dict[bytes, bytes]


def topics(path: Path) -> Counter[Topic]:
    """The number of messages on each topic, from the summary at the end if there is one."""
    with path.open("rb") as file, suppress(DamageError), malformed_as_damage():
        summary, length = _read_bag_header(path, file)
        if summary:
            file.seek(summary)
            connections: dict[int, Topic] = {}
            counts: Counter[Topic] = Counter()
            for _ in range(length):
                header, data = _fields(read_sized(file)), read_sized(file)
                if header[b"op"] == CONNECTION:
                    connections[_integer(header[b"conn"])] = _topic(header, data)
                elif header[b"op"] == CHUNK_INFO:
                    for connection, count in struct.iter_unpack("<II", data):
                        counts[connections[connection]] += count
            return counts
    return count_topics(_all_messages(path))


def messages(path: Path, topic: Topic) -> Iterator[Message]:
    return (message for message in _all_messages(path) if message.topic == topic)


def _all_messages(path: Path) -> Iterator[Message]:
    connections: dict[int, Topic] = {}
    with path.open("rb") as file, malformed_as_damage():
        summary, length = _read_bag_header(path, file)
        for header, data in _records(file, summary or path.stat().st_size):
            if header[b"op"] == CONNECTION:
                connections[_integer(header[b"conn"])] = _topic(header, data)
            elif header[b"op"] == MESSAGE:
                seconds, nanoseconds = struct.unpack("<II", header[b"time"])
                topic = connections[_integer(header[b"conn"])]
                yield Message(topic, seconds * NANOSECONDS + nanoseconds, data)
        if not summary:
            raise DamageError(TRUNCATED)
        for _ in range(2 * length):  # a header and data each, to see that the file is whole
            read_sized(file)


def _read_bag_header(path: Path, file: BinaryIO) -> tuple[int, int]:
    """Where the summary starts (0 if it was never written), and how many records it has."""
    file.seek(len(MAGIC))
    header = _fields(read_sized(file))
    if header.get(b"encryptor"):
        raise RecordingError(f"{path} is encrypted; run `rosbag decrypt` on it first")
    read_sized(file)
    length = _integer(header[b"conn_count"]) + _integer(header[b"chunk_count"])
    return _integer(header[b"index_pos"]), length


def _records(file: BinaryIO, end: int) -> Iterator[tuple[Fields, bytes]]:
    """Yield the header and data of each record, with those of a chunk in its place."""
    while file.tell() < end:
        header = _fields(read_sized(file))
        if header[b"op"] != CHUNK:
            yield header, read_sized(file)
            continue
        # The recorder fills in a chunk's size when it closes the chunk.
        size = read_integer(file, 4) or end - file.tell()
        stored = read_up_to(file, size)
        chunk = decompress(stored, header[b"compression"].decode())
        yield from _records(BytesIO(chunk), len(chunk))
        if len(stored) < size:
            raise DamageError(TRUNCATED)
        if len(chunk) < _integer(header[b"size"]):
            raise DamageError("a chunk is damaged")


def _fields(data: bytes) -> Fields:
    stream, fields = BytesIO(data), {}
    while stream.tell() < len(data):
        name, _, value = read_sized(stream).partition(b"=")
        fields[name] = value
    return fields


def _topic(header: Fields, data: bytes) -> Topic:
    ros2_type = _fields(data)[b"type"].decode().replace("/", "/msg/")
    return Topic(header[b"topic"].decode(), ros2_type)


def _integer(value: bytes) -> int:
    return int.from_bytes(value, "little")
