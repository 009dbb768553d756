"""Finds the header, the separator and the units among the first lines of a table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..cells import SEPARATORS, split
from ..headings import (
    ANGLE_UNITS,
    COORDINATES,
    LENGTH_UNITS,
    TIME_UNITS,
    Column,
    choose_columns,
    coordinates,
    read_unit,
)
from .numbers import is_missing, is_number, unit_in

MAX_TITLE_LINES = 200
MAX_HEADERS = 3  # lines to try, each against every line below it


class Layout(NamedTuple):
    first_row: int  # the index of its line
    separator: str
    headings: list[str]
    coordinates: tuple[Column, Column]  # angle and range, or x and y, with the units it states
    scan: Column | None
    time: Column | None
    z: Column | None


def find_layout(lines: list[str], named: Sequence[str] = ()) -> Layout | None:
    """None unless a header, or else `named`, gives coordinates that have a row of numbers."""
    for start, headings in headers(lines, named):
        columns = choose_columns(headings)
        for roles in COORDINATES:
            if not all(role in columns for role in roles):
                continue
            first, second = (columns[role] for role in roles)
            found = _first_row(lines, start, first, second)
            if found is None:
                continue
            index, separator = found
            # A row of units may lie between the header and the numbers.
            nearby = [split(line, separator) for line in lines[start : index + 1]]
            pair = _with_unit(first, nearby), _with_unit(second, nearby)
            time = columns.get("time")
            if time and time.unit not in TIME_UNITS:
                time = time._replace(unit="s" if time.heading.lower() == "stamp" else "")
            first_row = _start_of_rows(lines[:index], start, separator, len(named))
            scan, z = columns.get("scan"), columns.get("z")
            return Layout(first_row, separator, headings, pair, scan, time, z)
    return None


def headers(lines: list[str], named: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    """Yield each reading of a line as headings, with the index of the line after it."""
    if named:
        yield 0, list(named)
        return
    # The last candidate above the numbers wins, since a title may well say "angle and range".
    candidates: list[tuple[int, list[str]]] = []
    for index, line in enumerate(lines[:MAX_TITLE_LINES]):
        line = line.lstrip("#%/ ")
        readings = [split(line, separator) for separator in SEPARATORS[:-1]]
        readings.append(_join_units(split(line, " ")))
        if any(coordinates(headings) for headings in readings):
            candidates[:0] = [(index + 1, headings) for headings in readings]
        elif candidates and any(sum(map(is_number, cells)) > 1 for cells in readings):
            break
    yield from candidates[: MAX_HEADERS * len(SEPARATORS)]


def _join_units(words: list[str]) -> list[str]:
    """Tell the headings apart in `angle (deg) range in mm`."""
    headings: list[str] = []
    for word in words:
        if headings and (read_unit(word) or word[:1] in ("(", "[", "/")):
            headings[-1] += f" {word}"
        else:
            headings.append(word)
    return headings


def _first_row(lines: list[str], start: int, *columns: Column) -> tuple[int, str] | None:
    """The first line with readings in the columns, and the separator that shows them."""
    for index in range(start, len(lines)):
        for separator in SEPARATORS:
            cells = split(lines[index], separator)
            if len(cells) > max(column.position for column in columns):
                readings = [cells[column.position] for column in columns]
                if any(readings) and all(is_number(cell) or is_missing(cell) for cell in readings):
                    return index, separator
    return None


def _start_of_rows(lines: list[str], start: int, separator: str, named: int) -> int:
    """Bad rows above the first good one are rows too, and must not pass for part of the title."""
    for index in range(start, len(lines)):
        cells = split(lines[index], separator)
        if named:  # there is no header to tell where the title ends
            if len(cells) == named and any(map(is_number, cells)):
                return index
        elif any(character.isdigit() for character in lines[index]):
            return index
    return len(lines)


def _with_unit(column: Column, rows: list[list[str]]) -> Column:
    units = ANGLE_UNITS if column.role == "angle" else LENGTH_UNITS
    cells = [row[column.position] for row in rows if column.position < len(row)]
    found = [column.unit, *map(read_unit, cells), *map(unit_in, cells)]
    return column._replace(unit=next((unit for unit in found if unit in units), ""))
