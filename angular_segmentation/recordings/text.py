"""Text files in whatever encoding and with whatever line ends they were saved."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from .recording import DamageError
from .streams import blocks, head

MAX_LINE = 1 << 24  # characters; several times the longest scan
OPENING, PAGE = 1 << 18, 1 << 17  # characters
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Byte-order marks, in the middle of joined files too, DOS's end-of-file mark, and the
# colours of a terminal.
INVISIBLE = re.compile("[\ufeff\u200b\x1a]|\x1b\\[[0-9;?]{,20}[A-Za-z]")

Progress = Callable[[float], None]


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
    return _visible(_decoder(data).decode(data, final=True))


def is_text(start: bytes) -> bool:
    # A power cut leaves zeros at the end of a file.
    text = decode(start).rstrip("\0")
    return len(CONTROL_CHARACTER.findall(text)) < len(text) / 100


def chunks(path: Path, on_progress: Progress | None = None) -> Iterator[str]:
    """Yield the text piece by piece, however long its lines are."""
    decoder = _decoder(head(path))
    for block in blocks(path, on_progress):
        yield _visible(decoder.decode(block))
    yield decoder.decode(b"", final=True)


def opening(path: Path) -> str:
    """Enough of the text to tell its form by."""
    text = ""
    with suppress(DamageError):
        for chunk in chunks(path):
            text += chunk
            if len(text) >= OPENING:
                break
    return text[:OPENING]


def pages(path: Path, on_progress: Progress | None = None) -> Iterator[str]:
    """Yield many whole lines at a time. Only the last page can lack its final newline."""
    held: list[str] = []
    size = 0
    try:
        for chunk in chunks(path, on_progress):
            end = chunk.rfind("\n") + 1
            if end and size + end >= PAGE:
                yield "".join([*held, chunk[:end]])
                held, size, chunk = [], 0, chunk[end:]
            held.append(chunk)
            size += len(chunk)
            if size > MAX_LINE:
                raise DamageError(f"a line is longer than {MAX_LINE:,} characters")
    except DamageError:
        text = "".join(held)
        yield text[: text.rfind("\n") + 1]
        raise
    yield "".join(held)


def lines(path: Path, on_progress: Progress | None = None) -> Iterator[str]:
    """Yield each line with its newline, which only the last can lack."""
    for page in pages(path, on_progress):
        yield from lines_of(page)


def lines_of(text: str) -> list[str]:
    """Unlike splitlines, this breaks at newlines alone."""
    *whole, rest = text.split("\n")
    return [line + "\n" for line in whole] + [rest] * bool(rest)


def matches(
    text: Iterable[str], pattern: re.Pattern[str]
) -> Iterator[tuple[str, re.Match[str] | None]]:
    """Yield each match with the text before it, and at last the rest with None."""
    held, searched, damage = "", 0, None
    try:
        for chunk in text:
            held += chunk
            if len(held) < min(2 * searched, MAX_LINE):  # or a long search would be quadratic
                continue
            done = 0
            # The last match may go on in the next chunk.
            for match, _ in pairwise(pattern.finditer(held)):
                yield held[done : match.start()], match
                done = match.end()
            held = held[done:]
            searched = len(held)
            if searched > MAX_LINE:
                raise DamageError(f"{MAX_LINE:,} characters hold no whole scan")
    except DamageError as error:
        damage = error
    if searched <= MAX_LINE:
        done = 0
        for match in pattern.finditer(held):
            yield held[done : match.start()], match
            done = match.end()
        yield held[done:], None
    if damage:
        raise damage


def _visible(text: str) -> str:
    is_plain = text.isascii() and "\x1a" not in text and "\x1b" not in text
    return text if is_plain else INVISIBLE.sub("", text)
