"""The pipeline: the stages in `core`, in order."""

from __future__ import annotations

import threading

from numpy.typing import ArrayLike

from .core import export
from .core.circles import arcs, search
from .core.lines import (
    corners,
    fitting,
    ghosts,
    growth,
    joining,
    layout,
    local_angle,
    openings,
    seeds,
    steps,
    stubs,
)
from .core.motion.beams import Beams
from .core.returns import layers, loading, noise
from .core.workspace import Workspace
from .parameters import Parameters
from .results import Segmentation
from .scan import Scan, checked_points


class Segmenter:
    """Finds the line segments of scans. Keep one: it reuses its memory. Threads may share it."""

    def __init__(self, parameters: Parameters | None = None) -> None:
        if parameters is None:
            parameters = Parameters()
        if not isinstance(parameters, Parameters):
            raise ValueError(f"parameters must be Parameters, not {type(parameters).__name__}")
        self._parameters = parameters
        self._workspace = Workspace(parameters)
        self._lock = threading.Lock()

    @property
    def parameters(self) -> Parameters:
        return self._parameters

    def segment(
        self,
        scan: Scan | ArrayLike,
        *,
        circles: bool = False,
        corners: bool = False,
        stages: bool = False,
    ) -> Segmentation:
        """Segment a Scan, or (N, 2) points in scan order as seen from the origin.

        The result depends on this scan and the parameters alone, and owns its arrays.
        """
        with self._lock:
            self._find(scan)
            return self._result(circles, corners, stages)

    def _find(self, scan: Scan | Beams | ArrayLike) -> None:
        """Leave the segments in the workspace. A node publishes them before it makes a result."""
        w = self._workspace
        _load(w, scan)
        noise.estimate_noise(w)
        if self._parameters.refine:
            _refined(w)
        else:
            _as_published(w)

    def _result(
        self, circles: bool = False, corners: bool = False, stages: bool = False
    ) -> Segmentation:
        w = self._workspace
        result = Segmentation(export.labels(w), export.lines(w))
        if circles:
            result.circles = search.find_circles(w)
        if corners:
            result.corners = export.corners(w)
        if stages:
            result.stages = export.stages(w)
        return result


def _as_published(w: Workspace) -> None:
    layers.keep_order(w)
    local_angle.from_triplets(w)
    seeds.cluster_as_published(w)
    fitting.fit_clusters(w)


def _refined(w: Workspace) -> None:
    layers.sort_into_layers(w)
    local_angle.from_windows(w)
    seeds.find_seeds(w)
    growth.grow(w)
    joining.settle_boundaries(w)
    joining.join_collinear(w)
    openings.part_at_openings(w)
    steps.part_at_steps(w)
    stubs.trim_stubs(w)
    arcs.drop_arcs(w)
    fitting.fit_pieces(w)
    layout.sort_by_bearing(w)
    ghosts.drop_ghosts(w)
    corners.drop_clipped(w)
    corners.meet_at_corners(w)
    layout.reach_ends(w)
    layout.find_families(w)


def _load(w: Workspace, scan: Scan | Beams | ArrayLike) -> None:
    if isinstance(scan, Scan):
        loading.load_scan(w, scan)
    elif isinstance(scan, Beams):
        scan.hand_over(w)
    else:
        loading.load_points(w, checked_points(scan))
