"""JSON Lines and CSV. docs/your-data.md specifies both."""

from __future__ import annotations

import csv
import json
import re
from typing import Any, NamedTuple, TextIO

from ..docking import DockPose
from ..results import Segmentation
from ..tracked import End, Tracked
from .features import as_dicts
from .recording import NANOSECONDS, Recorded

COLUMNS = [
    *("scan", "stamp", "frame_id", "kind", "index"),
    *("radius", "angle", "start_x", "start_y", "end_x", "end_y"),
    *("point_count", "rms_error", "family", "var_radius", "cov_radius_angle", "var_angle"),
]
EXTRA_COLUMNS = {
    "circles": ["center_x", "center_y", "start_angle", "extent"],
    "corners": ["position_x", "position_y", "convex", "first_segment", "second_segment"],
    "track": ["id", "start_kind", "end_kind", "seen"],
    "dock": ["x", "y", "yaw"],
}
ELEMENT_COLUMNS = {
    "covariance": ("var_radius", "cov_radius_angle", "cov_radius_angle", "var_angle"),
    "segments": ("first_segment", "second_segment"),
}
ENCODER = json.JSONEncoder(allow_nan=False, check_circular=False)
# A cell starts with the text, or after any separator that a spreadsheet may be set to split at.
FORMULA_START = re.compile(r"""(^|[,;|\s])(?=[\s"]*[-+=@\uff0d\uff0b\uff1d\uff20])""")


class Extras(NamedTuple):
    """What was asked for beside the lines."""

    circles: bool = False
    corners: bool = False
    track: bool = False
    dock: bool = False


class Found(NamedTuple):
    """All that was found in a scan."""

    number: int  # of the scan in the recording
    recorded: Recorded
    result: Segmentation
    tracked: Tracked | None = None
    dock: DockPose | None = None


class JsonLinesWriter:
    """An object for each scan."""

    def __init__(self, file: TextIO, extras: Extras) -> None:
        self._file, self._extras = file, extras

    def write(self, found: Found) -> None:
        record: dict[str, Any] = {"frame_id": found.recorded.frame_id}
        record |= {f"{kind}s": features for kind, features in _features(found).items()}
        if tracked := found.tracked:
            record["velocity"] = [float(part) for part in tracked.velocity]
            record |= {"velocity_source": tracked.velocity_source, "sweep": tracked.sweep}
        if self._extras.dock:
            record["dock"] = found.dock and _pose(found.dock)
        rest = ENCODER.encode(record)
        # The stamp has more digits than a float, which is all that json writes.
        stamp = seconds(found.recorded.stamp)
        self._file.write(f'{{"scan": {found.number}, "stamp": {stamp}, {rest[1:]}\n')


class CsvWriter:
    """A row for each line, circle, corner, wall and dock."""

    def __init__(self, file: TextIO, extras: Extras) -> None:
        more = (EXTRA_COLUMNS[name] for name, is_on in extras._asdict().items() if is_on)
        self._table = csv.DictWriter(file, COLUMNS + [name for names in more for name in names])
        self._table.writeheader()

    def write(self, found: Found) -> None:
        recorded = found.recorded
        frame_id = FORMULA_START.sub(r"\1'", recorded.frame_id.replace("\0", "\ufffd"))
        scan = {"scan": found.number, "stamp": seconds(recorded.stamp), "frame_id": frame_id}
        parts = _features(found) | {"dock": [_pose(found.dock)] if found.dock else []}
        for kind, features in parts.items():
            for number, feature in enumerate(features):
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
    return "{}{}.{:09}".format("-" * (stamp < 0), *divmod(abs(stamp), NANOSECONDS))


def _features(found: Found) -> dict[str, list[dict[str, Any]]]:
    result = found.result
    parts = {"line": result.lines, "circle": result.circles, "corner": result.corners}
    features = {kind: as_dicts(part) for kind, part in parts.items() if part is not None}
    if found.tracked:
        features["wall"] = as_dicts(found.tracked.walls)
        for wall in features["wall"]:
            wall |= {key: End(wall[key]).name.lower() for key in ("start_kind", "end_kind")}
    return features


def _pose(dock: DockPose) -> dict[str, float]:
    return {"x": float(dock.x), "y": float(dock.y), "yaw": float(dock.yaw)}
