"""The rows of a damaged sqlite3 bag (https://www.sqlite.org/fileformat.html).

SQLite reaches rows through inner pages, which are written later than the rows, so one lost page can
cost all of them. This reads the rows from their own pages.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..decoding import unnamed_topic
from ..records import LARGEST, GuardedFile, Message, Topic

HEADER = struct.Struct(">16xH2xB7xI")  # page size, reserved bytes of a page, number of pages
PAGE_SIZES = {1: 1 << 16} | {1 << bits: 1 << bits for bits in range(9, 16)}
USUAL_PAGE_SIZE = 4096
TABLE_LEAF = b"\x0d"
LEAF_HEADER_SIZE = 8
NUMBER_SIZES = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0)  # by serial type
FIRST_BLOB_TYPE, TYPE_OF_ONE = 12, 9
COLUMNS = 4  # the first ones of a row, which are all that we need

Value = int | str | bytes


def is_whole(path: Path) -> bool:
    with GuardedFile(path) as file:
        page_size, _, pages = _read_header(file)
        return file.size >= max(pages, 1) * page_size


def messages(path: Path) -> Iterator[Message]:
    """In the order they were written."""
    topics = {}
    # A long list of topics spills over into pages that come after its first messages.
    for row_id, row in _rows(path):
        match row:
            case [_, str(name), str(kind), "cdr"]:
                topics[row_id] = Topic(name, kind, "cdr")
    for _, row in _rows(path):
        match row:
            case [_, int(topic), int(received), bytes(data)]:
                if topic not in topics:
                    topics[topic] = unnamed_topic(topic, data, ("cdr",))
                yield Message(topics[topic], received, data)


def _read_header(file: GuardedFile) -> tuple[int, int, int]:
    code, reserved, pages = HEADER.unpack(file.read_at(0, HEADER.size).ljust(HEADER.size, b"\0"))
    if code not in PAGE_SIZES:
        return USUAL_PAGE_SIZE, USUAL_PAGE_SIZE, 0
    return PAGE_SIZES[code], PAGE_SIZES[code] - reserved, pages


def _rows(path: Path) -> Iterator[tuple[int, list[Value]]]:
    """Yield the id and values of each whole row of any table."""
    with GuardedFile(path) as file:
        page_size, usable, _ = _read_header(file)
        budget = 3 * file.size  # a page is in one row only, so links that loop cannot hold us up
        for position in range(page_size, file.size, page_size):
            page = file.read_at(position, usable)
            for row_id, size, start in _cells(page):
                end = start + _local_size(size, usable)
                payload, link = bytearray(page[start:end]), page[end : end + 4]
                while len(payload) < size <= min(file.size, LARGEST) and any(link) and budget > 0:
                    overflow = file.read_at((int.from_bytes(link, "big") - 1) * page_size, usable)
                    payload += overflow[4:]
                    link = overflow[:4] if len(overflow) == usable else b""
                    budget -= len(overflow)
                if len(payload) >= size and end <= len(page):
                    with suppress(IndexError):
                        yield row_id, _values(bytes(payload[:size]))


def _cells(page: bytes) -> list[tuple[int, int, int]]:
    """The id, size and start of each row, if this is a page of rows."""
    cells = {}
    count = int.from_bytes(page[3:5], "big") if page.startswith(TABLE_LEAF) else 0
    first = len(page)  # the pointers end before the rows begin, whatever their count says
    for at in range(LEAF_HEADER_SIZE, LEAF_HEADER_SIZE + 2 * count, 2):
        start = int.from_bytes(page[at : at + 2], "big")
        if at >= first or start <= at:
            break
        first = min(first, start)
        with suppress(IndexError):  # the row lay beyond the cut
            size, start = _varint(page, start)
            row_id, start = _varint(page, start)
            cells[row_id] = row_id, size, start
    return list(cells.values())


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
    while position < header_end and len(values) < COLUMNS:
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
