"""Storage files as their readers need them: not compressed, and with no journal beside them."""

from __future__ import annotations

import re
import shutil
import sqlite3
import weakref
import zlib
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from types import ModuleType
from typing import Any, BinaryIO

from ..recording import DamageError
from ..streams import GZIP_MAGIC, ZSTD_MAGIC, zstd
from .files import FORMATS, storage_suffix
from .records import GuardedFile

DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    GZIP_MAGIC: partial(zlib.decompressobj, wbits=31),
    ZSTD_MAGIC: zstd.ZstdDecompressor,
}
PIECE, PIECES = 2048, 256  # bytes, which unpack to 64 MiB at most; and how many are read at once

Progress = Callable[[float], None]


class Unpacked:
    """A storage file, or a temporary copy of it that lasts as long as this does."""

    def __init__(self, original: Path, on_progress: Progress) -> None:
        if not original.is_file():
            raise DamageError("the file is missing")
        self.original = self.path = original
        self.damage = ""  # to the compressed data
        start, journal = _start(original), original.with_name(f"{original.name}-wal")
        magic = next(filter(start.startswith, DECOMPRESSORS), None)
        has_journal = journal.exists() and journal.stat().st_size > 0
        if magic or has_journal:
            self.path = Path(mkdtemp(), "bag")
            weakref.finalize(self, shutil.rmtree, self.path.parent, ignore_errors=True)
            with GuardedFile(original) as file, self.path.open("wb") as copy:
                if magic:
                    self._unpack(file, copy, magic, on_progress)
                else:
                    shutil.copyfileobj(file, copy)
        if has_journal:
            # A recorder that was killed leaves its newest messages in the write-ahead log.
            shutil.copyfile(journal, f"{self.path}-wal")
            with closing(sqlite3.connect(self.path)) as database, suppress(sqlite3.DatabaseError):
                database.execute("PRAGMA wal_checkpoint")
        # The name has a say only if the first bytes are spoilt.
        suffix = (
            storage_suffix(_start(self.path)) or Path(original.name.removesuffix(".zstd")).suffix
        )
        if suffix not in FORMATS or not self.path.stat().st_size:
            raise DamageError(self.damage or "the file is truncated or is no bag file")
        self.format: ModuleType = FORMATS[suffix]

    def _unpack(self, file: GuardedFile, copy: BinaryIO, magic: bytes, progress: Progress) -> None:
        """Damage costs the rest of its frame. Most files are a single one."""
        start: int | None = 0
        while start is not None:
            try:
                end = _unpack_frame(file, start, copy, DECOMPRESSORS[magic](), progress)
            except (zlib.error, zstd.ZstdError) as error:
                self.damage, end = f"the compressed data is damaged: {error}", start + 1
            except EOFError:
                self.damage, end = "truncated: the compressed data ends too soon", file.size
            start = file.find(re.compile(re.escape(magic)), end)


def _unpack_frame(
    file: GuardedFile, position: int, copy: BinaryIO, decompressor: Any, progress: Progress
) -> int:
    """Returns where the frame ends."""
    while block := file.read_at(position, PIECE * PIECES):
        for at in range(0, len(block), PIECE):
            piece = block[at : at + PIECE]
            copy.write(decompressor.decompress(piece))
            position += len(piece)
            if decompressor.eof:
                progress(position / file.size)
                return position - len(decompressor.unused_data)
        progress(position / file.size)
    raise EOFError


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16)
