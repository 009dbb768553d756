"""The scans of a table."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import numpy as np

from ...results import Floats
from ..cells import COMMENT, SEPARATORS, as_numbers, is_float, join_quoted, split
from ..headings import MAX_HEADING, TIME_UNITS, Column, coordinates
from ..options import TableOptions
from ..readings.base import ReadingsRecording
from ..readings.sweeps import Rows, bearings
from ..recording import DamageError, RecordingError, to_stamp
from ..text import OPENING, lines_of, pages
from .layout import find_layout, headers
from .numbers import AmbiguousNumberError, NumberReader
from .pages import LATEST_STAMP, Page, changes, plain_page

SAMPLE_LINES = 2000
MAX_ROW = 20_000  # characters
MAX_LINES_OF_A_CELL = 20
ROWS_OF_A_TIME = 16  # fewer rows that share a time are beams that a coarse clock stamped alike
WORD = re.compile(r"[^\W_]")  # which an empty row and a ruled line lack


def first_lines(start: str) -> list[str]:
    """The whole lines of the opening of a file, with those too long for a table's left empty."""
    lines = lines_of(start if len(start) < OPENING else start[: start.rfind("\n") + 1])
    joined = join_quoted(iter(lines[:SAMPLE_LINES]), MAX_LINES_OF_A_CELL)
    return [line if len(line) <= MAX_ROW else "\n" for line in joined]


class TableRecording(ReadingsRecording):
    """One reading to a row."""

    def __init__(self, path: Path, options: TableOptions, start: str) -> None:
        super().__init__(path, options)
        sample = first_lines(start)
        layout = find_layout(sample, options.columns) or self._refuse(sample)
        rows = [split(line, layout.separator) for line in sample[layout.first_row :]]
        pair = self._take_units(
            layout.coordinates, _numbers(rows, *layout.coordinates), layout.headings
        )
        self.form = f"table of {pair[0].role} and {pair[1].role}"
        self._layout = layout._replace(coordinates=pair)
        self._says_scans = layout.scan is not None
        self._preamble = {line.strip() for line in sample[: layout.first_row]}
        self._numbers = NumberReader(options.decimal_mark)
        for cells in rows:
            for column in pair:
                with suppress(IndexError):
                    self._numbers.learn(cells[column.position], column.unit)
        if layout.separator == "," and not any('"' in line for line in sample):
            self._numbers.mark = "."  # a decimal comma would have needed quotes
        if layout.z and not self._is_polar:
            y, z = np.nan_to_num(_numbers(rows, pair[1], layout.z), posinf=0, neginf=0).T
            if len(z) and np.ptp(z) > np.ptp(y) / 10:
                self._doubt("its z varies and is ignored: save it as PCD to take a band of height")

    def _refuse(self, sample: list[str]) -> NoReturn:
        if self._options.columns and not coordinates(self._options.columns):
            raise RecordingError(f"{self.path}: --columns must name angle and range, or x and y")
        numbers = _rows_of_numbers(sample)
        if self._options.columns or (not len(numbers) and next(headers(sample, ()), None)):
            raise RecordingError(f"{self.path}: the table has no rows of numbers in its columns")
        if len(numbers):
            self._name_columns(numbers)  # which raises, with advice
        shown = next((line.strip() for line in sample if line.strip()), "")[:60]
        raise RecordingError(
            f"{self.path} holds no scans in a known form: no header names angle and range, or x "
            f"and y, and it has no rows of numbers" + f". It starts with {shown!r}" * bool(shown)
        )

    def _stamp(self, time: str) -> int | None:
        unit = self._layout.time.unit if self._layout.time else ""
        return to_stamp(self._numbers.read(time, unit), TIME_UNITS[unit]) if unit and time else None

    def _blocks(self) -> Iterator[Rows]:
        by_time, above = None, ""
        for page in self._pages():
            if not len(page.values):
                continue
            if by_time is None:
                by_time = not self._layout.scan and self._is_by_time(page)
            keys = page.times if by_time else page.scans
            starts = np.zeros(len(keys), bool)
            starts[0], starts[changes(keys)], above = keys[0] != above, True, keys[-1]
            yield Rows(page.values, starts, page.times)

    def _is_by_time(self, page: Page) -> bool:
        """Whether the rows that share a time make a scan, and not a slice that arrived at once."""
        angles = np.nan_to_num(page.values[:, 0] if self._is_polar else bearings(page.values))
        parts = np.split(angles, changes(page.times))
        if len(parts) <= 2:
            return len(parts) == 1 or len(parts[0]) >= ROWS_OF_A_TIME
        half = np.ptp(angles) / 2
        wide = [part for part in parts[:-1] if len(part) >= ROWS_OF_A_TIME and np.ptp(part) >= half]
        return 2 * len(wide) >= len(parts) - 1

    def _pages(self) -> Iterator[Page]:
        number, above = 1, ("", "")
        texts = pages(self.path, self._set_progress)
        for text in texts:
            damage = None
            if text.count('"') % 2:  # a cell may go on in the next page
                try:
                    text += next(texts, "")
                except DamageError as error:
                    damage = error
            count = text.count("\n")
            title = min(max(self._layout.first_row + 1 - number, 0), count)
            text = text.split("\n", title)[-1]
            page = plain_page(text, self._layout, self._numbers.mark)
            if page is None:
                page, cut = self._careful_page(text, number + title, above)
                damage = damage or cut
            yield page
            if damage:
                raise damage
            number += count
            if len(page.values):
                above = str(page.scans[-1]), str(page.times[-1])

    def _careful_page(
        self, text: str, first: int, above: tuple[str, str]
    ) -> tuple[Page, DamageError | None]:
        """The page's good rows, and the damage that ends the table."""
        values, keys, damage = [], [], None
        for number, line in enumerate(
            join_quoted(iter(lines_of(text)), MAX_LINES_OF_A_CELL), first
        ):
            if not WORD.search(line) or COMMENT.match(line):
                continue
            try:
                reading, above = self._row(line, above)
                values.append(reading)
                keys.append([key[:MAX_HEADING] for key in above])
            except AmbiguousNumberError as error:
                raise RecordingError(f"{self.path}: line {number}: {error}") from None
            except ValueError as error:
                if line.strip() in self._preamble:  # files that were joined
                    continue
                if line.endswith("\n"):
                    self._note_fault(f"line {number} was skipped: {error}")
                else:
                    damage = DamageError(f"truncated in line {number}: {error}")
        scans, times = np.array(keys, str).reshape(-1, 2).T
        return Page(np.reshape(values, (-1, 2)), scans, times), damage

    def _row(self, line: str, above: tuple[str, str]) -> tuple[list[float], tuple[str, str]]:
        """Its two numbers, and its scan and time."""
        layout = self._layout
        if len(line) > MAX_ROW:
            raise ValueError(f"it is longer than {MAX_ROW:,} characters")
        cells, width = split(line, layout.separator), len(layout.headings)
        if any(cells[width:]):
            raise ValueError(f"it has {len(cells)} cells for {width} columns")
        values = [float(self._numbers.read(_cell(cells, c), c.unit)) for c in layout.coordinates]
        self._check(values[0])
        # People write a scan's number and time on its first row only.
        scan, time = _cell(cells, layout.scan) or above[0], _cell(cells, layout.time) or above[1]
        if layout.time and time != above[1] and (self._stamp(time) or 0) > LATEST_STAMP:
            raise AmbiguousNumberError(
                f"the time {time} is too large to be in {layout.time.unit}; "
                "name its unit in the heading, as in stamp_ms or stamp_ns"
            )
        return values, (scan, time)


def _cell(cells: list[str], column: Column | None) -> str:
    if column and column.position >= len(cells):
        raise ValueError(f"it ends before column {column.heading!r}")
    return cells[column.position] if column else ""


def _numbers(rows: list[list[str]], one: Column, other: Column) -> Floats:
    whole = (row for row in rows[:500] if len(row) > max(one.position, other.position))
    return as_numbers([row[c.position] for row in whole for c in (one, other)]).reshape(-1, 2)


def _rows_of_numbers(lines: list[str]) -> Floats:
    """The rows of the commonest shape that has two numbers or more."""
    best: list[list[str]] = []
    for separator in SEPARATORS:
        rows = [split(line.rstrip(f"{separator}\n"), separator) for line in lines[:1000]]
        rows = [row for row in rows if len(row) < 100 and sum(map(is_float, row)) > 1]
        for width, count in Counter(map(len, rows)).most_common(1):
            if count > len(best):
                best = [row for row in rows if len(row) == width]
    return np.array([as_numbers(row) for row in best])
