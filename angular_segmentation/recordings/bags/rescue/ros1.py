"""The chunks of a ROS 1 bag, found by the look of their headers."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from rosbags.rosbag1.reader import (
    Header,
    ReaderError,
    RecordType,
    normalize,
    read_bytes,
    read_uint32,
)

from ...recording import DamageError, RecordingError
from ..decoding import ros2_name, unnamed_topic
from ..records import LARGE, TRUNCATED, GuardedFile, Message, Note, Topic, Wanted, decompress

MAGIC = b"#ROSBAG V2.0\n"
# Its length and its three fields, in any order.
CHUNK_HEADER = re.compile(
    rb"[\x28\x29]\0\0\0"
    rb"(?:\x04\0\0\0op=\x05|[\x0f\x10]\0\0\0compression=(?:none|bz2|lz4)|\x09\0\0\0size=.{4}){3}",
    re.DOTALL,
)
BROKEN = (ReaderError, ValueError, IndexError)


def messages(
    path: Path, wanted: Wanted, note: Note, done: set[int], cause: str
) -> Iterator[Message]:
    """Those of the chunks that are not `done`. `cause` is why rosbags gave up."""
    topics: dict[int, Topic] = {}
    with GuardedFile(path) as file:
        has_index = _read_index(path, file, topics)
        position, is_explained = 0, False
        while (start := file.find(CHUNK_HEADER, position)) is not None:
            position = start + 1
            try:
                contents, end = _read_chunk(file, start)
                position = end or position
                for message in () if start in done else _messages(contents, topics, cut=not end):
                    if wanted is None or message.topic in wanted:
                        yield message
            except BROKEN as error:
                note(f"the chunk at byte {start:,} is damaged: {error}")
                is_explained = True
    if not has_index:
        note(TRUNCATED)
    elif not is_explained:
        note(f"truncated or damaged: {cause}")


def _read_index(path: Path, file: GuardedFile, topics: dict[int, Topic]) -> bool:
    """Whether there is one. It declares the topics again, in case their chunk is lost."""
    header, start = Header(), 0
    with suppress(*BROKEN):
        file.seek(len(MAGIC))
        header = Header.read(file)
        start = header.get_uint64("index_pos")
        file.seek(min(start or file.size, file.size))
        while True:
            _declare(Header.read(file, RecordType.CONNECTION), _read_data(file), topics)
    if header.get("encryptor"):
        raise RecordingError(f"{path} is encrypted; run `rosbag decrypt` on it first")
    return 0 < start < file.size


def _read_chunk(file: GuardedFile, start: int) -> tuple[bytes, int | None]:
    """A chunk's contents and its end. One with no end was cut off."""
    file.seek(start)
    header = Header.read(file)
    compression, size = header.get_string("compression"), header.get_uint32("size")
    stored = int.from_bytes(file.read(4), "little")
    begin = file.tell()
    # The recorder fills in the sizes when it closes a chunk.
    cut = not stored or begin + stored > file.size
    if (cut and file.find(CHUNK_HEADER, begin) is not None) or stored > 2 * size + 1024:
        raise DamageError("its length is wrong")
    data = decompress(file.read_at(begin, stored or LARGE), compression, size or None, cut)
    return data, None if cut else begin + stored


def _messages(contents: bytes, topics: dict[int, Topic], cut: bool) -> Iterator[Message]:
    stream = BytesIO(contents)
    with suppress(*BROKEN if cut else ()):
        while stream.tell() < len(contents):
            header, data = Header.read(stream), _read_data(stream)
            if header.get_uint8("op") == RecordType.CONNECTION:
                _declare(header, data, topics)
                continue
            connection, received = header.get_uint32("conn"), header.get_time("time")
            if connection not in topics:
                topics[connection] = unnamed_topic(connection, data, ("ros1",))
            yield Message(topics[connection], received, data)


def _declare(header: Header, data: bytes, topics: dict[int, Topic]) -> None:
    fields = Header.read(BytesIO(len(data).to_bytes(4, "little") + data))
    name, kind = normalize(header.get_string("topic")), ros2_name(fields.get_string("type"))
    topics.setdefault(header.get_uint32("conn"), Topic(name, kind, "ros1"))


def _read_data(stream: BinaryIO) -> bytes:
    return read_bytes(stream, read_uint32(stream))
