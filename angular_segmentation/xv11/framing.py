"""Finds the intact packets and frames in a stream of bytes."""

import re
from typing import NamedTuple

from .protocol import FRAME_HEADER, FRAME_SIZE, PACKET_SIZE, checksum

_START = re.compile(b"\xfa[\xa0-\xf9]|" + re.escape(FRAME_HEADER))
# A frame is judged by the header after it, which may have slipped by up to three bytes.
_FRAME_WINDOW = FRAME_SIZE + 2 * len(FRAME_HEADER) - 1


class Block(NamedTuple):
    """An intact packet or frame, and the position of its first byte in the stream."""

    offset: int
    data: bytes


class Framer:
    """Splits a stream into blocks, the same however it is chunked, holding back a frame at most."""

    def __init__(self) -> None:
        self.position = 0
        """How many bytes have been fed."""
        self.failures = 0
        """How many packets and frames began but failed their test."""
        self._pending = b""
        self._damaged_until = 0

    def feed(self, data: bytes) -> list[Block]:
        """Return the blocks that `data` completes."""
        self.position += len(data)
        self._pending += data
        return self._split(final=False)

    def finish(self) -> list[Block]:
        """Return the blocks that were waiting for bytes which will not come."""
        blocks = self._split(final=True)
        self._pending = b""
        return blocks

    def _split(self, final: bool) -> list[Block]:
        buffer = self._pending
        base = self.position - len(buffer)
        blocks: list[Block] = []
        cursor = 0
        while match := _START.search(buffer, cursor):
            start = match.start()
            is_frame = match.group() == FRAME_HEADER
            size, needed = (FRAME_SIZE, _FRAME_WINDOW) if is_frame else (PACKET_SIZE, PACKET_SIZE)
            window = buffer[start : start + needed]
            if len(window) < needed and not final:
                self._pending = window
                return blocks
            # Nothing is escaped, so after a failure the next block may begin at any byte.
            cursor = start + 1
            if len(window) < size:
                continue
            if _frame_is_intact(window) if is_frame else checksum(window) == window[-2:]:
                blocks.append(Block(base + start, window[:size]))
                cursor = start + size
            elif base + start >= self._damaged_until:
                self.failures += 1
                self._damaged_until = base + start + PACKET_SIZE - 1
        self._pending = buffer[max(cursor, len(buffer) - len(FRAME_HEADER) + 1) :]
        return blocks


def _frame_is_intact(window: bytes) -> bool:
    """Tell whether the next header, or the end of the stream, is where it should be."""
    following = window.find(FRAME_HEADER, 1)
    if following >= 0:
        return following == FRAME_SIZE
    after = window[FRAME_SIZE : FRAME_SIZE + len(FRAME_HEADER)]
    # One bad byte in the next header is the next frame's loss, not this one's.
    return FRAME_HEADER.startswith(after) or len(set(after) & set(FRAME_HEADER)) >= 3
