"""CSV with a scan in each row: bagpy, `rostopic echo -p`, `ros2 topic echo --csv` and scripts."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..cells import COMMENT, CUT, LEFT_OUT, is_float, join_quoted, separator_of, split
from ..headings import MAX_HEADING
from ..options import TableOptions
from ..text import lines, lines_of
from .base import SPREAD, Message, MessageRecording, fits_its_angles
from .fields import Fields, put, read_key

ARRAYS = ("ranges", "angles", "intensities")
NUMBERED = re.compile(r"(.*?)[_.\[ ]?(\d{1,7})\]?")
LIST = re.compile(r'"?(?:array\((?:.\w., )?)?(\[[^\[\]]*\]|\([^()]*\))(?:, dtype=\w+)?\)?"?')
OPENS_LIST = re.compile(r"[\[(] *(?:(?:[-\d][-+.\de]{,30}|inf|nan)[,;\s]+){5}", re.IGNORECASE)
LIST_MARK = "\uffff"  # no character, so no text holds it
MAX_TITLE_LINES, MAX_LINES_OF_A_CELL = 30, 2000
LEAST_BEAMS, MAX_FIELDS = 8, 100
# `ros2 topic echo --csv` prints no header.
ECHO_HEADINGS = (
    *("sec", "nanosec", "frame_id", "angle_min", "angle_max", "angle_increment"),
    *("time_increment", "scan_time", "range_min", "range_max", "ranges", "intensities"),
)


class Header(NamedTuple):
    first_row: int  # the index of its line
    separator: str
    headings: list[str]
    is_stated: bool  # rather than known from the writer


def find_header(start: str) -> Header | None:
    top = lines_of(start)[:MAX_TITLE_LINES]
    for index, line in enumerate(top):
        separator = separator_of(line)
        try:
            cells = split(line.lstrip("#% "), separator)
            if (extra := _echo_offset(cells)) is not None:
                return Header(index, separator, [*[""] * extra, *ECHO_HEADINGS], False)
            if _names_a_scan(cells, separator, "".join(top[index + 1 : index + 4])):
                return Header(index + 1, separator, cells, True)
        except ValueError:
            continue
    return None


def _echo_offset(cells: list[str]) -> int | None:
    """The count of cells before the header's, which --include-message-info adds."""
    for at in range(min(len(cells) - 10, 8)):
        sec, nanosec, frame, *numbers = cells[at : at + 10]
        is_header = is_float(sec) and is_float(nanosec) and not is_float(frame)
        if is_header and all(map(is_float, numbers)):
            fields = dict(zip(ECHO_HEADINGS[3:], numbers, strict=False))
            count = len(cells) - at - 10
            is_cut = any(cell == "..." or cell.startswith("<seq") for cell in cells)
            if is_cut or any(fits_its_angles(fields, n) for n in (count, count - 1, count / 2)):
                return at
    return None


def _names_a_scan(headings: list[str], separator: str, below: str) -> bool:
    if any(map(is_float, headings[1:MAX_FIELDS])):
        return False
    numbered = filter(None, (NUMBERED.fullmatch(heading[:MAX_HEADING]) for heading in headings))
    if sum(_array_of(match[1]) == "ranges" for match in numbered) >= LEAST_BEAMS:
        return True
    if len(headings) > MAX_FIELDS or "ranges" not in (read_key(h)[0] for h in headings):
        return False
    # A table of single readings may have these headings too, but no more numbers than headings.
    row = next((line for line in lines_of(below) if line.strip(f"{separator} \n")), "")
    numbers = re.findall(r"[\d.]+|inf|nan" if separator == "," else r"[\d.,]+|inf|nan", row)
    spills = len(headings) > 1 and len(numbers) >= len(headings) + 2 * LEAST_BEAMS
    return spills or "type:" in row or OPENS_LIST.search(below) is not None


def _array_of(stem: str) -> str:
    name = "ranges" if stem == "field" else read_key(stem)[0]  # rostopic echo -p /scan/ranges
    return name if name in ARRAYS else ""


class RowRecording(MessageRecording):
    """The ranges are in numbered columns, in one cell, or spill over the end of the header."""

    form = "CSV with a scan in each row"

    def __init__(
        self, path: Path, options: TableOptions, topic: str | None, header: Header
    ) -> None:
        self._header = header
        self._single: dict[int, str] = {}
        numbered: dict[str, list[tuple[int, int]]] = {}
        self._keys: dict[str, str] = {}
        for position, heading in enumerate(header.headings):
            match = NUMBERED.fullmatch(heading[:MAX_HEADING])
            if match and (name := _array_of(match[1])):
                numbered.setdefault(name, []).append((int(match[2]), position))
                self._keys[name] = name if match[1] == "field" else match[1]
            elif read_key(heading)[0]:
                self._single[position] = heading
        # Some tools sort the headings as text, with 10 before 2.
        self._numbered = {name: [p for _, p in sorted(found)] for name, found in numbered.items()}
        singles = {read_key(heading)[0]: p for p, heading in self._single.items()}
        self._first_range = min(self._numbered.get("ranges") or [singles["ranges"]])
        self._in_nanoseconds = any(
            h.lower().startswith("field") for h in header.headings[:MAX_FIELDS]
        )
        super().__init__(path, options, topic)

    def _messages(self) -> Iterator[Message]:
        rows = join_quoted(lines(self.path, self._set_progress), MAX_LINES_OF_A_CELL)
        for number, line in enumerate(rows, 1):
            if not self._is_row(number, line):
                continue
            try:
                if fields := self._fields(line, is_ended=line.endswith("\n")):
                    yield f"line {number}", fields
            except ValueError as error:
                is_cut = not line.endswith("\n") and str(error) not in (CUT, LEFT_OUT)
                yield f"line {number}", ValueError("it is truncated") if is_cut else error

    def _is_row(self, number: int, line: str) -> bool:
        """Unlike a title, a comment, an empty row, and what else a terminal shows."""
        count = len(re.findall(r"[\d.]*\d|inf|nan", line[:1000].lower()))
        if number <= self._header.first_row:  # a damaged row may be above the first good one
            return not self._header.is_stated and count > 2 * LEAST_BEAMS
        return not COMMENT.match(line) and (count > 2 or line[-1].isdecimal())

    def _fields(self, line: str, is_ended: bool) -> Fields | None:
        headings = self._header.headings
        pieces = LIST.split(line, len(headings)) if "ranges" not in self._numbered else [line]
        lists = iter(pieces[1::2])
        cells = split(LIST_MARK.join(pieces[::2]), self._header.separator)
        if [cell.lstrip("#% ") for cell in cells[:3]] == headings[:3]:  # files that were joined
            return None
        cells = [next(lists, "") if LIST_MARK in cell else cell for cell in cells]
        if len(cells) <= self._first_range:
            raise ValueError("it ends before its ranges")
        fields: Fields = {"time_unit": "ns"} if self._in_nanoseconds else {}
        for position, heading in self._single.items():
            if position < len(cells) and (cells[position] or read_key(heading)[0] == "frame_id"):
                put(fields, heading, cells[position])
        first = cells[self._first_range]
        if "ranges" not in self._numbered and not is_float(first):
            if (first[:1] in "[(" and first[-1:] not in "])") or first.startswith("array("):
                raise ValueError("its list of ranges is not closed")
            return fields | {"ranges": first}
        used = len(cells)
        while used and not cells[used - 1]:
            used -= 1
        stated = len(self._numbered.get("ranges", ()))
        # Empty cells at the end are beams with no return, or pad a shorter scan's intensities.
        may_have_shifted = "intensities" in self._numbered and used < len(headings)
        if stated and used <= len(headings) <= len(cells) and not may_have_shifted:
            for name, positions in self._numbered.items():
                put(fields, self._keys[name], [cells[position] for position in positions])
            return fields
        if stated and not is_ended and len(cells) < len(headings):
            raise ValueError("it is truncated")
        return self._with_rest(fields, cells[self._first_range : used], stated)

    def _with_rest(self, fields: Fields, rest: list[str], stated: int) -> Fields:
        """The header was made for the first scan, or for none, so the angles tell the beams."""
        if "..." in rest or "".join(rest[:1]).startswith(("<seq", "<arr")):
            raise ValueError(CUT if "..." in rest else LEFT_OUT)

        counts = [len(rest), *[len(rest) // 2] * (len(rest) % 2 == 0)]  # without, with intensities
        # Some drivers misstate angle_max.
        likely = [count for count in counts if fits_its_angles(fields, count)]
        likely += [count for count in counts if abs(count - stated) <= SPREAD * stated]
        likely += counts[: not stated and fits_its_angles(fields, len(rest)) is None]
        if not likely:
            raise ValueError(f"its {len(rest):,} numbers do not fit its angles or the header")
        rest, fields["intensities"] = rest[: likely[0]], rest[likely[0] :]
        put(fields, self._keys.get("ranges") or self._single[self._first_range], rest)
        return fields
