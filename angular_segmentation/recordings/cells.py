"""Splits a line into cells, and reads long lists of numbers that a program wrote."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from ..parameters import MAX_BEAMS
from ..results import Floats

SEPARATORS = ("\t", ";", "|", ",", " ")
MAX_CELLS = 2 * MAX_BEAMS + 100  # ranges, intensities and the other fields
MISSING = {"", "-", "--", "na", "n/a", "#n/a", "null", "none", "nan", "-nan", "#num!"}
WORDS = dict.fromkeys((*MISSING, ".nan", "~", "-nan(ind)"), math.nan) | {
    ".inf": math.inf,
    "∞": math.inf,
    "-.inf": -math.inf,
}
COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?])")  # unlike a spreadsheet's error, such as #DIV/0!
OPEN_QUOTE = re.compile(r'(^|[\t;|, ])"[^"]*(""[^"]*)*$')
NUMPY_SCALAR = re.compile(r"np\.\w{1,9}\(([^()]{1,40})\)")  # in a list that NumPy 2 filled
CUT = (
    "its ranges are cut short with `...`: record with `ros2 topic echo --full-length`, "
    "or have the script write whole lists"
)
LEFT_OUT = "its ranges were left out: record without --no-arr or --noarr"


def join_quoted(lines: Iterator[str], most: int) -> Iterator[str]:
    """Join the lines of a cell that has line breaks. Empty ones follow, to keep the numbering."""
    for line in lines:
        parts = [line]
        if line.count('"') % 2 and OPEN_QUOTE.search(line[-MAX_CELLS:]):
            quotes = 1
            for part in islice(lines, most):
                parts.append(part)
                quotes += part.count('"')
                if quotes % 2 == 0:
                    parts = ["".join(parts).replace("\n", " ") + "\n"] + ["\n"] * (len(parts) - 1)
                if quotes % 2 == 0 or len(part) > MAX_CELLS:
                    break
        yield from parts


def split(line: str, separator: str) -> list[str]:
    """The cells of a line. Raises ValueError if it has none to speak of."""
    if separator == " ":
        line = " ".join(line.split(maxsplit=MAX_CELLS + 1)) if line.isascii() else _spaced(line)
    if line.count(separator) > MAX_CELLS:
        raise ValueError(f"it has more than {MAX_CELLS:,} cells")
    if '"' not in line:
        cells = line.split(separator)
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise ValueError(str(error)) from None
    return [cell.strip() for cell in cells]


def separator_of(line: str) -> str:
    """Of a line of many numbers or headings. Commas may be decimal marks, one to a number."""
    line = line.strip()
    commas = line.count(",")
    other = max(";|\t", key=line.count)
    if line.count(other) >= max(commas / 2, 1) and not re.search(r",\s", line):
        return other
    if (
        " " in line
        and line.count(" ") + 1 >= commas
        and not re.search(r",(?!\d)|\.\d+,|,\d+\.", line)
    ):
        return " "
    return "," if commas else " "


def numbers_in(text: str) -> Floats:
    """The numbers of a list, with or without its brackets."""
    if "<" in text and "type:" in text:
        raise ValueError(LEFT_OUT)
    if "np." in text:
        text = NUMPY_SCALAR.sub(r"\1", text)
    text = text[text.rfind("[") + 1 :].partition("]")[0].replace("\n", " ").strip("()\"' \t,;")
    return to_floats(split(text, separator_of(text)) if text else [])


def to_floats(cells: Sequence[Any]) -> Floats:
    """Raises ValueError, which names the cell, unless each is a number or says that it has none."""
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except (ValueError, TypeError):
        return np.fromiter(map(to_float, cells), np.float64, len(cells))


def to_float(cell: Any) -> float:
    try:
        return float(cell)
    except (ValueError, TypeError):
        return _unusual_float(cell)


def _unusual_float(cell: Any) -> float:
    if not isinstance(cell, str | float | None):
        raise ValueError("it has a list where a number belongs")
    word = str(cell).strip(" '\"").lower()
    try:
        return (
            WORDS[word] if word in WORDS else float(word.replace(",", ".").replace("\u2212", "-"))
        )
    except ValueError:
        if word == "..." or word.startswith(("<sequence", "<array")):
            raise ValueError(CUT if word == "..." else LEFT_OUT) from None
        raise ValueError(f"{cell!s:.40} is not a number") from None


def as_numbers(cells: Sequence[str]) -> Floats:
    """With NaN for whatever is no number."""
    return np.array([to_float(cell) if is_float(cell) else math.nan for cell in cells])


def is_float(cell: str) -> bool:
    """Whether it is a number, or a word for none. An empty cell is neither."""
    try:
        to_float(cell)
    except ValueError:
        return False
    return bool(cell)


def _spaced(line: str) -> str:
    """A no-break space groups thousands, so it does not separate cells."""
    return re.sub("[ \t]+", " ", line.strip())
