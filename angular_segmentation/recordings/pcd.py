"""PCL's point cloud files, which hold one scan."""

from __future__ import annotations

import io
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from ..clouds import CloudSettings, from_points
from ..clouds.layout import MAX_POINTS
from ..results import Floats
from ..scan import Scan
from .cells import separator_of, split, to_floats
from .headings import LENGTH_UNITS
from .options import LENGTH_FLAG, TableOptions
from .recording import (
    DEFAULT_FRAME,
    Recorded,
    RecordedPoints,
    RecordedScan,
    Recording,
    RecordingError,
)
from .streams import blocks
from .text import lines_of, pages

FIELDS = re.compile(r"^[ \t]*FIELDS[ \t]+\w.*\n[ \t\n]*SIZE[ \t]+\d", re.IGNORECASE | re.MULTILINE)
DATA = re.compile(r"^[ \t]*DATA[ \t]+(\w+).*\n", re.IGNORECASE | re.MULTILINE)
HEADER_SIZE = 8192
MAX_COLUMNS, MAX_BYTES = 1024, 1 << 28


def is_pcd(start: str) -> bool:
    return FIELDS.search(start[:HEADER_SIZE]) is not None


class PcdRecording(Recording):
    """The points are in the sensor's frame, whatever the VIEWPOINT says of the sensor."""

    form = "PCD"
    has_clock = False

    def __init__(
        self, path: Path, options: TableOptions, cloud: CloudSettings | None, start: str
    ) -> None:
        super().__init__(path)
        try:
            points = _points(path, start) * LENGTH_UNITS[options.unit(LENGTH_FLAG) or "m"]
            points[:, 1] *= -1 if options.clockwise else 1
            self._geometry = from_points(points, cloud).geometry
        except ValueError as error:
            raise RecordingError(f"{path}: {error}") from None

    def _read(self) -> Iterator[Recorded]:
        if isinstance(self._geometry, Scan):
            yield RecordedScan.of(self._geometry, 0)
        else:
            yield RecordedPoints(0, DEFAULT_FRAME, self._geometry)


def _points(path: Path, start: str) -> Floats:
    """The header is checked here, since pypcd4 allocates whatever it claims."""
    data = DATA.search(start[:HEADER_SIZE])
    if data is None:
        raise ValueError("its PCD header has no DATA line")
    rows = (line.lower().split() for line in lines_of(start[: data.start()]))
    header = {words[0]: words[1:] for words in rows if words}
    try:
        names, sizes, types = header["fields"], list(map(int, header["size"])), header["type"]
        counts = list(map(int, header.get("count", "1" * len(names))))
        width, height = (int(header.get(key, "1")[0]) for key in ("width", "height"))
        points = int(header["points"][0]) if "points" in header else width * height
        stride = sum(
            size * count for size, count, _, _ in zip(sizes, counts, types, names, strict=True)
        )
    except (LookupError, ValueError):
        raise ValueError("its PCD header lacks a line, or its lines do not agree") from None
    if not {"x", "y"} <= set(names):
        raise ValueError(f"its fields are {' '.join(names)}, with no x and y")
    if min(*sizes, *counts) < 1 or sum(counts) > MAX_COLUMNS:
        raise ValueError(f"its PCD header must give a point 1 to {MAX_COLUMNS} numbers")
    if not 0 < points <= MAX_POINTS or points * stride > MAX_BYTES:
        raise ValueError(f"it claims {points:,} points, and a scan has 1 to {MAX_POINTS:,}")
    axes = [names.index(axis) for axis in "xyz" if axis in names]
    columns = [[0, *accumulate(counts)][axis] for axis in axes]
    if data[1].lower() == "ascii":
        return _from_text(path, start[: data.end()].count("\n"), points, columns, sum(counts))
    plain: dict[str, list[Any]] = {
        "FIELDS": [f"f{i}" for i in range(len(names))],  # padding is `_`, again and again
        "SIZE": sizes,
        "TYPE": [kind.upper() for kind in types],
        "COUNT": counts,
        "WIDTH": [points],
        "POINTS": [points],
        "DATA": [data[1].lower()],
    }
    table = _from_binary(path, plain, points * stride)
    with np.errstate(invalid="ignore"):
        return np.column_stack([table[table.dtype.names[c]] for c in columns]).astype(np.float64)


def _from_text(path: Path, skipped: int, points: int, columns: list[int], width: int) -> Floats:
    parts, count = [], 0
    for page in pages(path):
        lines = lines_of(page)
        rows, skipped = (
            [line for line in lines[skipped:] if line.strip()],
            max(skipped - len(lines), 0),
        )
        if rows := [row for row in rows if not row.startswith("#")][: points - count]:
            parts.append(_numbers(rows, width)[:, columns])
            count += len(rows)
        if count == points:
            return np.concatenate(parts)
    raise ValueError(f"truncated: it has {count:,} of its {points:,} points")


def _numbers(rows: list[str], width: int) -> Floats:
    with suppress(ValueError):
        if (
            max(map(len, rows)) < HEADER_SIZE
            and (table := np.loadtxt(rows, ndmin=2)).shape[1] == width
        ):
            return table
    cells = [split(row, separator_of(row)) for row in rows]
    if any(len(row) != width for row in cells):
        raise ValueError(f"truncated or damaged: a point lacks its {width} numbers")
    return np.array([to_floats(row) for row in cells])


def _from_binary(path: Path, header: dict[str, list[Any]], size: int) -> Any:
    from pypcd4.pypcd4 import PointCloud  # late, as it is slow to import

    contents = bytearray()
    for block in blocks(path):
        contents += block
        if len(contents) > 2 * size + 2 * HEADER_SIZE:
            break
    data = DATA.search(contents[:HEADER_SIZE].decode("latin-1"))
    body = bytes(contents[data.end() :]) if data else b""
    needed = size
    if header["DATA"] != ["binary"] and len(body) >= 8:
        packed, unpacked = struct.unpack_from("<II", body)
        if unpacked != size:
            raise ValueError("its compressed data is not of the size that its header gives")
        needed = 8 + packed
    if len(body) < needed:
        raise ValueError(f"truncated: it has {len(body):,} of its {needed:,} bytes of data")
    text = "".join(f"{key} {' '.join(map(str, values))}\n" for key, values in header.items())
    file: Any = io.BytesIO(text.encode() + body)
    try:
        return PointCloud.from_fileobj(file).pc_data
    except (ValueError, LookupError, TypeError, RuntimeError, struct.error):
        raise ValueError("its data is damaged, or of a type that PCD does not have") from None
