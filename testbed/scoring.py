"""Measures of extracted segments: against a simulated scan's walls, and on unlabelled recordings.

Segments are rows (x1, y1, x2, y2). Points are complex numbers here, so that one product turns them
into a wall's frame: the real part runs along the wall, and the imaginary part across it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from angular_segmentation import Scan
from angular_segmentation.results import Floats, Lines
from angular_segmentation.simulation import Observation
from angular_segmentation.simulation.drives import Step

MAX_OFFSET = 0.05  # m, of either endpoint from the wall's line
MAX_OVERHANG = 0.15  # m, of either endpoint past the wall's end
MAX_ANGLE = np.radians(5)
MIN_RETURNS, MIN_LENGTH = 10, 0.5  # a stretch of wall that has to be found
MIN_COVER = 0.8  # share of a stretch's returns that one segment has to span

NEAR = 0.03  # m; a return this close to a segment is explained by it
BEHIND = 0.15  # m; a return this far behind a segment went through it
JOIN_GAP, JOIN_OFFSET = 0.15, 0.02  # m; two segments this close to one line are one wall


def ends(lines: Lines) -> Floats:
    """A result's lines as the (K, 4) array that the measures take."""
    return np.hstack([lines.start, lines.end])


@dataclass
class Tally:
    """Precision and recall over simulated scans.

    A segment is true if it lies on a wall and does not repeat an earlier one. A stretch of wall is
    found if a single true segment spans most of it.
    """

    reported: int = 0
    true: int = 0
    required: int = 0
    found: int = 0
    # One of each for every true segment.
    angle_errors: list[float] = field(default_factory=list)  # rad
    distance_errors: list[float] = field(default_factory=list)  # m; its ends' mean, from the wall

    @property
    def precision(self) -> float:
        return self.true / max(self.reported, 1)

    @property
    def recall(self) -> float:
        return self.found / max(self.required, 1)

    @property
    def f1(self) -> float:
        return 2 * self.precision * self.recall / max(self.precision + self.recall, 1e-12)

    def add(self, observation: Observation, segments: ArrayLike) -> None:
        walls = _as_complex(observation.walls)
        origin, length = walls[:, 0], np.abs(walls[:, 1] - walls[:, 0])
        to_wall_frame = np.conj(walls[:, 1] - origin) / length

        spans: dict[int, list[tuple[float, float]]] = {}
        for segment in _as_complex(segments):
            self.reported += 1
            a, b = ((end - origin) * to_wall_frame for end in segment)
            low, high = np.minimum(a.real, b.real), np.maximum(a.real, b.real)
            offsets = np.abs([a.imag, b.imag])
            angle = np.arctan2(np.abs((b - a).imag), high - low)
            fits = (offsets.max(axis=0) <= MAX_OFFSET) & (angle <= MAX_ANGLE)
            fits &= (low >= -MAX_OVERHANG) & (high <= length + MAX_OVERHANG)
            fresh = [
                wall
                for wall in np.flatnonzero(fits)
                if not any(_repeats(low[wall], high[wall], *span) for span in spans.get(wall, []))
            ]
            for wall in fresh:
                spans.setdefault(wall, []).append((low[wall], high[wall]))
            if fresh:
                wall = fresh[angle[fresh].argmin()]
                self.true += 1
                self.angle_errors.append(float(angle[wall]))
                self.distance_errors.append(float(offsets[:, wall].mean()))

        for wall, beams in _stretches(observation):
            points = _returns(observation, beams)
            along = ((points - origin[wall]) * to_wall_frame[wall]).real
            if len(beams) >= MIN_RETURNS and np.ptp(along) >= MIN_LENGTH:
                self.required += 1
                self.found += any(
                    np.mean((along >= low - 0.02) & (along <= high + 0.02)) >= MIN_COVER
                    for low, high in spans.get(wall, [])
                )


@dataclass
class Fit:
    """How well segments fit recorded scans, whose walls nobody knows. Short ones earn nothing."""

    scans: int = 0
    segments: int = 0
    returns: int = 0
    near: int = 0
    crossing: int = 0
    behind: int = 0
    joinable: int = 0

    @property
    def explained(self) -> float:
        """Share of the returns that lie on a segment."""
        return self.near / max(self.returns, 1)

    @property
    def see_through(self) -> float:
        """Share of the beams aimed at a segment that passed through it."""
        return self.behind / max(self.crossing, 1)

    @property
    def split(self) -> float:
        """Needless breaks in a straight wall, per segment."""
        return self.joinable / max(self.segments, 1)

    def add(self, scan: Scan, segments: ArrayLike) -> None:
        points = scan.points().view(complex)[:, 0]
        points = points[np.isfinite(points)]
        near = np.zeros(len(points), bool)
        pairs = [(a, b) if _turns_left(a, b) else (b, a) for a, b in _as_complex(segments)]
        self.joinable += sum(_one_wall(*first, *second) for first, second in permutations(pairs, 2))
        for a, b in pairs:
            length = abs(b - a)
            if length < MIN_LENGTH:
                continue
            local = (points - a) * np.conj(b - a) / length
            beside = np.abs(local.real - length / 2) <= length / 2 + 0.01
            near |= beside & (np.abs(local.imag) <= NEAR)
            aimed = _turns_left(a, points) & _turns_left(points, b)
            self.segments += 1
            self.crossing += int(aimed.sum())
            self.behind += int((aimed & (local.imag < -BEHIND)).sum())
        self.scans += 1
        self.returns += len(points)
        self.near += int(near.sum())


def _as_complex(segments: ArrayLike) -> NDArray[np.complex128]:
    return np.ascontiguousarray(segments, float).reshape(-1, 4).view(complex)


def _turns_left(a: ArrayLike, b: ArrayLike) -> NDArray[np.bool_]:
    return (b * np.conj(a)).imag > 0


def _repeats(low: float, high: float, other_low: float, other_high: float) -> bool:
    shared = min(high, other_high) - max(low, other_low)
    return shared > 0.5 * min(high - low, other_high - other_low)


def _returns(observation: Observation, beams: NDArray[np.intp]) -> NDArray[np.complex128]:
    if isinstance(observation, Step):
        return observation.points[beams].view(complex)[:, 0]
    # Not `Scan.points`: a beam that noise pushed past range_max still hit its wall.
    scan = observation.scan
    return scan.ranges[beams] * np.exp(1j * (scan.angle_min + scan.angle_increment * beams))


def _stretches(observation: Observation) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """Runs of beams on one wall, with at most two other beams in a row between them."""
    hit, count = observation.hit, len(observation.scan)
    full_circle = count * abs(observation.scan.angle_increment) > 2 * np.pi - 1e-6
    full_circle &= not isinstance(observation, Step)  # turning leaves a gap or an overlap
    for wall in np.unique(hit[hit >= 0]):
        beams = np.flatnonzero(hit == wall)
        runs = np.split(beams, np.flatnonzero(np.diff(beams) > 3) + 1)
        if full_circle and len(runs) > 1 and beams[0] + count - beams[-1] <= 3:
            runs[0] = np.concatenate([runs.pop(), runs[0]])
        for run in runs:
            yield wall, run


def _one_wall(a: complex, b: complex, c: complex, d: complex) -> bool:
    """Whether segment c-d carries straight on from segment a-b."""
    if abs(c - b) > JOIN_GAP or abs(d - a) < MIN_LENGTH:
        return False
    return all(abs(((p - a) * np.conj(d - a)).imag) <= JOIN_OFFSET * abs(d - a) for p in (b, c))
