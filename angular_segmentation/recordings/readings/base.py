"""What the readers of single readings share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...results import Floats
from .. import guesses
from ..headings import ANGLE_UNITS, LENGTH_UNITS, Column, coordinates
from ..options import ANGLE_FLAG, LENGTH_FLAG, UNITS, MissingOptionsError, TableOptions
from ..recording import DamageError, Recorded, Recording, RecordingError
from .sweeps import Rows, collect, from_cartesian, from_polar, groups, sweeps

SCALES = LENGTH_UNITS | ANGLE_UNITS
BLOCK_ROWS = 2048
MAX_ANGLE = 1e9  # in any unit

Reading = tuple[float, float, bool]  # its two numbers, and whether it starts a scan


class ReadingsRecording(Recording):
    """A subclass calls `_take_units` when it opens the file, and yields its readings in blocks."""

    def __init__(self, path: Path, options: TableOptions) -> None:
        super().__init__(path)
        self._options = options
        self._says_scans = False  # whether the starts are all there is to go by
        self._is_cut = False

    @abstractmethod
    def _blocks(self) -> Iterator[Rows]:
        """Yield the readings in the file's own units. DamageError loses the scan it falls in."""

    def _stamp(self, time: str) -> int | None:
        return None

    def _take_units(
        self, pair: Sequence[Column], sample: Floats, headings: Sequence[str], named: bool = True
    ) -> tuple[Column, Column]:
        """The two columns with their units. `sample` has their numbers, to advise by."""
        self._is_polar = pair[0].role == "angle"
        flags = (ANGLE_FLAG if self._is_polar else LENGTH_FLAG, LENGTH_FLAG)
        problems, guess, units = [], {}, []
        if not named:
            problems.append("no header names angle and range, or x and y")
            guess["--columns"] = ",".join(headings)
        likely = {
            ANGLE_FLAG: guesses.angle_unit(sample[:, 0]),
            LENGTH_FLAG: guesses.length_unit(sample[:, 1] if self._is_polar else sample),
        }
        for column, flag in zip(pair, flags, strict=True):
            try:
                unit = self._options.unit(flag, column.unit, f"column {column.heading!r}")
            except RecordingError as error:
                raise RecordingError(f"{self.path}: {error}") from None
            if not unit and flag not in guess:
                guess[flag] = likely[flag]
                if named:
                    problems.append(
                        f"the unit of column {column.heading!r} is ambiguous: "
                        f"give {flag} with one of {', '.join(UNITS[flag])}"
                    )
            units.append(unit or likely[flag])
        may_be_mirrored = self._options.clockwise is None and guesses.is_rplidar(headings, *units)
        if problems:
            words = [word for option in guess.items() for word in option]
            words += ["--clockwise"] * may_be_mirrored
            raise MissingOptionsError(self.path, "; ".join(problems), words)
        if may_be_mirrored:
            self._doubt(
                "it looks like an RPLIDAR's log, whose angles run clockwise, so the result may be "
                "mirrored: give --clockwise or --no-clockwise"
            )
        self._scales = np.array([SCALES[unit] for unit in units])
        if self._options.clockwise:
            self._scales[0 if self._is_polar else 1] *= -1
        return pair[0]._replace(unit=units[0]), pair[1]._replace(unit=units[1])

    def _name_columns(self, sample: Floats) -> tuple[Column, Column]:
        """For rows of numbers with no header."""
        headings = self._options.columns or guesses.columns(sample)
        pair = coordinates(headings)
        if pair is None:
            raise RecordingError(f"{self.path}: --columns must name angle and range, or x and y")
        if len(headings) != sample.shape[1]:
            counts = f"{len(headings)} columns, and its readings have {sample.shape[1]}"
            raise RecordingError(f"{self.path}: --columns names {counts}")
        numbers = sample[:, [column.position for column in pair]]
        return self._take_units(pair, numbers, headings, bool(self._options.columns))

    def _read(self) -> Iterator[Recorded]:
        self._is_cut = False
        build = from_polar if self._is_polar else from_cartesian
        previous = None
        for index, rows in enumerate(self._scans()):
            if previous:
                yield previous
            time = str(next(filter(None, rows.times))) if rows.times[-1] else ""
            previous = build(rows.values, self._stamp_or_count(self._stamp(time), index))
        if previous and not self._is_cut:
            yield previous

    def _scans(self) -> Iterator[Rows]:
        for pieces in groups(self._scaled()):
            if self._says_scans:
                yield collect(pieces)
            else:
                yield from sweeps(pieces, self._is_polar)

    def _scaled(self) -> Iterator[Rows]:
        try:
            for block in self._blocks():
                yield block._replace(values=block.values * self._scales)
        except DamageError as error:
            self._is_cut = True
            self._note_fault(str(error))

    def _check(self, first: float) -> None:
        if self._is_polar and not abs(first) < MAX_ANGLE:
            raise ValueError("it has no angle")


def in_blocks(readings: Iterator[Reading]) -> Iterator[Rows]:
    held: list[Reading] = []

    def block() -> Rows:
        table = np.array(held, np.float64).reshape(-1, 3)
        held.clear()
        return Rows(table[:, :2], table[:, 2] > 0, np.zeros(len(table), "U1"))

    try:
        for reading in readings:
            held.append(reading)
            if len(held) == BLOCK_ROWS:
                yield block()
    except DamageError:
        yield block()
        raise
    yield block()
