"""Signs that a recording was misread, and likely causes where it has no lines."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import Parameters, Scan
from ..recordings import Recorded, RecordedScan, guesses
from ..results import Floats

SCANS_TO_JUDGE = 10
FARTHEST, NEAREST = 100.0, 0.02  # m; a median range beyond these is no room's
WIDEST, NARROWEST = 1.5 * math.tau, math.radians(6.5)  # a turn in radians, taken for degrees
MANY_BEAMS = 50
WHOLE = 0.9  # of the widest field of view


class Glance(NamedTuple):
    """The size of a scan."""

    beams: int
    ranges: Floats  # of the valid returns
    stated: Floats  # every positive range, whatever the scan's limits
    view: float  # rad

    @classmethod
    def at(cls, recorded: Recorded) -> Glance:
        """Raises ValueError if it is no scan."""
        points = points_of(recorded)
        ranges = stated = np.hypot(*points.clip(-guesses.HUGE, guesses.HUGE).T)
        if isinstance(recorded, RecordedScan):
            stated = recorded.ranges.astype(np.float64)
            step = abs(recorded.angle_increment) if len(points) > 1 else 0.0
            view = step * (len(points) - 1)
            view = math.tau if abs(view + step - math.tau) < step / 2 else view
        else:
            view = _view(points) if recorded.span is None else recorded.span
        ranges, stated = (r[(r > 0) & (r < guesses.HUGE)] for r in (ranges, stated))
        return cls(len(points), ranges, stated, view)


def points_of(recorded: Recorded) -> Floats:
    geometry = recorded.geometry()
    return geometry.points() if isinstance(geometry, Scan) else np.asarray(geometry)


def doubts(glances: Sequence[Glance]) -> list[str]:
    found = []
    ranges = np.concatenate([[], *(glance.stated for glance in glances)])
    if len(ranges) and not NEAREST <= (typical := guesses.median(ranges)) <= FARTHEST:
        unit = guesses.length_unit(ranges)
        fix = f"its ranges are in {unit}, give --length-unit {unit}"
        fix = fix if typical > FARTHEST else "--length-unit is right, --columns may be wrong"
        found.append(f"it shows a room {_length(2 * typical)} wide. If {fix}")
    view, beams = max(((g.view, g.beams) for g in glances), default=(0.0, 0))
    if view > WIDEST:
        found.append(
            f"its angles run over {view:.4g} radians, or {view / math.tau:.3g} turns. "
            "If they are degrees, give --angle-unit deg"
        )
    elif view < NARROWEST and beams >= MANY_BEAMS and len(ranges):
        found.append(
            f"its {beams:,} beams cover only {math.degrees(view):.2g} degrees. "
            "If its angles are radians, give --angle-unit rad"
        )
    return found


def why_no_lines(glances: Sequence[Glance], parameters: Parameters) -> str:
    if doubts(glances):
        return "its units are likely wrong"
    if not any(len(glance.stated) for glance in glances):
        return "no beam has a return"
    ranges = np.concatenate([glance.ranges for glance in glances])
    if not len(ranges):
        return "every range is outside the scans' own range_min to range_max"
    if not ((ranges >= parameters.min_range) & (ranges <= parameters.max_range)).any():
        return "every return is outside min_range to max_range"
    if (most := max(len(glance.ranges) for glance in glances)) < 3 * parameters.min_points:
        return f"a scan has at most {most} returns, and min_points is {parameters.min_points}"
    if (size := 2 * np.quantile(ranges, 0.9)) < 2 * parameters.min_length:
        return (
            f"the scene is {_length(size)} wide, and min_length is {parameters.min_length:g} m. "
            "Check the unit of length, or lower min_length with -p"
        )
    return (
        f"no returns lie straight for min_length ({parameters.min_length:g} m). "
        "Look with `plot`: bent walls mean wrong angles or columns"
    )


def first_whole(scans: Sequence[Recorded]) -> int:
    """The index of the first that is no stub, such as a log that starts within a turn has."""
    views = [_coverage(scan) for scan in scans]
    return next((i for i, view in enumerate(views) if view >= WHOLE * max(views) and view), 0)


def _coverage(recorded: Recorded) -> float:
    """How much of a turn its beams cover, or 0 if none has a return."""
    try:
        glance = Glance.at(recorded)
    except ValueError:
        return 0.0
    view = min(glance.view, math.tau) if recorded.source is None else math.tau  # a whole message
    return view if len(glance.ranges) else 0.0


def _view(points: Floats) -> float:
    """A turn, less the widest gap between returns."""
    returns = points[np.isfinite(points).all(axis=1) & points.any(axis=1)]
    bearings = np.sort(np.arctan2(returns[:, 1], returns[:, 0]))
    if len(bearings) < 2:
        return 0.0
    gaps = np.diff(bearings, append=bearings[0] + math.tau)
    return float(math.tau - gaps.max() + guesses.median(gaps))


def _length(metres: float) -> str:
    if metres >= 1000:
        return f"{metres / 1000:.3g} km"
    return f"{metres:.3g} m" if metres >= 0.1 else f"{metres * 1000:.3g} mm"
