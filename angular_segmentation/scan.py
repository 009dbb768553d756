"""One sweep of a lidar."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import real_array, real_number
from .parameters import MAX_BEAMS, MAX_RANGE, MIN_RANGE

MAX_BEARING = 1e6  # rad; beyond it, rounding swallows the increment
_NUMBERS = ("angle_min", "angle_increment", "range_min", "range_max", "time_increment")


class Scan:
    """Ranges in metres, with beam `i` at the bearing `angle_min + i * angle_increment`.

    A beam is ignored if its range is NaN, infinite, zero, negative, or outside `range_min` to
    `range_max`. A `range_max` of 0 means no limit. An array of floats is not copied.

    `time_increment` is the time between beams in seconds as the driver states it, or 0. Only a
    `Tracker` reads it, and checks it against the data.
    """

    # Read-only, because the compiled code trusts what is checked here.
    __slots__ = (
        "_angle_increment",
        "_angle_min",
        "_range_max",
        "_range_min",
        "_ranges",
        "_time_increment",
    )

    def __init__(
        self,
        ranges: ArrayLike,
        angle_min: float,
        angle_increment: float,
        range_min: float = 0.0,
        range_max: float = math.inf,
        *,
        time_increment: float = 0.0,
    ) -> None:
        self._ranges = array = real_array(ranges, "ranges", keep_single=True)
        try:  # in one go, because a call for each would take a twentieth of a scan's time
            start, step, tick = float(angle_min), float(angle_increment), float(time_increment)
            low, high = float(range_min), float(range_max)
        except (TypeError, ValueError, OverflowError):
            given = (angle_min, angle_increment, range_min, range_max, time_increment)
            start, step, low, high, tick = map(real_number, given, _NUMBERS)
        self._angle_min, self._angle_increment = start, step
        self._range_min = low
        self._range_max = high = high or math.inf
        # Drivers divide by a speed that may be zero. The ranges are still good.
        self._time_increment = tick if math.isfinite(tick) else 0.0

        if array.ndim != 1:
            raise ValueError(f"ranges must be one-dimensional, not of shape {array.shape}")
        if not 2 <= len(array) <= MAX_BEAMS:
            check_beam_count(len(array))
            return  # drivers divide by the count less one for the increment; no line is at stake
        if not abs(start) <= MAX_BEARING:
            raise ValueError(f"angle_min must be a finite angle in radians, not {start}")
        if not 0 < abs(step) <= MAX_BEARING:
            raise ValueError(f"angle_increment must be a finite, non-zero angle, not {step}")
        if not low <= high:
            raise ValueError(f"range_min ({low}) must be a number up to range_max ({high})")

    @property
    def ranges(self) -> NDArray[np.floating[Any]]:
        return self._ranges

    @property
    def angle_min(self) -> float:
        return self._angle_min

    @property
    def angle_increment(self) -> float:
        return self._angle_increment

    @property
    def range_min(self) -> float:
        return self._range_min

    @property
    def range_max(self) -> float:
        return self._range_max

    @property
    def time_increment(self) -> float:
        return self._time_increment

    def __len__(self) -> int:
        return len(self.ranges)

    def __repr__(self) -> str:
        return (
            f"Scan(<{len(self)} ranges>, angle_min={self.angle_min:g}, "
            f"angle_increment={self.angle_increment:g}, "
            f"range_min={self.range_min:g}, range_max={self.range_max:g})"
        )

    def points(self) -> NDArray[np.float64]:
        """The x and y of each beam, as (N, 2). Ignored beams are NaN."""
        low, high = max(self.range_min, MIN_RANGE), min(self.range_max, MAX_RANGE)
        increment = self.angle_increment if len(self) > 1 else 0.0
        with np.errstate(invalid="ignore"):
            ranges = self.ranges.astype(np.float64)
            ranges[~((ranges >= low) & (ranges <= high))] = np.nan
            bearings = self.angle_min + increment * np.arange(len(ranges))
            return np.column_stack([ranges * np.cos(bearings), ranges * np.sin(bearings)])


def check_beam_count(count: int) -> None:
    if count > MAX_BEAMS:
        raise ValueError(f"a scan may have at most {MAX_BEAMS:,} beams, and this one has {count:,}")


def checked_points(scan: ArrayLike) -> NDArray[np.float64]:
    """What was given in place of a Scan, as contiguous (N, 2) doubles."""
    points = real_array(scan, "points")
    if points.shape != (0,) and (points.ndim != 2 or points.shape[1] != 2):
        raise ValueError(f"expected a Scan or points of shape (N, 2), not shape {points.shape}")
    check_beam_count(len(points))
    return points
