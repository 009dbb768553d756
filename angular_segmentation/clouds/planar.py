"""The points of a 2D lidar, in any order, as the scan that they came from."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..parameters import MAX_BEAMS, MAX_RANGE, MIN_RANGE
from ..results import Floats
from ..scan import Scan

TURN = 2 * np.pi
SAME_BEARING = 2e-6  # rad; what rounding to single precision leaves of no difference
SAME_RANGE = 0.05  # m
OFF_GRID = 0.01  # of a step
BLIND = np.radians(20)  # a wider gap may be where the sensor does not look

Order = NDArray[np.intp]


def arrange(x: Floats, y: Floats) -> tuple[Scan | Floats, Order, Order]:
    """A scan, the indices of the points that are in it, and their beams."""
    with np.errstate(all="ignore"):
        ranges = np.hypot(x, y)
        indices = np.flatnonzero((ranges >= MIN_RANGE) & (ranges <= MAX_RANGE))
    if len(indices) > MAX_BEAMS:
        raise ValueError(
            f"a planar cloud may have at most {MAX_BEAMS:,} points, not {len(indices):,}"
        )
    if len(indices) < 2:
        return np.column_stack([x, y])[indices], indices, np.arange(len(indices))
    order, bearings = _sweep(np.arctan2(y[indices], x[indices]))
    indices = indices[order]

    # Of several echoes of one beam the last is the wall.
    is_first = np.abs(np.diff(bearings, prepend=np.inf)) > SAME_BEARING
    group, ranges = np.cumsum(is_first) - 1, ranges[indices]
    farthest = np.maximum.reduceat(ranges, np.flatnonzero(is_first))
    bearings, kept = bearings[is_first], ranges >= farthest[group] - SAME_RANGE
    beams, step = _number(bearings)
    if step:
        filled = np.full(beams[-1] + 1, np.inf)
        filled[beams] = farthest
        if 0 < (missing := round(TURN / abs(step)) - len(filled)) < BLIND / abs(step):
            filled = np.append(filled, np.full(min(missing, MAX_BEAMS - len(filled)), np.inf))
        return Scan(filled, bearings[0], step), indices[kept], beams[group[kept]]
    points = np.full((beams[-1] + 1, 2), np.nan)
    points[beams] = np.column_stack([np.cos(bearings), np.sin(bearings)]) * farthest[:, None]
    return points, indices[kept], beams[group[kept]]


def _sweep(bearings: Floats) -> tuple[Order, Floats]:
    """The order of a sweep, and the bearings in it with no jump.

    A cloud that is in such an order keeps it, since the correction for motion goes by it.
    """
    turns = (np.diff(bearings) + np.pi) % TURN - np.pi
    for way in (1, -1):
        if (way * turns >= -SAME_BEARING).all() and way * turns.sum() < TURN - SAME_BEARING:
            return np.arange(len(bearings)), bearings[0] + np.append(0.0, np.cumsum(turns))
    # A beam that points straight back is the first, whichever way it was rounded.
    bearings = np.where(bearings > np.pi - SAME_BEARING, bearings - TURN, bearings)
    order = np.argsort(bearings)
    bearings = bearings[order]
    gaps = np.diff(bearings, prepend=bearings[-1] - TURN)
    start = int(gaps.argmax()) if gaps.max() > BLIND else 0
    bearings[:start] += TURN
    return np.roll(order, -start), np.roll(bearings, -start)


def _number(bearings: Floats) -> tuple[Order, float]:
    """Beam numbers that leave room for the returns that drivers drop, and the step if even."""
    gaps = np.abs(np.diff(bearings))
    if not len(gaps):
        return np.zeros(1, np.intp), 0.0
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    for step in (gaps.min(), usual):
        step = gaps[np.abs(gaps - step) < step / 2].mean()
        beams = np.append(0, np.cumsum(np.maximum(np.rint(gaps / step), 1))).astype(np.intp)
        if beams[-1] >= min(MAX_BEAMS, 100 * len(beams)):
            beams = np.arange(len(bearings))
        step = (bearings[-1] - bearings[0]) / beams[-1]
        if np.abs(bearings[0] + step * beams - bearings).max() < OFF_GRID * abs(step):
            return beams, float(step)
    return beams, 0.0
