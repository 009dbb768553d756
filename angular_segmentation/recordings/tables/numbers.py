"""Numbers with a decimal point or a decimal comma, and perhaps with their thousands grouped."""

from __future__ import annotations

import re
import unicodedata

from ..cells import MISSING
from ..headings import read_unit

# Only in these can a lidar's reading reach a thousand.
SMALL_UNITS = ("mm", "cm", "in")
MAX_NUMBER = 100  # characters
INFINITE = {"inf", "infinity", "∞"}
LOOKALIKES = str.maketrans("\u2212\u2013\u2019\u00ba", "--'°")
ACCOUNTING_NEGATIVE = re.compile(r"^\((\d.*)\)$|^(\d.*)-$")
NUMBER_AND_UNIT = re.compile(r"([-+]?[\d.,' ]*\d[.,]?(?:e[-+]?\d+)?)\s*(\D*)")
EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?")
SWAP_MARKS = str.maketrans(".,", ",.")


class AmbiguousNumberError(ValueError):
    """A number can be read in two ways, and nothing else in the table says which."""


def is_number(cell: str) -> bool:
    match = NUMBER_AND_UNIT.fullmatch(_clean(cell))
    return match is not None and (not match[2] or bool(read_unit(match[2])))


def is_missing(cell: str) -> bool:
    """Whether the cell says that there was no return."""
    return _clean(cell) in MISSING or _clean(cell).lstrip("+-") in INFINITE


def unit_in(cell: str) -> str:
    match = NUMBER_AND_UNIT.fullmatch(_clean(cell))
    return read_unit(match[2]) if match else ""


class NumberReader:
    """Reads the numbers of one table, which all have the same decimal mark."""

    def __init__(self, mark: str | None) -> None:
        self.mark = mark

    def learn(self, cell: str, unit: str) -> None:
        """Take the decimal mark from this cell, if it is still unknown and the cell settles it."""
        match = None if self.mark else NUMBER_AND_UNIT.fullmatch(_clean(cell))
        if match and not (unit in SMALL_UNITS and EITHER_WAY.fullmatch(match[1])):
            marks = re.findall("[.,]", match[1])
            if marks and marks.count(marks[-1]) == 1:
                self.mark = marks[-1]

    def read(self, cell: str, unit: str) -> str:
        """The number as Python spells it, or ValueError."""
        if self.mark == "." and PLAIN.fullmatch(cell):  # nearly every cell, so first
            return cell
        if is_missing(cell):
            return "nan"
        match = NUMBER_AND_UNIT.fullmatch(_clean(cell))
        if not match or (match[2] and read_unit(match[2]) != unit):
            raise ValueError(f"{cell[:MAX_NUMBER]!r} is not a number in {unit}")
        self.learn(cell, unit)
        if not self.mark and EITHER_WAY.fullmatch(match[1]):
            raise AmbiguousNumberError(
                f"{cell!r} may have a decimal mark or a thousands separator; "
                "give --decimal point or --decimal comma"
            )
        number = match[1].translate(SWAP_MARKS) if self.mark == "," else match[1]
        if unit in SMALL_UNITS and GROUPED.fullmatch(number):
            return re.sub("[,' ]", "", number)
        if not PLAIN.fullmatch(number):
            mark = "comma" if self.mark == "," else "point"
            raise ValueError(f"{cell!r} is not a number with a decimal {mark}")
        return number


def _clean(cell: str) -> str:
    if len(cell) > MAX_NUMBER:
        return "too long"
    # A leading apostrophe, or ="1.5", is how a spreadsheet keeps a number as text.
    cell = unicodedata.normalize("NFKC", cell.translate(LOOKALIKES)).strip(" \t'\"=")
    return ACCOUNTING_NEGATIVE.sub(r"-\1\2", cell).lower()
