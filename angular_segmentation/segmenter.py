"""The pipeline: the stages in `core`, in order."""

from __future__ import annotations

import threading

from numpy.typing import ArrayLike

from .arrays import real_array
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
from .core.returns import layers, loading, noise
from .core.workspace import Workspace
from .parameters import Parameters
from .results import Floats, Segmentation
from .scan import Scan, check_beam_count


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
            _load(self._workspace, scan)
            return self._run(circles, corners, stages)

    def _segment_moved(
        self, points: Floats, step: float, closed: bool, circles: bool, corners: bool, stages: bool
    ) -> Segmentation:
        """For the Tracker: a scan's beams, corrected for motion, as contiguous (N, 2) doubles."""
        with self._lock:
            loading.load_moved(self._workspace, points, step, closed)
            return self._run(circles, corners, stages)

    def _run(self, circles: bool, corners: bool, stages: bool) -> Segmentation:
        w = self._workspace
        noise.estimate_noise(w)
        if self._parameters.refine:
            _refined(w)
        else:
            _as_published(w)
        result = Segmentation(export.labels(w), export.lines(w))
        if circles or corners or stages:
            self._add(result, circles, corners, stages)
        return result

    def _add(self, result: Segmentation, circles: bool, corners: bool, stages: bool) -> None:
        """Complete the last scan's result, so that a node can publish its lines first."""
        if circles:
            result.circles = search.find_circles(self._workspace)
        if corners:
            result.corners = export.corners(self._workspace)
        if stages:
            result.stages = export.stages(self._workspace)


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


def _load(w: Workspace, scan: Scan | ArrayLike) -> None:
    if isinstance(scan, Scan):
        loading.load_scan(w, scan)
        return
    points = real_array(scan, "points")
    if points.shape != (0,) and (points.ndim != 2 or points.shape[1] != 2):
        raise ValueError(f"expected a Scan or points of shape (N, 2), not shape {points.shape}")
    check_beam_count(len(points))
    loading.load_points(w, points)
