"""Finds the header, the separator and the units among the first lines of a table."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ..recording import RecordingError
from .columns import ANGLE_UNITS, LENGTH_UNITS, TIME_UNITS, Column, read_heading, read_unit
from .numbers import is_missing, is_number, unit_in

SEPARATORS = ("\t", ";", "|", ",", " ")
COORDINATES = (("angle", "range"), ("x", "y"))
MAX_TITLE_LINES = 200
MAX_LINES_OF_A_CELL = 20
OPEN_QUOTE = re.compile(r'(^|[\t;|, ])"([^"]|"")*$')


@dataclass(frozen=True)
class TableOptions:
    """What the user says of a table, where the table itself does not."""

    columns: tuple[str, ...] = ()  # headings, in place of the table's own
    angle_unit: str | None = None
    length_unit: str | None = None
    decimal_mark: str | None = None


class Layout(NamedTuple):
    first_row: int  # the index of its line
    separator: str
    width: int
    coordinates: tuple[Column, Column]  # angle and range, or x and y
    scan: Column | None
    time: Column | None


def join_quoted(lines: Iterator[str]) -> Iterator[str]:
    """Join the lines of a cell that has line breaks. Empty ones follow, to keep the numbering."""
    for line in lines:
        parts = [line]
        if line.count('"') % 2 and OPEN_QUOTE.search(line):
            for part in islice(lines, MAX_LINES_OF_A_CELL):
                parts.append(part)
                if "".join(parts).count('"') % 2 == 0:
                    parts = ["".join(parts).replace("\n", " ") + "\n"] + ["\n"] * (len(parts) - 1)
                    break
        yield from parts


def split(line: str, separator: str) -> list[str]:
    """The cells of a line. Raises ValueError if it has none to speak of."""
    if separator == " ":
        line = line.replace("\t", " ").strip()
    if '"' not in line:
        cells = re.split(" +", line) if separator == " " else line.split(separator)
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise ValueError(str(error)) from None
    return [cell.strip() for cell in cells]


def find_layout(lines: list[str], options: TableOptions) -> Layout:
    """Raises RecordingError, with what to do, unless the lines and options leave no doubt."""
    has_header = False
    for start, headings in _headers(lines, options):
        columns = _choose_columns(headings)
        for roles in COORDINATES:
            if not all(role in columns for role in roles):
                continue
            has_header = True
            first, second = (columns[role] for role in roles)
            found = _first_row(lines, start, first, second)
            if found is None:
                continue
            index, separator = found
            # A row of units may lie between the header and the numbers.
            nearby = [split(line, separator) for line in lines[start : index + 1]]
            first, second = (_with_unit(c, nearby, options) for c in (first, second))
            time = columns.get("time")
            if time and time.unit not in TIME_UNITS:
                time = time._replace(unit="s" if time.heading.lower() == "stamp" else "")
            scan = columns.get("scan")
            first_row = _start_of_rows(lines[:index], start, separator, len(options.columns))
            return Layout(first_row, separator, len(headings), (first, second), scan, time)
    if has_header:
        raise RecordingError("the table has no rows of numbers in its columns")
    if options.columns:
        raise RecordingError("--columns must name angle and range, or x and y")
    raise RecordingError(
        "not a bag, a CARMEN log or an XV-11 capture, and no header names angle and range, or x "
        "and y. If it is a table, name its columns, as in --columns angle,range"
    )


def _headers(lines: list[str], options: TableOptions) -> Iterator[tuple[int, list[str]]]:
    """Yield each reading of a line as headings, with the index of the line after it."""
    if options.columns:
        yield 0, list(options.columns)
        return
    # The last candidate above the numbers wins, since a title may well say "angle and range".
    candidates: list[tuple[int, list[str]]] = []
    for index, line in enumerate(lines[:MAX_TITLE_LINES]):
        line = line.lstrip("#%/ ")
        readings = [split(line, separator) for separator in SEPARATORS[:-1]]
        readings.append(_join_units(split(line, " ")))
        if any(_has_coordinates(headings) for headings in readings):
            candidates[:0] = [(index + 1, headings) for headings in readings]
        elif candidates and any(sum(map(is_number, cells)) > 1 for cells in readings):
            break
    yield from candidates


def _join_units(words: list[str]) -> list[str]:
    """Tell the headings apart in `angle (deg) range in mm`."""
    headings: list[str] = []
    for word in words:
        if headings and (read_unit(word) or word[:1] in ("(", "[", "/")):
            headings[-1] += f" {word}"
        else:
            headings.append(word)
    return headings


def _has_coordinates(headings: list[str]) -> bool:
    columns = _choose_columns(headings)
    return any(first in columns and second in columns for first, second in COORDINATES)


def _choose_columns(headings: list[str]) -> dict[str, Column]:
    columns = filter(None, (read_heading(*numbered) for numbered in enumerate(headings)))
    ranked = sorted(columns, key=lambda column: (column.rank, column.position), reverse=True)
    return {column.role: column for column in ranked}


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


def _with_unit(column: Column, rows: list[list[str]], options: TableOptions) -> Column:
    if column.role == "angle":
        units, flag, given = ANGLE_UNITS, "--angle-unit", options.angle_unit
    else:
        units, flag, given = LENGTH_UNITS, "--length-unit", options.length_unit
    if given and read_unit(given) not in units:
        raise RecordingError(f"{flag} must be one of {', '.join(units)}, not {given!r}")
    given = read_unit(given or "")
    cells = [row[column.position] for row in rows if column.position < len(row)]
    found = [column.unit, *map(read_unit, cells), *map(unit_in, cells)]
    stated = next((unit for unit in found if unit in units), None)
    if stated and given and stated != given:
        raise RecordingError(f"column {column.heading!r} is in {stated}, but {flag} says {given}")
    unit = stated or given
    if not unit:
        raise RecordingError(
            f"the unit of column {column.heading!r} is ambiguous: "
            f"give {flag} with one of {', '.join(units)}"
        )
    return column._replace(unit=unit)
