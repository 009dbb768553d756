"""What the three storage formats have in common."""

from __future__ import annotations

import bz2
import os
import re
from collections.abc import Callable, Container
from io import BufferedReader, FileIO
from pathlib import Path
from typing import Any, NamedTuple

import lz4.frame

from ..recording import DamageError
from ..streams import zstd

TRUNCATED = "truncated: the file ends before the recording does"
DECOMPRESSORS: dict[str, Any] = {
    "bz2": bz2.BZ2Decompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "zstd": zstd.ZstdDecompressor,
}
MEBIBYTE = 1 << 20
# A chunk is about 1 MiB, or one large message. Only an empty map shrinks beyond the ratio.
LARGE, LARGEST, MOST_RATIO = 128 * MEBIBYTE, 1024 * MEBIBYTE, 50
LONGEST_MATCH = 128  # bytes


class Topic(NamedTuple):
    name: str
    type: str  # as ROS 2 names it
    encoding: str  # of its messages: "cdr", "ros1", or one that we do not read


class Message(NamedTuple):
    topic: Topic
    received: int  # ns
    data: bytes


Wanted = Container[Topic] | None  # None is all topics
Note = Callable[[str], None]  # takes a fault that reading goes on after


def ignore(fault: str) -> None:
    """The `Note` of a pass whose faults another pass reports."""


class GuardedFile(BufferedReader):
    """A file that allocates nothing for a length that cannot be true."""

    def __init__(self, path: Path) -> None:
        super().__init__(FileIO(path))
        self.size = os.fstat(self.fileno()).st_size

    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or not 0 <= size <= MEBIBYTE:
            left = min(self.size - self.tell(), LARGEST)
            if size is None or not 0 <= size <= left:
                raise DamageError(f"a record at byte {self.tell():,} has an impossible length")
        return super().read(size)

    def read_at(self, position: int, size: int) -> bytes:
        """As much as there is of a stretch."""
        self.seek(min(position, self.size))
        return self.read(min(size, self.size - self.tell()))

    def find(self, pattern: re.Pattern[bytes], position: int) -> int | None:
        """Where the next match begins."""
        size = 4096  # it is mostly near
        while block := self.read_at(position, size + LONGEST_MATCH):
            if (match := pattern.search(block)) and match.start() < size:
                return position + match.start()
            position, size = position + size, min(2 * size, MEBIBYTE)
        return None


def decompress(
    stored: bytes, compression: str, size: int | None = None, cut: bool = False
) -> bytes:
    """The contents of a chunk that claims `size` bytes. Of one that is `cut` off, what there is."""
    data, is_whole = stored, True
    if compression not in ("", "none"):
        if compression not in DECOMPRESSORS:
            raise DamageError(f"its compression {compression!r:.40} is unknown")
        limit = min(max(LARGE, MOST_RATIO * len(stored)), LARGEST)
        if size is not None and size > limit:
            raise DamageError(f"it claims {size:,} bytes")
        data, is_whole = _inflate(stored, compression, limit if size is None else size)
    if not cut and not (is_whole and size in (None, len(data))):
        raise DamageError("its size is wrong")
    return data


def _inflate(stored: bytes, compression: str, limit: int) -> tuple[bytes, bool]:
    """At most a byte over `limit`, and whether that was all."""
    pieces, left, decompressor = [], limit + 1, DECOMPRESSORS[compression]()
    try:
        # In pieces, since lz4 allocates whatever it is allowed.
        while left and (piece := decompressor.decompress(stored, min(left, 4 * MEBIBYTE))):
            pieces.append(piece)
            stored, left = b"", left - len(piece)
            if decompressor.eof:
                if not (stored := decompressor.unused_data):
                    break
                decompressor = DECOMPRESSORS[compression]()  # another frame follows
    except (OSError, RuntimeError, zstd.ZstdError) as error:
        raise DamageError(f"{compression} refuses it: {error}") from None
    return b"".join(pieces), decompressor.eof and not decompressor.unused_data
