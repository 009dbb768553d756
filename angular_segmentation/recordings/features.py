"""Lines, circles, corners and walls as plain values, under their messages' names."""

from __future__ import annotations

from typing import Any

from ..results import Circles, Corners, Lines
from ..tracked import Walls

# Spelt out, since these are stored formats: a new field of a result must not slip into them.
FIELDS: dict[type, tuple[str, ...]] = {
    Lines: ("radius", "angle", "covariance", "start", "end", "point_count", "rms_error", "family"),
    Circles: ("center", "radius", "start_angle", "extent", "point_count", "rms_error"),
    Corners: ("position", "angle", "convex", "segments"),
}
FIELDS[Walls] = ("id", *FIELDS[Lines], "start_kind", "end_kind", "seen")


def as_dicts(features: Lines | Circles | Corners) -> list[dict[str, Any]]:
    """A dictionary for each feature. A matrix becomes one list, row by row."""
    names = FIELDS[type(features)]
    columns = []
    for name in names:
        array = getattr(features, name)
        columns.append((array.reshape(-1, 4) if name == "covariance" else array).tolist())
    rows = zip(*columns, strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]
