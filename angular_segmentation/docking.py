"""Finding a dock of known outline: the stages in `core/docking`, in order."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .core.docking import candidates, cells, proposals
from .core.docking.state import Search
from .core.returns import noise
from .core.workspace import Workspace
from .outline import checked_outline
from .parameters import Parameters
from .results import Floats
from .scan import Scan
from .segmenter import _load

# A dock is sought no farther than the larger of these. The more of a room is searched, the more
# there is in it that happens to have the dock's shape.
REACH = 2.5  # m
REACH_IN_WIDTHS = 4.0


@dataclass(frozen=True, slots=True)
class DockPose:
    """Where the outline's origin is in the scan's frame, and which way its x points."""

    x: float
    y: float
    yaw: float  # in [-pi, pi]

    def place(self, points: ArrayLike) -> Floats:
        """(N, 2) points of the dock's frame, such as its outline, in the scan's frame."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        turned = np.asarray(points, float) @ np.array([[cos, sin], [-sin, cos]])
        return np.asarray(turned + np.array([self.x, self.y]))


class Sighting(NamedTuple):
    """The pose of the outline's centre, where errors of position and yaw are least entangled."""

    x: float
    y: float
    yaw: float
    covariance: Sequence[Sequence[float]]
    sure: bool  # if not, it only fits, as a dock does that is partly out of view


class DockFinder:
    """Finds a dock in single scans. Keep one: it reuses its memory. Threads may share it.

    `outline` lists the (x, y) corners of the dock's front from one side to the other, in metres,
    in a frame whose x points into the dock.
    """

    def __init__(self, outline: ArrayLike) -> None:
        self._outline = corners = checked_outline(outline)
        corners.flags.writeable = False
        centre = (corners.min(axis=0) + corners.max(axis=0)) / 2
        self._centre: tuple[float, float] = (float(centre[0]), float(centre[1]))
        reach = max(REACH, REACH_IN_WIDTHS * float(np.ptp(corners[:, 1])))
        self._search = Search((corners - centre).tolist(), reach)
        self._workspace = Workspace(Parameters())
        self._lock = threading.Lock()

    @property
    def outline(self) -> Floats:
        """The corners as (N, 2), in order of rising y at the ends."""
        return self._outline

    def find(self, scan: Scan | ArrayLike) -> DockPose | None:
        """The nearest dock in a Scan or in (N, 2) points in scan order, or None if none is sure."""
        sure = [each for each in self._sightings(scan) if each.sure]
        return self._pose(*sure[0][:3]) if sure else None

    def _sightings(self, scan: Scan | ArrayLike, *expected: Sequence[float]) -> list[Sighting]:
        """Every place that the outline fits, the nearest first. `expected` ones are tried too."""
        with self._lock:
            _load(self._workspace, scan)
            noise.estimate_noise(self._workspace)
            cells.gather(self._search, self._workspace)
            proposals.propose(self._search)
            for x, y, yaw in expected:
                candidates.expect(self._search, x, y, yaw)
            found = candidates.uncontested(self._search)
        return sorted(map(Sighting._make, found), key=lambda each: math.hypot(each.x, each.y))

    def _pose(self, x: float, y: float, yaw: float) -> DockPose:
        """The dock's pose, from that of its centre."""
        (ahead, left), cos, sin = self._centre, math.cos(yaw), math.sin(yaw)
        return DockPose(x - cos * ahead + sin * left, y - sin * ahead - cos * left, yaw)
