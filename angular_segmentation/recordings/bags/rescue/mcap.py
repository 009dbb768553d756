"""Walks an MCAP file from the front. Where it loses the thread, it looks for the next chunk."""

from __future__ import annotations

import re
from collections.abc import Iterator

from mcap.opcode import Opcode

from ...recording import DamageError
from ..mcap_chunks import PREFIX, Channels, read_chunk
from ..records import TRUNCATED, GuardedFile, Message, Note, Wanted

MAGIC = b"\x89MCAP0\r\n"
LENGTH = rb".{4}\0\0\0\0"
COMPRESSION = rb"(?:\0\0\0\0|\x03\0\0\0lz4|\x04\0\0\0zstd)"
CHUNK = re.compile(rb"\x06" + LENGTH + rb".{16}" + LENGTH + rb".{4}" + COMPRESSION, re.DOTALL)
MESSAGE = re.compile(rb"\x05" + LENGTH, re.DOTALL)
TAKEN = (Opcode.SCHEMA, Opcode.CHANNEL, Opcode.MESSAGE)


def messages(
    file: GuardedFile, channels: Channels, wanted: Wanted, note: Note, done: set[int]
) -> Iterator[Message]:
    """In the order they were written, without those of the chunks that are `done`."""
    is_whole = file.size > len(MAGIC) and file.read_at(file.size - len(MAGIC), 8) == MAGIC
    size = file.size - is_whole * len(MAGIC)
    position = len(MAGIC)
    searched = position  # a wrong length may have led past good records, but none before this
    has_chunks = True
    while position < size:
        opcode, end = _frame(file, position)
        try:
            if opcode == Opcode.CHUNK:
                has_chunks, searched = True, position + 1
                chunk, end = read_chunk(file, position, with_data=position not in done)
                if end > size and _next_record(file, channels, searched, has_chunks):
                    raise DamageError("its length is wrong")
                if position not in done:
                    inside = channels.in_chunk(chunk, wanted, cut=end > size)
                    # Damage to compressed data spreads, so there it costs the whole chunk.
                    yield from list(inside) if chunk.compression else inside
                searched = end
            elif not opcode or end > size or _has_chunk_body(file, position):
                raise DamageError("its header is wrong")
            elif opcode in TAKEN:
                body = file.read_at(position + PREFIX.size, end - position - PREFIX.size)
                if opcode == Opcode.MESSAGE:
                    has_chunks, searched = False, position + 1
                if message := channels.take(opcode, body, wanted):
                    yield message
            position = end
        except DamageError as error:
            found = _next_record(file, channels, searched, has_chunks)
            if found or is_whole or (opcode and end <= size):  # or else it is the cut itself
                kind = "chunk" if opcode == Opcode.CHUNK else "record"
                note(f"the {kind} at byte {position:,} is damaged: {error}")
            if not found:
                break
            position, searched = found, found + 1
    if not is_whole:
        note(TRUNCATED)


def _frame(file: GuardedFile, position: int) -> tuple[int, int]:
    """The opcode and the end of the record at a position."""
    opcode, length = PREFIX.unpack(file.read_at(position, PREFIX.size).ljust(PREFIX.size, b"\0"))
    return opcode, position + PREFIX.size + length


def _has_chunk_body(file: GuardedFile, position: int) -> bool:
    """Whether the two lengths of a chunk agree there, whatever the opcode says."""
    head = b"\x06" + file.read_at(position + 1, 63)
    if not (match := CHUNK.match(head)):
        return False
    stored = int.from_bytes(head[match.end() : match.end() + 8], "little")
    return stored > 0 and position + match.end() + 8 + stored == _frame(file, position)[1]


def _next_record(file: GuardedFile, channels: Channels, position: int, has_chunks: bool) -> int:
    """The start of the next chunk, or message in a file with no chunks, or 0."""
    while (start := file.find(CHUNK if has_chunks else MESSAGE, position)) is not None:
        if has_chunks:
            if _has_chunk_body(file, start):
                return start
        elif int.from_bytes(file.read_at(start + PREFIX.size, 2), "little") in channels.topics:
            opcode, end = _frame(file, _frame(file, start)[1])
            if 0 < opcode <= max(Opcode) and end <= file.size:
                return start
        position = start + 1
    return 0
