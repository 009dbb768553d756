"""Reads a whole page of plain rows with NumPy. Anything unusual is left to the reader of a row."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...results import Floats
from ..headings import TIME_UNITS
from ..readings.base import MAX_ANGLE
from .layout import Layout
from .numbers import SWAP_MARKS

LATEST_STAMP = 10**20  # ns; the year 5138, or 1973 if milliseconds were taken for seconds
MAX_PLAIN = 1 << 19  # characters
KEY_LENGTHS = {"scan": 12, "time": 32}
QUOTED = re.compile(r'"([\w.:+ -]*)"')

Texts = NDArray[np.str_]


class Page(NamedTuple):
    values: Floats  # (N, 2)
    scans: Texts
    times: Texts


def changes(keys: Texts) -> NDArray[np.intp]:
    """The rows whose key is not that of the row above."""
    return np.flatnonzero(keys[1:] != keys[:-1]) + 1


def plain_page(text: str, layout: Layout, mark: str | None) -> Page | None:
    """None unless every row is whole, and spelt as a program would with this decimal mark."""
    table = _parsed(text, layout, mark)
    if table is None:
        return None
    values = np.column_stack([table[f"f{column.position}"] for column in layout.coordinates])
    values[np.isinf(values)] = np.nan
    if layout.coordinates[0].role == "angle" and not np.abs(values[:, 0]).max() < MAX_ANGLE:
        return None
    keys = {role: np.zeros(len(table), "U1") for role in KEY_LENGTHS}
    for column in filter(None, (layout.scan, layout.time)):
        cells = table[f"f{column.position}"]
        firsts = np.append(0, changes(cells))
        found = cells[firsts].tolist()
        if max(map(len, found)) == KEY_LENGTHS[column.role]:  # so it may have been cut
            return None
        found = [(key.translate(SWAP_MARKS) if mark == "," else key).strip() for key in found]
        if "" in found or "nan" in found or not _are_times(cells[firsts], column.unit):
            return None
        keys[column.role] = np.repeat(found, np.diff(firsts, append=len(cells)))
    return Page(values, keys["scan"], keys["time"])


def _parsed(text: str, layout: Layout, mark: str | None) -> NDArray[np.void] | None:
    separator, width = layout.separator, len(layout.headings)
    if '"' in text and separator != " ":
        text = QUOTED.sub(r"\1", text)
    if len(text) > MAX_PLAIN or not text.isascii() or text[-1:] != "\n" or text.isspace():
        return None
    unusual = '"#\0' + ("" if mark else ".,".replace(separator, ""))
    if any(character in text for character in unusual) or mark == separator:
        return None
    if mark == ",":
        text = text.translate(SWAP_MARKS)
    if separator != " " and _has_empty_cells(text, separator):
        text = re.sub(f"(?<=[^\n{separator}])[{separator}]+(?=[\n{separator}])", _filled, text)
    lines = text.split("\n")
    first = next(filter(str.strip, lines))
    count = len(first.split(None if separator == " " else separator))
    kinds = {column.position: "f8" for column in layout.coordinates}
    kinds |= {c.position: f"U{KEY_LENGTHS[c.role]}" for c in (layout.scan, layout.time) if c}
    if not max(kinds) < count < width + 100:
        return None
    dtype = np.dtype([(f"f{i}", kinds.get(i, "U1" if i < width else "f8")) for i in range(count)])
    try:
        delimiter = None if separator == " " else separator
        table = np.loadtxt(lines, dtype, comments=None, delimiter=delimiter, ndmin=1)
    except (ValueError, IndexError):
        return None
    # NumPy before 1.23 ignores cells beyond those of the first row.
    is_even = delimiter is None or text.count(separator) == len(table) * (count - 1)
    is_within = all(np.isnan(table[f"f{i}"]).all() for i in range(width, count))
    return table if is_even and is_within else None


def _has_empty_cells(text: str, separator: str) -> bool:
    """Several times as quick as searching the text for two such common characters."""
    codes = np.frombuffer(text.encode(), np.uint8)
    is_separator = codes == ord(separator)
    return bool((is_separator[:-1] & (is_separator | (codes == ord("\n")))[1:]).any())


def _filled(separators: re.Match[str]) -> str:
    """An empty cell is no return."""
    return "".join(f"{separator}nan" for separator in separators[0])


def _are_times(cells: Texts, unit: str) -> bool:
    try:
        return not unit or np.abs(cells.astype(np.float64)).max() < LATEST_STAMP / TIME_UNITS[unit]
    except ValueError:
        return False
