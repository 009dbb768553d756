"""A scan with what has to come out of it, the means to make one, and its score.

Points are complex numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from angular_segmentation import Parameters, Scan, Segmenter

DEGREE = np.pi / 180
NONE = np.empty((0, 2), complex)


@dataclass
class Case:
    ranges: np.ndarray
    bearings: np.ndarray
    faces: np.ndarray  # (K, 2) ends; each has to come out as one segment
    others: np.ndarray = field(default_factory=lambda: NONE)  # may come out, whole or not
    poles: Sequence[tuple[complex, float]] = ()  # have to come out as circles
    corners: Sequence[complex] = ()  # have to come out as corners
    range_max: float = 40.0
    offset: float = 0.08  # m that a segment's ends may lie off a face
    cover: float = 0.8  # share of a face that its segment has to span
    parameters: dict[str, float] = field(default_factory=dict)
    may_have_circles: bool = False

    @property
    def scan(self) -> Scan:
        first, second = self.bearings[:2]
        return Scan(self.ranges.astype(np.float32), first, second - first, 0.05, self.range_max)


def chain(*corners: complex) -> np.ndarray:
    return np.column_stack([corners[:-1], corners[1:]]).astype(complex)


def turn(beams: int) -> np.ndarray:
    return np.linspace(-np.pi, np.pi, beams, endpoint=False)


def room(rng: np.random.Generator, w: float, h: float) -> np.ndarray:
    corners = np.array([-w - h * 1j, w - h * 1j, w + h * 1j, -w + h * 1j, -w - h * 1j])
    corners += complex(*rng.uniform(-0.3, 0.3, 2) * [w, h])
    return chain(*corners) * np.exp(1j * rng.uniform(0, 2 * np.pi))


def cast(
    walls: np.ndarray, bearings: np.ndarray, origin=0j, discs=()
) -> tuple[np.ndarray, np.ndarray]:
    """The range of each beam, and the row of the wall that it hit or -1."""
    way = np.exp(1j * bearings)
    origin = origin + 0 * way
    ranges, hit = np.full(len(way), np.inf), np.full(len(way), -1)
    with np.errstate(all="ignore"):
        for row, (a, b) in enumerate(walls):
            cross = (np.conj(way) * (b - a)).imag
            reach = (np.conj(a - origin) * (b - a)).imag / cross
            along = (np.conj(a - origin) * way).imag / cross
            nearer = (reach > 0) & (along >= 0) & (along <= 1) & (reach < ranges)
            ranges[nearer], hit[nearer] = reach[nearer], row
        for centre, radius in discs:
            seen = (centre - origin) * np.conj(way)
            reach = seen.real - np.sqrt(radius**2 - seen.imag**2)
            nearer = (reach > 0) & (reach < ranges)
            ranges[nearer], hit[nearer] = reach[nearer], -1
    return ranges, hit


def noisy(rng, walls, bearings, sigma, origin=0j, discs=()) -> np.ndarray:
    return cast(walls, bearings, origin, discs)[0] + rng.normal(0, sigma, len(bearings))


def cloud(rng, walls, bearings, sigma, origin=0j) -> np.ndarray:
    ranges = noisy(rng, walls, bearings, sigma, origin)
    return origin + ranges[np.isfinite(ranges)] * np.exp(1j * bearings[np.isfinite(ranges)])


def binned(points: np.ndarray, beams: int) -> tuple[np.ndarray, np.ndarray]:
    """The nearest point of each bin of bearing, as scan mergers and cloud converters keep it."""
    ranges = np.full(beams, np.inf)
    bins = np.round((np.angle(points) + np.pi) / (2 * np.pi) * beams).astype(int) % beams
    np.minimum.at(ranges, bins, np.abs(points))
    return ranges, turn(beams)


def _placed(segments: np.ndarray, wall: np.ndarray) -> tuple[np.ndarray, float]:
    """Segments' ends in a wall's own frame, and its length."""
    length = abs(wall[1] - wall[0])
    return (segments - wall[0]) * np.conj(wall[1] - wall[0]) / length, length


def segmented(case: Case):
    return Segmenter(Parameters(**case.parameters)).segment(case.scan, circles=True, corners=True)


def totals(make, runs: int, seed: int = 1) -> np.ndarray:
    """What `measure` gives, summed over random cases of one situation."""
    rng = np.random.default_rng(seed)
    return sum(measure(case, segmented(case)) for case in (make(rng) for _ in range(runs)))


def measure(case: Case, result) -> np.ndarray:
    """Things found, things required, and false things: a wall's second copy is one of those."""
    segments = np.hstack([result.lines.start, result.lines.end]).view(complex)
    centres = np.ascontiguousarray(result.circles.center).view(complex)[:, 0]
    corners = np.ascontiguousarray(result.corners.position).view(complex)[:, 0]
    found, true = 0, np.zeros(len(segments), bool)
    for row, wall in enumerate(np.vstack([case.faces, case.others])):
        ends, length = _placed(segments, wall)
        low, high = ends.real.min(axis=1), ends.real.max(axis=1)
        on_line = np.abs(ends.imag).max(axis=1) < case.offset
        spans = (np.minimum(high, length) - np.maximum(low, 0)) / length
        found += row < len(case.faces) and bool((on_line & (spans > case.cover)).any())
        within = on_line & (low > -0.2) & (high < length + 0.2)
        for k in np.flatnonzero(within):
            shared = np.minimum(high[k], high[:k]) - np.maximum(low[k], low[:k])
            true[k] |= not (within[:k] & (shared > 0.1)).any()
    poles = sum(
        bool(
            (
                (np.abs(centres - centre) < 0.015) & (np.abs(result.circles.radius - radius) < 0.01)
            ).any()
        )
        for centre, radius in case.poles
    )
    found += poles + sum(bool((np.abs(corners - corner) < 0.12).any()) for corner in case.corners)
    false = (~true).sum() + (0 if case.may_have_circles else max(len(centres) - len(case.poles), 0))
    return np.array([found, len(case.faces) + len(case.poles) + len(case.corners), false])
