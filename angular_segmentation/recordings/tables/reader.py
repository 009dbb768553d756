"""The scans of a table."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, groupby, islice
from pathlib import Path

from ..recording import DEFAULT_PERIOD, DamageError, Recorded, Recording, RecordingError, to_stamp
from ..text import lines
from .columns import ANGLE_UNITS, LENGTH_UNITS, TIME_UNITS, Column
from .layout import TableOptions, find_layout, join_quoted, split
from .numbers import AmbiguousNumberError, NumberReader
from .sweeps import Row, collect, from_cartesian, from_polar, sweeps

SAMPLE_LINES = 2000
ROWS_OF_A_TIME = 16  # fewer rows that share a time are beams that a coarse clock stamped alike
LATEST_STAMP = 10**20  # ns; the year 5138, or 1973 if milliseconds were taken for seconds
WORD = re.compile(r"[^\W_]")  # which an empty row and a ruled line lack
COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?])")  # unlike a spreadsheet's error, such as #DIV/0!
SCALES = LENGTH_UNITS | ANGLE_UNITS


class TableRecording(Recording):
    """One reading to a row."""

    def __init__(self, path: Path, options: TableOptions) -> None:
        super().__init__(path)
        sample = list(islice(self._until_damage(join_quoted(lines(path))), SAMPLE_LINES))
        try:
            self._layout = find_layout(sample, options)
        except ValueError as error:
            raise RecordingError(f"{path}: {self._first_fault or error}") from None
        self._preamble = {line.strip() for line in sample[: self._layout.first_row]}
        self._numbers = NumberReader(options.decimal_mark)
        for line in sample[self._layout.first_row :]:
            with suppress(ValueError, IndexError):
                cells = split(line, self._layout.separator)
                for column in self._layout.coordinates:
                    self._numbers.learn(cells[column.position], column.unit)
        if self._layout.separator == "," and not any('"' in line for line in sample):
            self._numbers.mark = "."  # a decimal comma would have needed quotes
        self._is_polar = self._layout.coordinates[0].role == "angle"
        self._is_cut = False

    def _read(self) -> Iterator[Recorded]:
        self._is_cut = False
        build = from_polar if self._is_polar else from_cartesian
        previous = None
        for index, rows in enumerate(self._scans()):
            if previous:
                yield previous
            stamp = next((row.stamp for row in rows if row.stamp is not None), None)
            previous = build(rows, index * DEFAULT_PERIOD if stamp is None else stamp)
        if previous and not self._is_cut:
            yield previous

    def _scans(self) -> Iterator[list[Row]]:
        rows = self._rows()
        start = list(islice(rows, ROWS_OF_A_TIME))
        by_time = not self._layout.scan and len({row.time for row in start}) == 1
        for _, group in groupby(chain(start, rows), lambda row: row.time if by_time else row.scan):
            if self._is_polar and not self._layout.scan:
                yield from sweeps(group)
            else:
                yield collect(group)

    def _rows(self) -> Iterator[Row]:
        numbered = enumerate(join_quoted(lines(self.path, self._set_progress)), 1)
        above = Row(0.0, 0.0, "", "", None)
        try:
            for number, line in islice(numbered, self._layout.first_row, None):
                try:
                    if row := self._row(line, above):
                        above = row
                        yield row
                except AmbiguousNumberError as error:
                    raise RecordingError(f"{self.path}: line {number}: {error}") from None
                except ValueError as error:
                    if line.strip() in self._preamble:  # files that were joined
                        continue
                    if not line.endswith("\n"):
                        raise DamageError(f"truncated in line {number}: {error}") from None
                    self._note_fault(f"line {number} was skipped: {error}")
        except DamageError as error:
            self._is_cut = True
            self._note_fault(str(error))

    def _row(self, line: str, above: Row) -> Row | None:
        layout = self._layout
        cells = split(line, layout.separator)
        if not WORD.search(line) or COMMENT.match(line):
            return None
        if any(cells[layout.width :]):
            raise ValueError(f"it has {len(cells)} cells for {layout.width} columns")
        first, second = (
            float(self._numbers.read(_cell(cells, column), column.unit)) * SCALES[column.unit]
            for column in layout.coordinates
        )
        if self._is_polar and not math.isfinite(first):
            raise ValueError("it has no angle")
        # People write a scan's number and time on its first row only.
        scan = _cell(cells, layout.scan) or above.scan
        time, stamp = _cell(cells, layout.time) or above.time, above.stamp
        if layout.time and layout.time.unit and time != above.time:
            unit = layout.time.unit
            stamp = to_stamp(self._numbers.read(time, unit), TIME_UNITS[unit])
            if stamp > LATEST_STAMP:
                raise AmbiguousNumberError(
                    f"the time {time} is too large to be in {unit}; "
                    "name its unit in the heading, as in stamp_ms or stamp_ns"
                )
        return Row(first, second, scan, time, stamp)


def _cell(cells: list[str], column: Column | None) -> str:
    if column and column.position >= len(cells):
        raise ValueError(f"it ends before column {column.heading!r}")
    return cells[column.position] if column else ""
