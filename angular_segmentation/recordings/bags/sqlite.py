"""The messages of a truncated sqlite3 bag (https://www.sqlite.org/fileformat.html).

SQLite reaches rows through pages that are written later than the rows, so it can lose all of
them with the end of the file. This reads the rows from their own pages.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ..recording import DamageError
from .records import (
    TRUNCATED,
    Message,
    Topic,
    read_exactly,
)

MAGIC = b"SQLite format 3\x00"
HEADER = struct.Struct(">16xH2xB7xI")  # page size, reserved bytes of a page, number of pages
TABLE_LEAF = b"\x0d"
LEAF_HEADER_SIZE = 8
NUMBER_SIZES = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0)  # by serial type
FIRST_BLOB_TYPE, TYPE_OF_ONE = 12, 9

Value = int | str | bytes


def is_whole(path: Path) -> bool:
    size = path.stat().st_size
    if size < HEADER.size:
        return False
    with path.open("rb") as file:
        page_size, _, pages = _read_header(file)
    return size >= pages * page_size


def salvage(path: Path) -> Iterator[Message]:
    """Yield the messages in the order they were written."""
    topics = {}
    # A long list of topics spills over into pages that come after its first messages.
    for row_id, row in _rows(path):
        match row:
            case [_, str(name), str(kind), "cdr", *_]:
                topics[row_id] = Topic(name, kind)
    for _, row in _rows(path):
        match row:
            case [_, int(topic), int(received), bytes(data)] if topic in topics:
                yield Message(topics[topic], received, data)
    if not is_whole(path):
        raise DamageError(TRUNCATED)


def _read_header(file: BinaryIO) -> tuple[int, int, int]:
    page_size, reserved, pages = HEADER.unpack(read_exactly(file, HEADER.size))
    page_size = 65536 if page_size == 1 else max(page_size, 512)
    return page_size, page_size - reserved, pages


def _rows(path: Path) -> Iterator[tuple[int, list[Value]]]:
    """Yield the id and values of each whole row of any table."""
    with path.open("rb") as file:
        page_size, usable, _ = _read_header(file)

        def read_page(number: int) -> bytes:
            file.seek(max(number - 1, 0) * page_size)
            return file.read(usable)

        last_page = path.stat().st_size // page_size + 1
        for number in range(2, last_page + 1):
            page = read_page(number)
            if not page.startswith(TABLE_LEAF):
                continue
            for cell in range(int.from_bytes(page[3:5], "big")):
                try:
                    (start,) = struct.unpack_from(">H", page, LEAF_HEADER_SIZE + 2 * cell)
                    size, start = _varint(page, start)
                    row_id, start = _varint(page, start)
                    end = start + _local_size(size, usable)
                    payload, link = bytearray(page[start:end]), page[end : end + 4]
                    while len(payload) < size <= last_page * page_size and any(link):
                        overflow = read_page(int.from_bytes(link, "big"))
                        payload += overflow[4:]
                        link = overflow[:4] if len(overflow) == usable else b""
                    if len(payload) >= size and end <= len(page):
                        yield row_id, _values(bytes(payload[:size]))
                except (IndexError, struct.error):
                    continue  # the row lay beyond the cut


def _local_size(size: int, usable: int) -> int:
    """How many of a row's bytes are on its own page. The rest are on overflow pages."""
    most, least = usable - 35, (usable - 12) * 32 // 255 - 23
    if size <= most:
        return size
    local = least + (size - least) % (usable - 4)
    return local if local <= most else least


def _values(payload: bytes) -> list[Value]:
    header_end, position = _varint(payload, 0)
    start = header_end
    values: list[Value] = []
    while position < header_end:
        kind, position = _varint(payload, position)
        size = NUMBER_SIZES[kind] if kind < FIRST_BLOB_TYPE else (kind - FIRST_BLOB_TYPE) // 2
        data = payload[start : start + size]
        start += size
        if kind >= FIRST_BLOB_TYPE:
            values.append(data.decode(errors="replace") if kind % 2 else data)
        else:
            values.append(1 if kind == TYPE_OF_ONE else int.from_bytes(data, "big", signed=True))
    return values


def _varint(data: bytes, position: int) -> tuple[int, int]:
    """A variable-length integer, and the position after it."""
    value = 0
    for end in range(position, position + 8):
        value = value << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return value, end + 1
    return value << 8 | data[position + 8], position + 9
