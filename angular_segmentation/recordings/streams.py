"""The bytes of a file that may be compressed, and may end too soon."""

from __future__ import annotations

import gzip
import sys
import zlib
from collections.abc import Callable, Iterator
from io import BufferedIOBase
from pathlib import Path

from .recording import DamageError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["ZSTD_MAGIC", "blocks", "head", "is_compressed", "zstd"]

GZIP_MAGIC = b"\x1f\x8b\x08"
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
BLOCK_SIZE = 1 << 16


def is_compressed(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4).startswith((GZIP_MAGIC, ZSTD_MAGIC))


def blocks(path: Path, on_progress: Callable[[float], None] | None = None) -> Iterator[bytes]:
    """Yield the decompressed contents piece by piece, up to the first damage."""
    size = path.stat().st_size
    with path.open("rb") as file:
        stream: BufferedIOBase = file
        if file.peek(4).startswith(GZIP_MAGIC):
            stream = gzip.GzipFile(fileobj=file)
        elif file.peek(4).startswith(ZSTD_MAGIC):
            stream = zstd.ZstdFile(file)
        try:
            # Unlike read, read1 hands over what it has before it meets the damage.
            while block := stream.read1(BLOCK_SIZE):
                if on_progress:
                    on_progress(file.tell() / size)
                yield block
        except EOFError:
            raise DamageError("truncated: the compressed data ends too soon") from None
        except (gzip.BadGzipFile, zlib.error, zstd.ZstdError) as error:
            raise DamageError(f"the compressed data is damaged: {error}") from None


def head(path: Path) -> bytes:
    """The start of the decompressed contents, to tell the format by."""
    start = b""
    try:
        for block in blocks(path):
            start += block
            if len(start) >= BLOCK_SIZE:
                break
    except DamageError:
        if not start:
            raise
    return start
