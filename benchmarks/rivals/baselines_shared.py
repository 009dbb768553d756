"""What every baseline gets before and after its own step, so that only that step differs.

Before: spikes are dropped, the noise is estimated, and the scan is cut at its gaps. After: groups
are cut at their gaps, merged where collinear, refitted without outliers, and dropped if small.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from angular_segmentation import Scan
from angular_segmentation.results import Floats

Points = NDArray[np.complex128]
Group = NDArray[np.intp]  # indices of returns, rising

SPIKE = 0.08  # m; a range this far from the median of itself and its neighbours is dropped


@dataclass(frozen=True)
class Shared:
    tolerance: float  # m; how far a return may lie from its line
    noise_factor: float  # that many of the scan's standard deviations are added to the tolerance
    max_gap: float  # m, between neighbouring returns of one wall
    gap_factor: float  # that many beam spacings, at the return's range, are added to max_gap
    merge: float  # in tolerances; how far merging may move the ends of two segments
    min_length: float  # m
    min_points: int


@dataclass(frozen=True)
class Line:
    centre: complex
    direction: complex

    @classmethod
    def fit(cls, points: Points) -> "Line":
        """By total least squares."""
        centre = points.sum() / len(points)
        offsets = points - centre
        return cls(centre, np.exp(0.5j * np.angle(offsets @ offsets)))

    def distances(self, points: Points) -> Floats:
        return np.abs(((points - self.centre) / self.direction).imag)

    def project(self, points: Points) -> Points:
        return self.centre + self.direction * ((points - self.centre) / self.direction).real


class Returns:
    """A scan's usable points, in an order where no wall crosses the seam."""

    def __init__(self, scan: Scan, settings: Shared) -> None:
        points = scan.points().view(complex)[:, 0]
        points = points[np.isfinite(points)]
        ranges = np.abs(points)
        before, after = np.roll(ranges, 1), np.roll(ranges, -1)
        # The median of |second difference| is 0.6745 * sqrt(6) deviations of white noise.
        noise = np.median(np.abs(before - 2 * ranges + after)) / 1.652 if len(ranges) else 0.0
        self.settings, self.step = settings, abs(scan.angle_increment)
        self.tolerance = settings.tolerance + settings.noise_factor * noise

        points = points[np.abs(ranges - np.median([before, ranges, after], axis=0)) <= SPIKE]
        if len(points):
            # With no gap to start at, the farthest return is a corner.
            gaps = self.apart(np.roll(points, 1), points)
            points = np.roll(points, -(gaps if gaps.any() else np.abs(points)).argmax())
        self.points: Points = points

    def apart(self, a: Points, b: Points) -> NDArray[np.bool_]:
        spacing = self.step * np.minimum(np.abs(a), np.abs(b))
        return np.abs(b - a) > self.settings.max_gap + self.settings.gap_factor * spacing

    def cut(self, group: Group) -> list[Group]:
        points = self.points[group]
        return np.split(group, np.flatnonzero(self.apart(points[:-1], points[1:])) + 1)

    def runs(self) -> list[Group]:
        """The stretches between gaps that are large enough to hold a segment."""
        return [run for run in self.cut(np.arange(len(self.points))) if self.is_large(run)]

    def is_large(self, group: Group) -> bool:
        if len(group) < self.settings.min_points:
            return False
        points = self.points[group]
        return bool(np.hypot(np.ptp(points.real), np.ptp(points.imag)) >= self.settings.min_length)

    def segments(self, groups: list[Group]) -> Floats:
        """A row (x1, y1, x2, y2) for each segment that the groups make."""
        pieces = [piece for group in groups for piece in self.cut(group) if len(piece) > 2]
        found = []
        for piece in self._merged(sorted(pieces, key=lambda piece: piece[0])):
            points = self.points[piece]
            distances = Line.fit(points).distances(points)
            points = points[distances <= 3 * np.sqrt(np.mean(distances**2))]
            a, b = Line.fit(points).project(points[[0, -1]])
            if len(points) >= self.settings.min_points and abs(b - a) >= self.settings.min_length:
                found.append((a, b))
        return np.array(found, complex).reshape(-1, 2).view(float)

    def _merged(self, pieces: list[Group]) -> list[Group]:
        """Join neighbours, the most nearly collinear first."""
        costs = [self._merge_cost(*pair) for pair in pairwise(pieces)]
        while costs and min(costs) <= self.settings.merge * self.tolerance:
            i = costs.index(min(costs))
            pieces[i : i + 2] = [np.union1d(pieces[i], pieces[i + 1])]
            del costs[i]
            for k in range(max(i - 1, 0), min(i + 1, len(costs))):
                costs[k] = self._merge_cost(pieces[k], pieces[k + 1])
        return pieces

    def _merge_cost(self, first: Group, second: Group) -> float:
        a, b = self.points[first], self.points[second]
        if second[0] > first[-1] and self.apart(a[-1], b[0]):
            return np.inf
        ends = np.concatenate([Line.fit(part).project(part[[0, -1]]) for part in (a, b)])
        return float(Line.fit(np.concatenate([a, b])).distances(ends).max())
