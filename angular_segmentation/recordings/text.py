"""Text files in whatever encoding and with whatever line ends they were saved."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from .recording import DamageError
from .streams import blocks, head

MAX_LINE = 1 << 24  # characters; several times the longest scan
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Byte-order marks, in the middle of joined files too, and DOS's end-of-file mark.
INVISIBLE = re.compile("[\ufeff\u200b\x1a]")


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Numbers and names are ASCII in every code page. A degree sign that is read as something else
# makes an unknown unit, which is reported.
codecs.register_error("windows_text", _as_windows_text)


def _decoder(start: bytes) -> io.IncrementalNewlineDecoder:
    encoding = next((name for mark, name in BYTE_ORDER_MARKS.items() if start.startswith(mark)), "")
    if not encoding:
        even, odd = start[0::2].count(0), start[1::2].count(0)
        if abs(even - odd) > len(start) / 4:  # the high bytes of ASCII
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")
    return io.IncrementalNewlineDecoder(decoder("replace" if encoding else "windows_text"), True)


def decode(data: bytes) -> str:
    """A whole file, or its start, as text."""
    return INVISIBLE.sub("", _decoder(data).decode(data, final=True))


def is_text(start: bytes) -> bool:
    # A power cut leaves zeros at the end of a file.
    text = decode(start).rstrip("\0")
    return len(CONTROL_CHARACTER.findall(text)) < len(text) / 100


def lines(path: Path, on_progress: Callable[[float], None] | None = None) -> Iterator[str]:
    """Yield each line with its newline, which only the last can lack."""
    decoder = _decoder(head(path))
    rest = ""
    for block in blocks(path, on_progress):
        *whole, rest = (rest + INVISIBLE.sub("", decoder.decode(block))).split("\n")
        yield from (line + "\n" for line in whole)
        if len(rest) > MAX_LINE:
            raise DamageError(f"a line is longer than {MAX_LINE:,} characters")
    if rest := rest + decoder.decode(b"", final=True):
        yield rest
