"""The classic line extractors, and the paper's. `baselines_settings` has their settings.

A method only groups returns; `baselines_shared` does the rest. Split, RANSAC and the Hough
transform are scikit-image's. The incremental method has no library, and is a dozen lines.
"""

import cmath
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from skimage.measure import LineModelND, approximate_polygon, ransac
from skimage.transform import hough_line

from angular_segmentation import Parameters, Scan, Segmenter
from angular_segmentation.results import Floats
from benchmarks.rivals.baselines_shared import Group, Line, Points, Returns, Shared
from testbed.scoring import ends


@dataclass(frozen=True)
class Baseline(Shared):
    def __call__(self, scan: Scan) -> Floats:
        """A row (x1, y1, x2, y2) for each segment."""
        returns = Returns(scan, self)
        return returns.segments(self.groups(returns))

    def groups(self, returns: Returns) -> list[Group]:
        raise NotImplementedError


@dataclass(frozen=True)
class SplitAndMerge(Baseline):
    """Splits at the return farthest from the chord, until none is beyond the tolerance."""

    def groups(self, returns: Returns) -> list[Group]:
        groups = []
        for run in returns.runs():
            points = returns.points[run]
            corners = approximate_polygon(_xy(points), returns.tolerance) @ [1, 1j]
            breaks = np.flatnonzero(np.isin(points, corners))
            groups += [run[start : stop + 1] for start, stop in pairwise(breaks)]
        return groups


@dataclass(frozen=True)
class Incremental(Baseline):
    """Extends a line until `patience` returns in a row lie off it, then starts another."""

    patience: int
    seed_length: float  # m; a shorter line takes any return, as its direction is mostly noise

    def groups(self, returns: Returns) -> list[Group]:
        groups = []
        for run in returns.runs():
            points, start = returns.points[run].tolist(), 0
            while start < len(run):
                stop = start + self._extent(points[start:], returns.tolerance)
                groups.append(run[start:stop])
                start = stop
        return groups

    def _extent(self, points: list[complex], tolerance: float) -> int:
        count, total, squares, stop = 0, 0j, 0j, 0
        for i, point in enumerate(points):
            if count >= 2 and abs(point - points[0]) > self.seed_length:
                direction = cmath.exp(0.5j * cmath.phase(squares - total * total / count))
                if abs(((point - total / count) / direction).imag) > tolerance:
                    if i + 1 - stop >= self.patience:
                        break
                    continue
            count, total, squares, stop = count + 1, total + point, squares + point * point, i + 1
        return stop


@dataclass(frozen=True)
class Ransac(Baseline):
    """Takes the line through two random returns that has the most inliers, again and again."""

    trials: int  # at most, for each line

    def groups(self, returns: Returns) -> list[Group]:
        rng = np.random.default_rng(0)

        def strongest(points: Points) -> Line:
            _, inliers = ransac(
                _xy(points), LineModelND, 2, returns.tolerance, max_trials=self.trials, rng=rng
            )
            return Line.fit(points[inliers])

        return _peel(returns, strongest)


@dataclass(frozen=True)
class Hough(Baseline):
    """Takes the line with the most votes, again and again."""

    cell: float  # m
    angles: int  # in half a turn

    def groups(self, returns: Returns) -> list[Group]:
        return _peel(returns, self._strongest)

    def _strongest(self, points: Points) -> Line:
        corner = complex(points.real.min(), points.imag.min())
        x, y = np.rint(_xy(points - corner) / self.cell).astype(int).T
        image = np.zeros((y.max() + 1, x.max() + 1), bool)
        image[y, x] = True
        votes, angles, radii = hough_line(image, np.linspace(0, np.pi, self.angles, endpoint=False))
        row, column = np.unravel_index(votes.argmax(), votes.shape)
        normal = np.exp(1j * angles[column])
        return Line(corner + self.cell * radii[row] * normal, 1j * normal)


@dataclass(frozen=True)
class Paper:
    """The paper's algorithm with nothing added."""

    angle_eps: float
    distance_eps: float
    density: int  # DBSCAN's min_points

    def segmenter(self) -> Segmenter:
        return Segmenter(Parameters.paper(self.angle_eps, self.distance_eps, self.density))

    def __call__(self, scan: Scan) -> Floats:
        return ends(self.segmenter().segment(scan).lines)


@dataclass(frozen=True)
class PaperWithShared(Baseline, Paper):
    """The paper's clusters, with the help that the other baselines get."""

    def groups(self, returns: Returns) -> list[Group]:
        result = self.segmenter().segment(_xy(returns.points))
        return [np.flatnonzero(result.labels == row) for row in range(len(result.lines))]


def _peel(returns: Returns, strongest: Callable[[Points], Line]) -> list[Group]:
    """Take the longest stretch of the strongest line, and search either side of it in turn.

    Searching between gaps only, and not the whole scan, keeps unrelated returns from lining up.
    """
    groups, pending = [], returns.runs()
    while pending:
        run = pending.pop()
        points = returns.points[run]
        group = run[strongest(points).distances(points) <= returns.tolerance]
        for _ in range(2):
            if len(group) > 1:
                line = Line.fit(returns.points[max(returns.cut(group), key=len)])
                group = run[line.distances(points) <= returns.tolerance]
        if len(group) > 1:
            group = max(returns.cut(group), key=len)
            groups.append(group)
            pending += filter(returns.is_large, (run[run < group[0]], run[run > group[-1]]))
    return groups


def _xy(points: Points) -> Floats:
    return np.column_stack([points.real, points.imag])
