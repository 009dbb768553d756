"""What the three container formats have in common."""

from __future__ import annotations

import bz2
import os
import struct
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, NamedTuple

import lz4.frame

from ..recording import DamageError
from ..streams import zstd

TRUNCATED = "truncated: the file ends before the recording does"
DECOMPRESSORS: dict[str, Any] = {
    "bz2": bz2.BZ2Decompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "zstd": zstd.ZstdDecompressor,
}


class Topic(NamedTuple):
    name: str
    type: str


class Message(NamedTuple):
    topic: Topic
    received: int  # ns
    data: bytes


def count_topics(messages: Iterable[Message]) -> Counter[Topic]:
    """Count the messages up to the first damage, which reading them will report."""
    counts: Counter[Topic] = Counter()
    with suppress(DamageError):
        for message in messages:
            counts[message.topic] += 1
    return counts


def read_up_to(file: BinaryIO, size: int) -> bytes:
    """Read what is there. A damaged size must not be allocated."""
    position = file.tell()
    left = file.seek(0, os.SEEK_END) - position
    file.seek(position)
    return file.read(max(min(size, left), 0))


def read_exactly(file: BinaryIO, size: int) -> bytes:
    data = file.read(size) if size < 1 << 20 else read_up_to(file, size)
    if len(data) < size:
        raise DamageError(TRUNCATED)
    return data


def read_integer(file: BinaryIO, size: int) -> int:
    return int.from_bytes(read_exactly(file, size), "little")


def read_sized(file: BinaryIO) -> bytes:
    """Read bytes that follow their 32-bit length."""
    return read_exactly(file, read_integer(file, 4))


def decompress(chunk: bytes, compression: str) -> bytes:
    """Decompress a chunk, or as much as there is of it."""
    if compression in ("", "none"):
        return chunk
    if compression not in DECOMPRESSORS:
        raise DamageError(f"a chunk has the unknown compression {compression!r}")
    try:
        return bytes(DECOMPRESSORS[compression]().decompress(chunk))
    except (OSError, RuntimeError, zstd.ZstdError) as error:
        raise DamageError(f"a {compression} chunk is damaged: {error}") from None


@contextmanager
def malformed_as_damage() -> Iterator[None]:
    """Report a record that lacks a field, or refers to one that never came."""
    try:
        yield
    except (LookupError, UnicodeDecodeError, struct.error):
        raise DamageError("a record is damaged") from None
