"""Ranges alone: a scan to a line or to a list, or one range to a line."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from ...parameters import MAX_BEAMS
from ..cells import (
    COMMENT,
    as_numbers,
    is_float,
    numbers_in,
    separator_of,
    split,
    to_float,
    to_floats,
)
from ..headings import ANGLE_UNITS, coordinates
from ..options import ANGLE_FLAG, TableOptions
from ..recording import RecordingError
from ..text import chunks, lines, lines_of, matches
from .base import SPREAD, Message, MessageRecording
from .fields import Fields, put, read_key

LEAST_BEAMS = 16
LIST = re.compile(r"\[[^\[\]]*\]?|\([^()\[\]]*\)?")
OPENS_LIST = re.compile(rf"[\[(]\s*(?:[-+\w.]{{1,30}}[,;\s]+){{{LEAST_BEAMS}}}")
SAMPLE_LINES = 50


def is_matrix(start: str) -> bool:
    return _has_lists(start) or bool(_wide_rows(start)) or _is_column(start)


def names_readings(columns: Sequence[str]) -> bool:
    """Whether --columns is for a table. In `x,y,yaw,ranges` the x and y are the robot's."""
    pair = coordinates(columns)
    return pair is not None and (pair[0].role == "angle" or "ranges" not in columns)


def _has_lists(start: str) -> bool:
    found = OPENS_LIST.search(start[:20_000])
    return found is not None and len(re.findall(r"\d|inf|nan", found[0], re.I)) >= LEAST_BEAMS


def _wide_rows(start: str) -> list[list[str]]:
    rows = (split(line, separator_of(line)) for line in lines_of(start)[:SAMPLE_LINES])
    return [row for row in rows if sum(map(is_float, row[:1000])) >= LEAST_BEAMS]


def _is_column(start: str) -> bool:
    cells = [line.strip(" ,;\t\n") for line in lines_of(start)[:SAMPLE_LINES] if line.strip()]
    numbers = [cell for cell in cells if is_float(cell) and "," not in cell]
    return len(numbers) >= max(LEAST_BEAMS, len(cells) - 5)


class MatrixRecording(MessageRecording):
    form = "matrix of ranges"

    def __init__(self, path: Path, options: TableOptions, start: str) -> None:
        self._source = self._lists if _has_lists(start) else self._rows
        self._before: list[str] = []  # the headings of the columns before and after the ranges
        self._after = 0
        if self._source == self._rows:
            if rows := _wide_rows(start):
                self._find_margins(path, options, rows)
            else:
                self._source = self._column
        super().__init__(path, options, None)

    def _find_margins(self, path: Path, options: TableOptions, rows: list[list[str]]) -> None:
        if options.columns:
            names = [read_key(name)[0] for name in options.columns]
            if "ranges" not in names:
                raise RecordingError(f"{path} has a scan in each row: say --columns time,ranges")
            at = names.index("ranges")
            self._before, self._after = list(options.columns[:at]), len(names) - at - 1
            return
        rows = rows[_is_header(rows[0]) :] or rows
        while len(self._before) < LEAST_BEAMS // 2:
            column = [row[len(self._before)] for row in rows]
            if not _is_beside(column, [row[len(self._before) + 1] for row in rows]):
                break
            self._before.append(
                "time" if as_numbers(column)[0] > 1e8 and not any(self._before) else ""
            )
        while self._after < LEAST_BEAMS // 2 and not is_float(rows[0][-1 - self._after]):
            if len(rows) > 2 and is_float(rows[1][-1 - self._after]):
                break
            self._after += 1

    def _messages(self) -> Iterator[Message]:
        beams = 0
        for place, fields in self._source():
            if isinstance(fields, dict):
                count = len(fields["ranges"])
                beams = beams or count
                if abs(count - beams) > SPREAD * beams:
                    fields = ValueError(f"it has {count:,} ranges, and the first scan {beams:,}")
            yield place, fields

    def _rows(self) -> Iterator[Message]:
        width = 0
        for number, line in enumerate(lines(self.path, self._set_progress), 1):
            try:
                cells = split(line, separator_of(line))
                is_title = not width and (
                    sum(map(is_float, cells[:1000])) < LEAST_BEAMS or _is_header(cells)
                )
                if is_title or not any(cells[1:]) or COMMENT.match(line):
                    continue
                if len(cells) < width and not line.endswith("\n"):
                    raise ValueError("it is truncated")
                width = len(cells)
                fields: Fields = {}
                for heading, cell in zip(self._before, cells, strict=False):
                    put(fields, heading, cell)
                ranges = to_floats(cells[len(self._before) : width - self._after])
                yield f"line {number}", fields | {"ranges": ranges}
            except ValueError as error:
                yield f"line {number}", error

    def _lists(self) -> Iterator[Message]:
        number = 0
        for _, match in matches(chunks(self.path, self._set_progress), LIST):
            if match and OPENS_LIST.match(match[0]):
                number += 1
                try:
                    if match[0][-1] not in "])":
                        raise ValueError("it is truncated")
                    yield f"list {number}", {"ranges": numbers_in(match[0])}
                except ValueError as error:
                    yield f"list {number}", error
            elif match and number and re.fullmatch(r"[\[(]\s*[-\d][^\])]*", match[0][:1000]):
                yield f"list {number + 1}", ValueError("it is truncated")

    def _column(self) -> Iterator[Message]:
        """Each full turn is a scan."""
        unit = ANGLE_UNITS[self._options.unit(ANGLE_FLAG) or "deg"]
        step = abs(self._options.angle_increment or 0) * unit
        beams = max(round(math.tau / step), 1) if step > math.tau / MAX_BEAMS else MAX_BEAMS + 1
        ranges, number = self._numbers(), 0
        while scan := list(islice(ranges, beams)):
            number += 1
            yield f"turn {number}", {"ranges": np.array(scan)}

    def _numbers(self) -> Iterator[float]:
        has_begun = False
        for number, line in enumerate(lines(self.path, self._set_progress), 1):
            cell = line.strip(" ,;\t\n")
            if is_float(cell):
                has_begun = True
                yield to_float(cell)
            elif has_begun and cell and not cell.startswith("#"):
                self._note_fault(f"line {number} is not a number")
                yield math.nan


def _is_header(cells: list[str]) -> bool:
    """Headings such as pandas' 0, 1, 2, or angles, rise evenly as no ranges do."""
    steps = np.diff(as_numbers(cells[2:-1]).clip(-1e9, 1e9))
    return bool(np.ptp(steps) < steps[0] / 10)


def _is_beside(column: list[str], next_column: list[str]) -> bool:
    """Whether a column holds a label, a time or a count, and not the first beam."""
    if not any(map(is_float, column)) and any(column):
        return True
    values, others = (as_numbers(cells).clip(-1e30, 1e30) for cells in (column, next_column))
    steps = np.diff(values)
    is_clock = (
        len(steps) >= 9
        and (steps > 0).all()
        and not (np.abs(values - others) < others / 10).mean() > 0.5
    )
    is_count = len(steps) > 0 and (steps == 1).all() and values[0] in (0, 1)
    return bool(((values > 1e8) & (values < 1e20)).all() or is_clock or is_count)
