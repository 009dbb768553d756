"""The fields of a LaserScan, under the names that tools and scripts give them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import lru_cache
from typing import Any

from ..cells import to_float
from ..headings import ANGLE_UNITS, LENGTH_UNITS, MAX_HEADING, TIME_UNITS, read_unit, words
from ..recording import to_stamp

SPELLINGS = {
    "ranges": "range distances distance dist dists scan scanranges lidarranges laserranges r beam",
    "angles": "angle bearings thetas",
    "intensities": "intensity",
    "angle_min": "minangle startangle anglestart",
    "angle_max": "maxangle endangle",
    "angle_increment": "angleinc anglestep angularresolution",
    "time_increment": "",
    "scan_time": "",
    "range_min": "minrange",
    "range_max": "maxrange",
    "frame_id": "",
    "topic": "",
    "sec": "secs seconds",
    "nanosec": "nsec nsecs nanosecs nanos nanoseconds",
    "stamp": "",
    "time": "timestamp t",
}
NAMES = {
    way: name for name, ways in SPELLINGS.items() for way in (name.replace("_", ""), *ways.split())
}
PREFIXES = ("field", "msg", "message", "header", "stamp", "timestamp", "time", "scan")
MAX_DEPTH = 20
# A larger count of seconds is in the year 5138, so the clock counts something smaller.
MAX_SECONDS = 1e11

Fields = dict[str, Any]  # by the keys of SPELLINGS; also angle_unit, length_unit and time_unit


class Nest(Enum):
    """The value of a key at which a mapping opens or closes."""

    OPEN, CLOSE = range(2)


def read_key(key: str) -> tuple[str, str]:
    """The field and the unit, or "" for either: `field.header.stamp`, `angleMin`, `ranges_mm`."""
    return _read_key(key) if len(key) < MAX_HEADING else ("", "")


@lru_cache(maxsize=256)
def _read_key(key: str) -> tuple[str, str]:
    parts = words(key.rpartition("/")[2] if not key.endswith(")") else key)
    for start in range(len(parts)):
        rest = parts[start:]
        if "".join(rest) in NAMES:
            return NAMES["".join(rest)], ""
        is_time = rest[-1] in NAMES and rest[0] in PREFIXES  # stamp_sec goes with stamp_nanosec
        if "".join(rest[:-1]) in NAMES and read_unit(rest[-1]) and not is_time:
            return NAMES["".join(rest[:-1])], read_unit(rest[-1])
        if rest[0] not in PREFIXES:
            break
    return "", ""


def put(fields: Fields, key: str, value: Any) -> None:
    name, unit = read_key(key)
    if name:
        fields[name] = value
    for kind, units in (("angle", ANGLE_UNITS), ("length", LENGTH_UNITS), ("time", TIME_UNITS)):
        if unit in units and name != "scan_time" and name != "time_increment":
            fields[f"{kind}_unit"] = unit


def assemble(events: Iterable[tuple[str, Any]]) -> Iterator[Fields]:
    """Yield each mapping that has ranges, with what the mappings around it have said so far."""
    nests: list[tuple[str, Fields]] = [("", {})]
    for key, value in events:
        if value is Nest.OPEN:
            if len(nests) > MAX_DEPTH:
                raise ValueError(f"it is nested more than {MAX_DEPTH} deep")
            nests.append((key, {}))
        elif value is not Nest.CLOSE:
            name = read_key(key)[0]
            # A `scan` or a `distance` beside the ranges is often one number, of another meaning.
            if name not in ("ranges", "angles") or isinstance(value, list) or name in key.lower():
                put(nests[-1][1], key, value)
        else:
            key, own = nests.pop()
            if "ranges" in own:
                yield {k: v for _, outer in nests for k, v in outer.items()} | own
            elif key:  # a header's time is the scan's, but that of a pose beside it is not
                is_header = "".join(words(key)) in PREFIXES
                nests[-1][1].update(
                    (k, v)
                    for k, v in own.items()
                    if is_header or k.startswith(("angle_", "range_"))
                )


def stamp_of(fields: Fields) -> int | None:
    """The header's time in nanoseconds, or else the recorder's, if either is a number."""
    for name in ("sec", "stamp", "time"):
        text = _ungrouped(fields.get(name, ""))
        if not re.fullmatch(r"\d{1,25}(\.\d{,25})?(e\+?\d\d?)?", text, re.IGNORECASE):
            continue
        if name == "sec":
            nanoseconds = to_float(_ungrouped(fields.get("nanosec", 0)))
            return to_stamp(text) + to_stamp(repr(nanoseconds), 1)
        unit = TIME_UNITS.get(fields.get("time_unit", ""))
        likely = (u for u in TIME_UNITS.values() if float(text) * u < MAX_SECONDS * 1e9)
        return to_stamp(text, unit or next(likely, 1))
    return None


def _ungrouped(value: Any) -> str:
    """A spreadsheet may have grouped the thousands of a long count."""
    text = str(value).strip()
    is_grouped = re.fullmatch(r"\d{1,3}(\D\d{3}){2,8}", text)
    return re.sub(r"\D", "", text) if is_grouped else text.replace(",", ".")
