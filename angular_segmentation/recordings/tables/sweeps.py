"""Cuts a stream of rows into scans."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np

from ...parameters import MAX_BEAMS
from ..recording import DEFAULT_FRAME, Recorded, RecordedPoints, RecordedScan, RecordingError

ROWS_TO_TELL_ORDER = 64
JITTER = math.radians(10)  # a rotating lidar's angles step back a little at times
GRID_TOLERANCE = 0.05  # of a step: what rounding does to evenly spaced angles


class Row(NamedTuple):
    first: float  # angle (rad) or x (m)
    second: float  # range or y (m)
    scan: str
    time: str
    stamp: int | None


def collect(rows: Iterable[Row]) -> list[Row]:
    """All the rows, as one scan."""
    scan = list(islice(rows, MAX_BEAMS + 1))
    if len(scan) > MAX_BEAMS:
        raise RecordingError(
            f"a scan has more than {MAX_BEAMS:,} rows; tell the scans apart with a column `scan`"
        )
    return scan


def sweeps(rows: Iterator[Row]) -> Iterator[list[Row]]:
    """Start a new scan wherever the angle starts over."""
    runs = _runs(rows)
    start = list(islice(runs, 3))
    if len(start) == 2 and not _overlap(*start):  # one turn that passes zero
        start = [start[0] + start[1]]
    return chain(start, runs)


def from_polar(rows: list[Row], stamp: int) -> Recorded:
    """A LaserScan if the angles are evenly spaced, else points. Either is sorted by angle."""
    angles, ranges = np.array([row[:2] for row in rows]).T
    order = np.argsort(angles, kind="stable")
    # The scan starts after its blind sector, which may not be where the numbers start.
    gaps = np.diff(angles[order], append=angles[order[0]] + math.tau)
    if gaps.max() > max(2 * gaps[-1], JITTER) and gaps[-1] >= 0:
        start = int(gaps.argmax()) + 1
        angles[order[start:]] -= math.tau
        order = np.roll(order, -start)
    angles, ranges = angles[order], ranges[order]
    grid, step = np.linspace(angles[0], angles[-1], max(len(angles), 2), retstep=True)
    if np.abs(angles - grid).max() < GRID_TOLERANCE * step:
        with np.errstate(over="ignore"):
            single = ranges.astype(np.float32)
        return RecordedScan(stamp, DEFAULT_FRAME, single, float(angles[0]), float(step))
    ranges[~((ranges > 0) & np.isfinite(ranges))] = np.nan
    points = ranges[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return RecordedPoints(stamp, DEFAULT_FRAME, points)


def from_cartesian(rows: list[Row], stamp: int) -> Recorded:
    return RecordedPoints(stamp, DEFAULT_FRAME, np.array([row[:2] for row in rows]))


def _runs(rows: Iterator[Row]) -> Iterator[list[Row]]:
    start = list(islice(rows, ROWS_TO_TELL_ORDER))
    signs = np.sign([b.first - a.first for a, b in pairwise(start) if a.first != b.first])
    rows = chain(start, rows)
    if 2 * abs(signs.sum()) <= len(signs):  # in no order
        yield collect(rows)
        return
    direction = math.copysign(1, signs.sum())
    run: list[Row] = []
    for row in rows:
        if run and (row.first - run[-1].first) * direction < -JITTER:
            yield run
            run = []
        run.append(row)
        if len(run) > MAX_BEAMS:
            collect(run)
    yield run


def _overlap(one: list[Row], other: list[Row]) -> bool:
    (low, high), (other_low, other_high) = (
        (min(row.first for row in run), max(row.first for row in run)) for run in (one, other)
    )
    return min(high, other_high) - max(low, other_low) > JITTER
