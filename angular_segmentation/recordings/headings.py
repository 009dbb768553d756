"""What a column holds, and in which unit, going by its heading."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

LENGTH_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
ANGLE_UNITS = {"rad": 1.0, "deg": math.pi / 180}
TIME_UNITS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}  # in nanoseconds

# The likeliest name for each role comes first, and wins if a table has several.
NAMES = {
    "angle": ("angle", "angles", "bearing", "azimuth", "theta", "θ", "phi", "φ"),
    "range": ("range", "ranges", "distance", "distances", "dist", "r", "rho", "ρ", "radius"),  # noqa: RUF001
    "x": ("x",),
    "y": ("y",),
    "z": ("z",),
    "scan": ("scan", "sweep", "turn", "revolution", "frame"),
    "time": ("stamp", "timestamp", "time", "t"),
}
COORDINATES = (("angle", "range"), ("x", "y"))
MAX_HEADING = 200  # characters
_ROLES = {name: role for role, names in NAMES.items() for name in names}
_COUNTER_WORDS = ("", "id", "index", "idx", "number", "num", "no", "nr")
_SPELLINGS = {
    "m": "meter meters metre metres",
    "cm": "centimeter centimeters centimetre centimetres",
    "mm": "millimeter millimeters millimetre millimetres",
    "in": "inch inches",
    "ft": "foot feet",
    "rad": "rads radian radians",
    "deg": "° degs degree degrees",
    "s": "sec secs second seconds",
    "ms": "msec millisecond milliseconds",
    "us": "μs usec microsecond microseconds",
    "ns": "nsec nanosecond nanoseconds",
}
_UNITS = {word: unit for unit, ways in _SPELLINGS.items() for word in (unit, *ways.split())}


class Column(NamedTuple):
    position: int
    heading: str
    role: str  # a key of NAMES
    rank: tuple[bool, int]  # the lowest is the likeliest column for its role
    unit: str  # a key of one of the tables of units, or "" if the heading names none


def read_heading(position: int, heading: str) -> Column | None:
    """Understand `angle_deg`, `Range (mm)`, `x/m`, `distance in cm`, `angleRad` and the like."""
    if heading[:1].isdigit():  # most cells that are tried, so they leave early
        return None
    name, *rest = words(heading) or [""]
    if name not in _ROLES:  # run together, as in ANGLEDEG
        splits = ((name[:cut], name[cut:]) for cut in range(2, len(name)))
        name, *rest = next((s for s in splits if s[0] in _ROLES and s[1] in _UNITS), [name, *rest])
    role = _ROLES.get(name)
    if role is None:
        return None
    if role == "scan":
        # A frame_id is a coordinate frame, and a scan_time a duration.
        if " ".join(rest) not in _COUNTER_WORDS or (name, rest) == ("frame", ["id"]):
            return None
        rest = []
    unit = read_unit(" ".join(rest))
    # What follows may be an unknown unit, or make it another column: angle_min, range_error.
    is_doubtful = bool(rest) and not unit
    if is_doubtful and (len(rest) > 1 or role == "time"):
        return None
    return Column(position, heading, role, (is_doubtful, NAMES[role].index(name)), unit)


def choose_columns(headings: Sequence[str]) -> dict[str, Column]:
    """The likeliest column for each role."""
    columns = filter(None, (read_heading(*numbered) for numbered in enumerate(headings)))
    ranked = sorted(columns, key=lambda column: (column.rank, column.position), reverse=True)
    return {column.role: column for column in ranked}


def coordinates(headings: Sequence[str]) -> tuple[Column, Column] | None:
    """The columns of angle and range, or else those of x and y."""
    found = choose_columns(headings)
    return next(((found[a], found[b]) for a, b in COORDINATES if a in found and b in found), None)


def read_unit(text: str) -> str:
    """The unit that the text names and nothing else, or ""."""
    match [] if text[:1].isdigit() else words(text):
        case [word] | ["in", word]:
            return _UNITS.get(word, "")
    return ""


def words(text: str) -> list[str]:
    text = re.sub("[º˚]", "°", text[:MAX_HEADING])  # typed for a degree sign
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W_]+|°", text.casefold())
