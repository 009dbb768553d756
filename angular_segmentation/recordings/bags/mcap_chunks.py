"""The records of an MCAP file (https://mcap.dev/spec), with every length checked.

The library parses each record. Its own loop over a chunk would unpack any size, and would step
over a stretch of zeros or a record that is cut short without a word.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from io import BytesIO

from mcap import records
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode

from ..recording import DamageError
from .decoding import SENSORS, decode, has_type, ros2_name, unnamed_topic
from .records import GuardedFile, Message, Topic, Wanted, decompress

PREFIX = struct.Struct("<BQ")  # of a record: its opcode and length
# The prefix, two times, the size when unpacked, a checksum, and the length of the compression.
CHUNK_START = struct.Struct("<BQQQQII")
LONGEST_NAME = 32


class Channels:
    """The topics that have been declared so far."""

    def __init__(self) -> None:
        self._types = {0: "no schema"}
        self.topics: dict[int, Topic] = {}

    def declare(self, record: records.McapRecord) -> None:
        if isinstance(record, records.Schema):
            self._types.setdefault(record.id, ros2_name(record.name))
        elif isinstance(record, records.Channel) and record.schema_id in self._types:
            # Early rosbag2 left the encoding empty.
            kind, encoding = self._types[record.schema_id], record.message_encoding or "cdr"
            self.topics.setdefault(record.id, Topic(record.topic, kind, encoding))

    def take(self, opcode: int, body: bytes, wanted: Wanted) -> Message | None:
        """The record as a message, if it is a wanted one."""
        stream = ReadDataStream(BytesIO(body))
        try:
            if opcode == Opcode.SCHEMA:
                self.declare(records.Schema.read(stream))
            elif opcode == Opcode.CHANNEL:
                self.declare(records.Channel.read(stream))
            elif opcode == Opcode.MESSAGE:
                topic = self.topics.get(int.from_bytes(body[:2], "little"))
                if topic is None or wanted is None or topic in wanted:
                    message = records.Message.read(stream, len(body))
                    topic = topic or unnamed_topic(message.channel_id, message.data)
                    self.topics[message.channel_id] = topic
                    if wanted is None or topic in wanted:
                        return Message(topic, message.log_time, message.data)
        except (McapError, UnicodeDecodeError, struct.error, OverflowError):
            raise DamageError("a record in it is malformed") from None
        return None

    def in_chunk(
        self, chunk: records.Chunk, wanted: Wanted, cut: bool = False
    ) -> Iterator[Message]:
        """Raises DamageError where it meets any, but not at the end of a chunk that is `cut`."""
        data = decompress(chunk.data, chunk.compression, chunk.uncompressed_size, cut)
        if chunk.uncompressed_crc and not cut and zlib.crc32(data) != chunk.uncompressed_crc:
            raise DamageError("its checksum is wrong")
        end = 0
        while end + PREFIX.size <= len(data):
            opcode, length = PREFIX.unpack_from(data, end)
            start, end = end + PREFIX.size, end + PREFIX.size + length
            if not opcode or end > len(data):
                end = -1
                break
            if message := self.take(opcode, data[start:end], wanted):
                if chunk.compression and not chunk.uncompressed_crc:
                    _check(message, chunk)
                yield message
        if end != len(data) and not cut:
            raise DamageError("a record in it has a wrong length")


def _check(message: Message, chunk: records.Chunk) -> None:
    """With no checksum, one garbled message may be all that shows of damage to many."""
    if not chunk.message_start_time <= message.received <= chunk.message_end_time:
        raise DamageError("a message in it is outside its times")
    if any(has_type(message.topic, kind) for kind in SENSORS):
        decode(message)


def read_chunk(file: GuardedFile, start: int, with_data: bool = True) -> tuple[records.Chunk, int]:
    """The chunk at a position, and its end, which is beyond that of a truncated file."""
    head = file.read_at(start, CHUNK_START.size + LONGEST_NAME + 8).ljust(CHUNK_START.size, b"\0")
    opcode, length, _, _, _, _, name_size = CHUNK_START.unpack_from(head)
    data_at = CHUNK_START.size + name_size + 8
    stored, end = (
        int.from_bytes(head[data_at - 8 : data_at], "little"),
        start + PREFIX.size + length,
    )
    if opcode != Opcode.CHUNK or data_at > len(head) or start + data_at + stored != end:
        raise DamageError("its header is wrong")
    try:
        # Without its data, which the library takes only whole.
        chunk = records.Chunk.read(
            ReadDataStream(BytesIO(head[PREFIX.size : data_at - 8] + bytes(8)))
        )
    except UnicodeDecodeError:
        raise DamageError("its header is wrong") from None
    chunk.data = file.read_at(start + data_at, stored * with_data)
    return chunk, end
