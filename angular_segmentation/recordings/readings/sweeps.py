"""Cuts a stream of readings into scans."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...parameters import MAX_BEAMS
from ...results import Floats
from ..recording import DEFAULT_FRAME, Recorded, RecordedPoints, RecordedScan, RecordingError

ROWS_TO_TELL_ORDER = 4096
JITTER = math.radians(10)  # a rotating lidar's angles step back a little at times
GRID_TOLERANCE = 0.05  # of a step: what rounding does to evenly spaced angles
FEW_POINTS = 64  # too few for their steps to show that they are in no order


class Rows(NamedTuple):
    """Readings, in the order of the file."""

    values: Floats  # (N, 2): angle and range, or x and y
    starts: NDArray[np.bool_]  # where the file says that a scan starts
    times: NDArray[np.str_]  # empty until the file gives one

    def part(self, start: int, stop: int | None = None) -> Rows:
        return Rows(self.values[start:stop], self.starts[start:stop], self.times[start:stop])


class Order(NamedTuple):
    phases: Callable[[Floats], Floats]  # for each reading, an angle that grows during a scan
    jump: float  # a fall of more than this starts the next


def groups(blocks: Iterable[Rows]) -> Iterator[Iterator[Rows]]:
    """The pieces between one start and the next."""

    def numbered() -> Iterator[tuple[int, Rows]]:
        number = 0
        for block in blocks:
            first = 0
            for start in np.flatnonzero(block.starts).tolist():
                if start > first:
                    yield number, block.part(first, start)
                number, first = number + 1, start
            if len(block.values):
                yield number, block.part(first)

    for _, group in groupby(numbered(), lambda item: item[0]):
        yield (piece for _, piece in group)


def collect(pieces: Iterable[Rows]) -> Rows:
    """All the pieces, as one scan."""
    return _checked(_joined(_first(iter(pieces), MAX_BEAMS + 1)))


def sweeps(pieces: Iterator[Rows], is_polar: bool) -> Iterator[Rows]:
    """Start a new scan wherever the bearing starts over."""
    sample = _joined(_first(pieces, ROWS_TO_TELL_ORDER))
    order = (_polar_order if is_polar else _cartesian_order)(sample.values)
    if order is None:
        return iter([collect(chain([sample], pieces))])
    runs = _runs(chain([sample], pieces), order)
    start = list(islice(runs, 3))
    if len(start) == 2 and not _overlap(*(order.phases(run.values) for run in start)):
        start = [collect(start)]  # one turn that passes zero
    return chain(start, runs)


def from_polar(values: Floats, stamp: int, frame_id: str = DEFAULT_FRAME) -> Recorded:
    """A LaserScan if the angles are evenly spaced, else points. Either is sorted by angle."""
    # Most scans are in order already, one way or the other.
    angles, ranges = (values if values[0, 0] <= values[-1, 0] else values[::-1]).T
    if (scan := _even_scan(angles, ranges, stamp, frame_id)) and scan.angle_increment < JITTER / 2:
        return scan
    angles, ranges = values[values[:, 0].argsort(kind="stable")].T
    # The scan starts after its blind sector, which may not be where the numbers start.
    gaps, last_gap = angles[1:] - angles[:-1], angles[0] + math.tau - angles[-1]
    if last_gap >= 0 and gaps.max(initial=0) > max(2 * last_gap, JITTER):
        start = int(gaps.argmax()) + 1
        angles[start:] -= math.tau
        angles, ranges = np.roll([angles, ranges], -start, axis=1)
    if scan := _even_scan(angles, ranges, stamp, frame_id):
        return scan
    ranges[~((ranges > 0) & np.isfinite(ranges))] = np.nan
    points = ranges[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return RecordedPoints(stamp, frame_id, points, float(angles[-1] - angles[0]))


def from_cartesian(values: Floats, stamp: int) -> Recorded:
    """The points as they come, unless they come in no order."""
    found = bearings(values)
    steps = np.abs(_steps(found[np.isfinite(found)]))
    if len(steps) >= FEW_POINTS and np.median(steps) > JITTER:
        values = values[np.argsort(found, kind="stable")]
    return RecordedPoints(stamp, DEFAULT_FRAME, values.copy())


def bearings(points: Floats) -> Floats:
    """NaN for no return, which loggers also write as the origin."""
    return np.where(points.any(axis=1), np.arctan2(points[:, 1], points[:, 0]), np.nan)


def _even_scan(angles: Floats, ranges: Floats, stamp: int, frame_id: str) -> RecordedScan | None:
    first = angles.item(0)
    step = (angles.item(-1) - first) / max(len(angles) - 1, 1)
    if not np.abs(angles - first - step * np.arange(len(angles))).max() < GRID_TOLERANCE * step:
        return None
    with np.errstate(over="ignore"):
        return RecordedScan(stamp, frame_id, ranges.astype(np.float32), first, step)


def _polar_order(values: Floats) -> Order | None:
    direction = _direction(np.diff(values[:, 0]), 0.5)
    return Order(lambda values: direction * values[:, 0], JITTER) if direction else None


def _cartesian_order(points: Floats) -> Order | None:
    """Nothing says where a turn starts, so it is where the file does."""
    found = bearings(points)
    found = found[np.isfinite(found)]
    steps = _steps(found)
    direction = _direction(steps, 0.8)
    if not direction:
        return None
    step = np.median(np.abs(steps))
    seam = direction * found[0] - step / 2
    # The first beams may have had no return, so a blind sector just before them is the seam.
    seen = np.sort((direction * found - seam + JITTER) % math.tau)
    gaps = np.diff(seen, prepend=seen[-1] - math.tau)
    after_gap = np.flatnonzero((gaps > JITTER) & (seen < 2 * JITTER))
    if len(after_gap):
        seam += seen[after_gap[-1]] - gaps[after_gap[-1]] / 2 - JITTER

    def phases(points: Floats) -> Floats:
        found = bearings(points)
        kept = np.flatnonzero(np.isfinite(found))
        # A garbled point lies anywhere, and is next to neither of its neighbours.
        is_far = np.abs(_steps(found[kept])) > max(JITTER, 3 * step)
        found[kept[1:-1][is_far[:-1] & is_far[1:]]] = np.nan
        return np.asarray((direction * found - seam) % math.tau)

    return Order(phases, max((math.tau - gaps.max()) / 2, JITTER))


def _steps(angles: Floats) -> Floats:
    return np.asarray((np.diff(angles) + math.pi) % math.tau - math.pi)


def _direction(steps: Floats, majority: float) -> int:
    """1 or -1, or 0 for readings in no order."""
    signs = np.sign(steps[steps != 0])
    return int(np.sign(signs.sum())) if abs(signs.sum()) > majority * len(signs) else 0


def _runs(pieces: Iterable[Rows], order: Order) -> Iterator[Rows]:
    held: list[Rows] = []
    for piece in pieces:
        rows, first = _joined([*held, piece]), 0
        # Only the next reading tells whether the last one is a stray.
        for cut in _cuts(rows, order)[0]:
            yield _checked(rows.part(first, cut))
            first = cut
        held = [_checked(rows.part(first))]
    last = _cuts(held[0], order)[1]
    yield from (held[0].part(0, last), held[0].part(last)) if last else held


def _cuts(rows: Rows, order: Order) -> tuple[list[int], int]:
    """Where scans start before the last reading, and its index if one starts there, or else 0."""
    phases = order.phases(rows.values)
    kept = np.flatnonzero(np.isfinite(phases))
    steps = np.diff(phases[kept])
    # One reading far from two neighbours that are close, such as a lost return logged as 0, 0.
    is_stray = np.zeros(len(kept), bool)
    is_stray[1:-1] = (np.abs(steps[:-1]) > 2 * JITTER) & (np.abs(steps[:-1] + steps[1:]) < JITTER)
    is_stray[2:] &= ~is_stray[1:-1]
    kept = kept[~is_stray]
    cuts: list[int] = kept[1:][np.diff(phases[kept]) < -order.jump].tolist()
    return (cuts[:-1], cuts[-1]) if cuts and cuts[-1] == kept[-1] else (cuts, 0)


def _overlap(one: Floats, other: Floats) -> bool:
    shared = min(np.nanmax(one), np.nanmax(other)) - max(np.nanmin(one), np.nanmin(other))
    return bool(shared > JITTER)


def _first(pieces: Iterator[Rows], count: int) -> list[Rows]:
    """The pieces that hold the first `count` readings."""
    taken = []
    for piece in pieces:
        taken.append(piece)
        count -= len(piece.values)
        if count <= 0:
            break
    return taken


def _joined(pieces: Sequence[Rows]) -> Rows:
    return pieces[0] if len(pieces) == 1 else Rows(*map(np.concatenate, zip(*pieces, strict=True)))


def _checked(rows: Rows) -> Rows:
    if len(rows.values) > MAX_BEAMS:
        raise RecordingError(
            f"a scan has more than {MAX_BEAMS:,} rows; tell the scans apart with a column `scan`"
        )
    return rows
