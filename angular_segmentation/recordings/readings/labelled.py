"""Readings whose numbers each follow a name: `theta: 0.40 Dist: 03000.00`, or JSON objects."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..cells import to_float
from ..headings import Column, coordinates, read_unit
from ..options import TableOptions
from ..recording import DamageError
from ..text import chunks, matches
from .base import Reading, ReadingsRecording, in_blocks
from .sweeps import Rows

IS = r"""["']?[ \t]{,9}[:=][ \t"]{,20}"""
NUMBER = r"[-+]?(?:\d{1,30}(?:[.,]\d{1,30})?(?:e[-+]?\d{1,3})?|inf(?:inity)?|nan)|null|none"
LABEL = re.compile(
    rf"(?<!\w)([^\W\d]\w{{,30}}(?: ?[(\[][\w°]{{1,12}}[)\]])?){IS}(?:{NUMBER})"
    rf"(?: ?([a-z°]{{1,12}})(?![\w(\[]|{IS}))?",  # a unit, unless it is the next name
    re.IGNORECASE,
)
LEAST_READINGS = 8
SDK_LABELS = ["theta", "dist"]  # of the RPLIDAR SDK's ultra_simple and simple_grabber


class Labels(NamedTuple):
    names: list[str]  # all that most readings have, in their order
    pair: tuple[Column, Column]


def find_labels(start: str) -> Labels | None:
    found = [(name.lower(), unit) for name, unit in LABEL.findall(start[:20_000])]
    counts = Counter(name for name, _ in found)
    least = max(max(counts.values(), default=0) / 2, LEAST_READINGS)
    names = [name for name, count in counts.items() if count >= least]
    pair = coordinates(names)
    if pair is None:
        return None
    units = {name: read_unit(unit) for name, unit in found}
    first, second = (c._replace(unit=c.unit or units[c.heading]) for c in pair)
    return Labels(names, (first, second))


class LabelledRecording(ReadingsRecording):
    form = "log of named readings"

    def __init__(self, path: Path, options: TableOptions, start: str, labels: Labels) -> None:
        pair = labels.pair
        if [column.heading for column in pair] == SDK_LABELS:
            self.form = "RPLIDAR SDK output"
            options = as_rplidar(options)
        super().__init__(path, options)
        one, other = (rf"(?<!\w){re.escape(column.heading)}{IS}" for column in pair)
        self._label = re.compile(f"{one}|{other}", re.IGNORECASE)
        # One reading is on one line, or within one pair of braces.
        within = "[^{}]" if start.lstrip()[:1] in "[{" and "{" in start[:200] else "[^\n{}]"
        between = rf"(?![\w.]*\d)(?:(?!{one}|{other}){within}){{,200}}?"
        first, second = f"{one}(?P<first>{NUMBER})", f"{other}(?P<second>{NUMBER})"
        orders = (f"{first}{between}{second}", f"{second}{between}{first}")
        patterns = (re.compile(rf"{order}(?![\w.]*\d)", re.IGNORECASE) for order in orders)
        self._pattern = max(patterns, key=lambda pattern: len(pattern.findall(start[:20_000])))
        sample = list(matches([start], self._pattern))[:-1]
        numbers = [
            [to_float(match["first"]), to_float(match["second"])] for _, match in sample if match
        ]
        self._take_units(pair, np.reshape(numbers, (-1, 2)), labels.names)
        self._says_scans = any(_starts_list(gap) for gap, _ in sample[1:])

    def _blocks(self) -> Iterator[Rows]:
        return in_blocks(self._readings())

    def _readings(self) -> Iterator[Reading]:
        found = matches(chunks(self.path, self._set_progress), self._pattern)
        for number, (gap, match) in enumerate(found, 1):
            is_broken = self._label.search(gap)
            if match is None:
                if is_broken:
                    raise DamageError(f"truncated in reading {number}")
                return
            first, second = to_float(match["first"]), to_float(match["second"])
            try:
                self._check(first)
                yield first, second, self._says_scans and _starts_list(gap)
            except ValueError as error:
                self._note_fault(f"reading {number} was skipped: {error}")
            if is_broken and number > 1:  # a terminal's log may start anywhere
                self._note_fault(f"what comes before reading {number} is no whole reading")


def as_rplidar(options: TableOptions) -> TableOptions:
    """Degrees clockwise and millimetres, unless the user says otherwise."""
    return replace(
        options,
        angle_unit=options.angle_unit or "deg",
        length_unit=options.length_unit or "mm",
        clockwise=options.clockwise is not False,
    )


def _starts_list(gap: str) -> bool:
    return "[" in gap and re.search(r"\[\s*\{", gap) is not None
