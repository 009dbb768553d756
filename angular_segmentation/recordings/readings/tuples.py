"""Readings in brackets, as loggers print them: `[(15, 0.4, 3000.0), (15, 2.9, 3004.0)]`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ..cells import NUMPY_SCALAR, as_numbers, separator_of, to_float
from ..options import TableOptions
from ..recording import DamageError
from ..text import chunks, matches
from .base import Reading, ReadingsRecording, in_blocks
from .sweeps import Rows

PLAIN = r"[^()\[\]{}]{,300}"
# The only brackets within one are those of np.float64(1.5).
TUPLE = re.compile(rf"[(\[]({PLAIN}(?:(?<=\d\d)\([^()]{{1,40}}\){PLAIN}){{,8}})[)\]]")
WIDTHS = range(2, 9)
LEAST_TUPLES = 8
SAMPLE = 20_000  # characters


def has_tuples(start: str) -> bool:
    """Whether they make up most of the text's numbers, as a pose beside each scan does not."""
    sample = start[:SAMPLE]
    inside = [m[1] for m in TUPLE.finditer(sample) if len(_cells(m[1])) in WIDTHS]
    digits, digits_inside = (len(re.findall(r"\d", text)) for text in (sample, "".join(inside)))
    return len(inside) >= LEAST_TUPLES and digits_inside > digits / 3


class TupleRecording(ReadingsRecording):
    """Each list is a scan. Without lists, or with only one, the angles tell the scans apart."""

    form = "log of tuples"

    def __init__(self, path: Path, options: TableOptions, start: str) -> None:
        super().__init__(path, options)
        found = (_cells(match[1]) for match in TUPLE.finditer(start[:SAMPLE]))
        self._width = Counter(len(c) for c in found if len(c) in WIDTHS).most_common(1)[0][0]
        sample = [t for t in _tuples([start]) if len(t[1]) == self._width]
        self._pair = self._name_columns(np.array([as_numbers(t[1]) for t in sample[:2000]]))
        self._says_scans = any("]" in gap and "[" in gap for gap, _ in sample[1:])

    def _blocks(self) -> Iterator[Rows]:
        return in_blocks(self._readings())

    def _readings(self) -> Iterator[Reading]:
        first, second = (column.position for column in self._pair)
        is_new = is_open = False
        for number, (gap, cells) in enumerate(_tuples(chunks(self.path, self._set_progress)), 1):
            if "[" in gap or "]" in gap:
                is_new, is_open = True, gap.rfind("[") > gap.rfind("]")
            if not cells:
                if is_open or "(" in gap:
                    if is_new:  # the scan before the cut is whole
                        yield 0.0, 0.0, True
                    raise DamageError(f"truncated in tuple {number}")
                return
            try:
                if len(cells) != self._width:
                    raise ValueError(f"it has {len(cells)} numbers, not {self._width}")
                one, other = to_float(cells[first]), to_float(cells[second])
                self._check(one)
            except ValueError as error:
                if gap.strip() == "," or len(cells) == self._width:  # unlike a logger's [INFO]
                    self._note_fault(f"tuple {number} was skipped: {error}")
                continue
            yield one, other, is_new and self._says_scans
            is_new = False


def _tuples(text: Iterable[str]) -> Iterator[tuple[str, list[str]]]:
    """Yield the cells of each with the text before it, and at last the rest with no cells."""
    for gap, match in matches(text, TUPLE):
        yield gap, _cells(match[1]) if match else []


def _cells(inside: str) -> list[str]:
    if "(" in inside:
        inside = NUMPY_SCALAR.sub(r"\1", inside)
    separator = "," if ", " in inside else separator_of(inside)
    return inside.split(None if separator == " " else separator) or [""]
