"""A dock's outline, checked, and as a parameter. Internal."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import ArrayLike

from .arrays import real_array
from .parameters import Settings, setting
from .results import Floats

MAX_CORNERS = 64
MAX_SIZE = 10.0  # m
LEAST_RELIEF = 0.01  # m; a lidar cannot tell a flatter outline from a wall
_TOUCHING = 1e-6  # m


@dataclass(frozen=True)
class DockSettings(Settings):
    """What the dock node needs."""

    outline: tuple[float, ...] = setting(
        (), "Corners from side to side, in m: [x1, y1, x2, y2, ...]."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.outline:
            self.corners()

    def corners(self) -> Floats:
        """The outline as (N, 2), or a ValueError that says why it fixes no pose."""
        if not self.outline:
            raise ValueError("outline is not set: give the dock's corners as [x1, y1, x2, y2, ...]")
        if len(self.outline) % 2:
            raise ValueError(
                f"outline needs an x and a y for each corner, not {len(self.outline)} numbers"
            )
        return checked_outline(np.reshape(self.outline, (-1, 2)))


def checked_outline(outline: ArrayLike) -> Floats:
    """The corners as (N, 2) from right to left, less repeated ones and those within a face."""
    given = real_array(outline, "outline")
    if given.size and (given.ndim != 2 or given.shape[1] != 2):
        raise ValueError(f"outline must be a list of (x, y) corners, not of shape {given.shape}")
    if not 3 <= len(given) <= MAX_CORNERS or not given.size:
        count = given.size // 2
        raise ValueError(f"outline needs at least 3 corners and at most {MAX_CORNERS}, not {count}")
    if not np.isfinite(given).all():
        raise ValueError("outline must be finite numbers")
    if (size := np.abs(given).max()) > MAX_SIZE:
        raise ValueError(f"outline is in metres, and {size:g} is too large for a dock")

    corners = _simplified([complex(x, y) for x, y in given])
    points = np.array([(each.real, each.imag) for each in corners])
    centred = points - points.mean(axis=0)
    if np.ptp(centred @ np.linalg.svd(centred)[2][-1]) < LEAST_RELIEF:
        raise ValueError(
            f"outline is one straight line, to within {LEAST_RELIEF:g} m, which fixes no pose"
        )
    if abs(corners[0] - corners[-1]) < _TOUCHING:
        raise ValueError("outline is closed, so it crosses itself: give only the faces in front")
    if _crosses_itself(corners):
        raise ValueError("outline crosses itself: give the corners in order, from side to side")
    if abs(points[0, 1] - points[-1, 1]) < LEAST_RELIEF:
        raise ValueError("outline must run from side to side, along y: x points into the dock")
    return points if points[0, 1] < points[-1, 1] else points[::-1].copy()


def _simplified(corners: list[complex]) -> list[complex]:
    kept = corners[:1]
    for corner in corners[1:]:
        if len(kept) > 1 and _distance(kept[-1], kept[-2], corner) < _TOUCHING:
            kept.pop()
        if abs(corner - kept[-1]) >= _TOUCHING:
            kept.append(corner)
    return kept


def _crosses_itself(corners: list[complex]) -> bool:
    for (i, (a, b)), (k, (c, d)) in combinations(enumerate(pairwise(corners)), 2):
        gaps = [_distance(a, c, d), _distance(d, a, b)]
        if k > i + 1:
            gaps += [_distance(b, c, d), _distance(c, a, b)]
            if _side(a, c, d) * _side(b, c, d) < 0 and _side(c, a, b) * _side(d, a, b) < 0:
                return True
        if min(gaps) < _TOUCHING:
            return True
    return False


def _side(point: complex, start: complex, end: complex) -> float:
    return ((point - start) * (end - start).conjugate()).imag


def _distance(point: complex, start: complex, end: complex) -> float:
    """From a point to a face."""
    share = ((point - start) / (end - start)).real if end != start else 0.0
    return abs(start + min(max(share, 0.0), 1.0) * (end - start) - point)
