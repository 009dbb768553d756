"""The messages of an MCAP file that has lost its summary (https://mcap.dev/spec)."""

from __future__ import annotations

import os
import struct
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from ..recording import DamageError
from .records import (
    TRUNCATED,
    Message,
    Topic,
    decompress,
    malformed_as_damage,
    read_exactly,
    read_integer,
    read_sized,
    read_up_to,
)

MAGIC = b"\x89MCAP0\r\n"
SCHEMA, CHANNEL, MESSAGE, CHUNK = 3, 4, 5, 6
MESSAGE_HEADER = struct.Struct("<HIQQ")  # channel, sequence, log time, publish time
CHUNK_HEADER_SIZE = 28  # two times, the size when decompressed, a checksum


def is_whole(path: Path) -> bool:
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - len(MAGIC), len(MAGIC)))
        return file.read() == MAGIC


def salvage(path: Path) -> Iterator[Message]:
    """Yield the messages in the order they were written."""
    types, channels = {0: "no schema"}, {}
    whole = is_whole(path)
    with path.open("rb") as file, malformed_as_damage():
        file.seek(len(MAGIC))
        for kind, record in _records(file, path.stat().st_size - whole * len(MAGIC)):
            if kind == SCHEMA:
                schema = read_integer(record, 2)
                types[schema] = read_sized(record).decode()
            elif kind == CHANNEL:
                channel, schema = read_integer(record, 2), read_integer(record, 2)
                channels[channel] = Topic(read_sized(record).decode(), types[schema])
            elif kind == MESSAGE:
                channel, _, received, _ = MESSAGE_HEADER.unpack(record.read(MESSAGE_HEADER.size))
                yield Message(channels[channel], received, record.read())
    if not whole:
        raise DamageError(TRUNCATED)


def _records(file: BinaryIO, end: int) -> Iterator[tuple[int, BytesIO]]:
    """Yield the kind and contents of each record, with those of a chunk in its place."""
    while file.tell() < end:
        kind, size = read_integer(file, 1), read_integer(file, 8)
        if kind != CHUNK:
            yield kind, BytesIO(read_exactly(file, size))
            continue
        record = BytesIO(read_up_to(file, size))
        record.seek(CHUNK_HEADER_SIZE)
        compression = read_sized(record).decode()
        chunk = decompress(read_up_to(record, read_integer(record, 8)), compression)
        yield from _records(BytesIO(chunk), len(chunk))
