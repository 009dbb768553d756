"""JSON Lines and CSV. docs/your-data.md specifies both."""

from __future__ import annotations

import csv
import json
import re
from decimal import Decimal
from typing import TextIO

from ..results import Segmentation
from .features import as_dicts
from .recording import Recorded

COLUMNS = ["scan", "stamp", "frame_id", "kind", "index"]
LINE_COLUMNS = [
    *("radius", "angle", "start_x", "start_y", "end_x", "end_y"),
    *("point_count", "rms_error", "family", "var_radius", "cov_radius_angle", "var_angle"),
]
CIRCLE_COLUMNS = ["center_x", "center_y", "start_angle", "extent"]
CORNER_COLUMNS = ["position_x", "position_y", "convex", "first_segment", "second_segment"]
ELEMENT_COLUMNS = {
    "covariance": ("var_radius", "cov_radius_angle", "cov_radius_angle", "var_angle"),
    "segments": ("first_segment", "second_segment"),
}
# A cell starts with the text, or after any separator that a spreadsheet may be set to split at.
FORMULA_START = re.compile(r"""(^|[,;|\s])(?=[\s"]*[-+=@\uff0d\uff0b\uff1d\uff20])""")


class JsonLinesWriter:
    """An object for each scan."""

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def write(self, index: int, recorded: Recorded, result: Segmentation) -> None:
        parts = {"lines": result.lines, "circles": result.circles, "corners": result.corners}
        features = {name: as_dicts(part) for name, part in parts.items() if part is not None}
        rest = json.dumps({"frame_id": recorded.frame_id, **features}, allow_nan=False)
        # The stamp has more digits than a float, which is all that json writes.
        self._file.write(f'{{"scan": {index}, "stamp": {seconds(recorded.stamp)}, {rest[1:]}\n')


class CsvWriter:
    """A row for each line, circle and corner."""

    def __init__(self, file: TextIO, circles: bool, corners: bool) -> None:
        columns = COLUMNS + LINE_COLUMNS + circles * CIRCLE_COLUMNS + corners * CORNER_COLUMNS
        self._table = csv.DictWriter(file, columns)
        self._table.writeheader()

    def write(self, index: int, recorded: Recorded, result: Segmentation) -> None:
        frame_id = FORMULA_START.sub(r"\1'", recorded.frame_id.replace("\0", "\ufffd"))
        scan = {"scan": index, "stamp": seconds(recorded.stamp), "frame_id": frame_id}
        parts = {"line": result.lines, "circle": result.circles, "corner": result.corners}
        for kind, part in parts.items():
            for number, feature in enumerate(as_dicts(part) if part is not None else ()):
                row = {**scan, "kind": kind, "index": number}
                for name, value in feature.items():
                    if isinstance(value, list):
                        names = ELEMENT_COLUMNS.get(name, (f"{name}_x", f"{name}_y"))
                        row.update(zip(names, value, strict=True))
                    else:
                        row[name] = int(value) if isinstance(value, bool) else value
                self._table.writerow(row)


def seconds(stamp: int) -> str:
    """Nanoseconds as seconds, with all nine decimals."""
    return f"{Decimal(stamp).scaleb(-9):.9f}"
