"""The state that the stages hand to each other, in memory that is reused from scan to scan."""

from typing import Any

import cython
from cython.cimports.angular_segmentation.core.dbscan1d.dbscan import Dbscan, Span, Spans
from cython.cimports.angular_segmentation.core.kit.geometry import Moments, Vector
from cython.cimports.angular_segmentation.core.kit.memory import Arena
from cython.cimports.angular_segmentation.core.kit.sorting import Keyed, sort
from cython.cimports.angular_segmentation.core.workspace import Piece, Point, Run, Sample, Segment

# m. Differences between beams see neither the error that neighbours share nor the unevenness of
# walls, and tolerances without it shatter real walls. Whoever asks for shorter faces gets less.
ROUGHNESS, SMOOTHEST, PER_LENGTH = 0.009, 0.002, 0.0225
# m. All are narrower than a doorway.
SMALL_GAP, OPEN_GAP, BLIND_GAP, HIDDEN_GAP = 0.15, 0.3, 0.38, 0.5


@cython.cclass
class Workspace(Arena):  # type: ignore[misc]
    """Its fields are declared and explained in workspace.pxd."""

    def __init__(self, parameters: Any) -> None:
        self.min_length, self.min_points = parameters.min_length, parameters.min_points
        self.max_gap, self.range_noise = parameters.max_gap, parameters.range_noise
        self.min_range, self.max_range = parameters.min_range, parameters.max_range
        self.angle_eps, self.distance_eps = parameters.angle_eps, parameters.distance_eps
        self.max_opening, self.refine = parameters.max_opening, parameters.refine
        self.roughness = min(max(PER_LENGTH * self.min_length, SMOOTHEST), ROUGHNESS)
        self.small_gap = self.max_gap or max(SMALL_GAP, self.max_opening)
        self.blind_gap = self.max_gap or max(BLIND_GAP, self.max_opening)
        self.hidden_gap = self.max_gap or max(HIDDEN_GAP, self.max_opening)
        self.open_gap = min(self.max_opening or OPEN_GAP, self.blind_gap)
        self.dbscan = Dbscan()
        self.capacity = -1

    @cython.cfunc
    def begin(self, beam_count: cython.int) -> cython.void:
        """Forget the last scan, and make room for the next."""
        self.point_count = self.sample_count = self.piece_count = self.segment_count = 0
        self.angular_clusters = self.distance_clusters = 0
        if beam_count > self.capacity:
            _allocate(self, beam_count)
        self.beam_count = self.turn = beam_count
        self.bearing_variance = 0.0

    @cython.cfunc
    def sorted_keys(self, n: cython.int) -> Keyed:
        """Sort the first values of `keyed`; its indices then say where each one stood."""
        for i in range(n):
            self.keyed.indices[i] = i
        sort(self.keyed, self.dbscan.spare, n)
        return self.keyed

    @cython.cfunc
    def keep_segments(self, keep: cython.p_int) -> cython.void:
        count = 0
        for k in range(self.segment_count):
            self.segments[count] = self.segments[k]
            count += keep[k]
        self.segment_count = count


@cython.cfunc
def _allocate(w: Workspace, n: cython.int) -> cython.void:
    w.capacity, w.known_directions = -1, 0
    w.release()
    w.dbscan.reserve(n)
    w.directions = cython.cast(cython.pointer(Vector), w.take(n, cython.sizeof(Vector)))
    w.points = cython.cast(cython.pointer(Point), w.take(n, cython.sizeof(Point)))
    w.returns = cython.cast(cython.pointer(Point), w.take(n, cython.sizeof(Point)))
    w.runs = cython.cast(cython.pointer(Run), w.take(n, cython.sizeof(Run)))
    w.sums = cython.cast(cython.pointer(Moments), w.take(n + 1, cython.sizeof(Moments)))
    w.samples = cython.cast(cython.pointer(Sample), w.take(n, cython.sizeof(Sample)))
    w.seeds = cython.cast(cython.pointer(Piece), w.take(n, cython.sizeof(Piece)))
    w.pieces = cython.cast(cython.pointer(Piece), w.take(n, cython.sizeof(Piece)))
    w.segments = cython.cast(cython.pointer(Segment), w.take(n, cython.sizeof(Segment)))
    w.members = cython.cast(cython.p_int, w.take(n, cython.sizeof(cython.int)))
    w.keyed.values = cython.cast(cython.p_double, w.take(n, cython.sizeof(cython.double)))
    w.keyed.indices = cython.cast(cython.p_int, w.take(n, cython.sizeof(cython.int)))
    w.spans = cython.cast(Spans, w.take(n, cython.sizeof(Span)))
    w.inner_spans = cython.cast(Spans, w.take(n, cython.sizeof(Span)))
    w.capacity = n
