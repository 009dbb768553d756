"""What the RPLIDAR SDK's frame_grabber and RoboStudio save: a title, a count and one turn."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..cells import separator_of, split, to_float
from ..options import TableOptions
from ..recording import DamageError
from ..text import lines
from .base import Reading, ReadingsRecording, in_blocks
from .labelled import as_rplidar
from .sweeps import Rows

TITLE = re.compile(r'^[ \t"]*#? ?(RPLIDAR SCAN DATA|Angule\W+Distance)', re.I | re.MULTILINE)
COUNT = re.compile(r"COUNT ?= ?(\d{1,9})", re.IGNORECASE)
ROW = re.compile(r'\s*"?[-+.]?\d')


def is_grabbed(start: str) -> bool:
    """A table whose header names units is no longer the SDK's, whatever its title says."""
    top = start[:2000]
    return bool(TITLE.search(top)) and not re.search(r"(?i)(angle|dist\w*) ?[(\[_]", top)


class GrabberRecording(ReadingsRecording):
    """Files may have been joined: each title starts a scan."""

    form = "RPLIDAR frame_grabber file"

    def __init__(self, path: Path, options: TableOptions, start: str) -> None:
        super().__init__(path, replace(as_rplidar(options), columns=("angle", "range")))
        self._name_columns(np.empty((0, 2)))
        self._says_scans = COUNT.search(start) is not None

    def _blocks(self) -> Iterator[Rows]:
        return in_blocks(self._readings())

    def _readings(self) -> Iterator[Reading]:
        is_new, left, number = False, 0, 0
        for number, line in enumerate(lines(self.path, self._set_progress), 1):
            if not ROW.match(line):
                if count := COUNT.search(line):
                    if left > 0:
                        self._note_fault(f"the scan above line {number} lacks {left} readings")
                    is_new, left = True, int(count[1])
                continue
            if left > 1 and not line.endswith("\n"):
                break
            left -= 1
            try:
                cells = split(line, separator_of(line))
                if len(cells) < 2:
                    raise ValueError("it has no range")
                angle, distance = to_float(cells[0]), to_float(cells[1])
                self._check(angle)
            except ValueError as error:
                self._note_fault(f"line {number} was skipped: {error}")
                continue
            yield angle, distance, is_new
            is_new = False
        if left > 0:
            if is_new:  # the scan before the cut is whole
                yield 0.0, 0.0, True
            raise DamageError(f"truncated in line {number}: {left} readings are missing")
