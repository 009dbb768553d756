# cython: infer_types=True
"""How the segments stand to each other: their order, their corners and their families."""

import cython
from cython.cimports.angular_segmentation.core.dbscan import Border, Density
from cython.cimports.angular_segmentation.core.geometry import Vector, along, half_turn, point_at
from cython.cimports.angular_segmentation.core.sorting import Keyed, skip
from cython.cimports.angular_segmentation.core.workspace import SegmentRef, Workspace
from cython.cimports.libc.math import atan2, fabs, pi

NEAR = cython.declare(cython.double, 0.08)  # m; an end this close to a corner reaches it
BEAMS = cython.declare(cython.double, 2.5)  # as does one this many beams short of it,
FARTHEST = cython.declare(cython.double, 0.4)  # up to this many metres
PARALLEL = cython.declare(cython.double, 0.07)  # rad; the widest spread of angles in a family


def sort_by_bearing(w: Workspace) -> None:
    """Order the segments counter-clockwise, by the bearing of their middle."""
    for k in range(w.segment_count):
        segment = w.segments + k
        middle = point_at(segment.line, 0.5 * (segment.low + segment.high))
        w.keyed.values[k] = atan2(middle.y, middle.x)
    order = w.sorted_keys(w.segment_count).indices
    for k in range(w.segment_count):  # follow each cycle of the permutation
        first, i = w.segments[k], k
        while order[i] != k:
            w.segments[i] = w.segments[order[i]]
            following = order[i]
            order[i] = i
            i = following
        w.segments[i], order[i] = first, i


def meet_at_corners(w: Workspace) -> None:
    """End two neighbours where their lines cross, if the beams leave room for nothing else."""
    for k in range(w.segment_count if w.segment_count > 1 else 0):
        a, b = w.segments + k, w.segments + (k + 1) % w.segment_count
        sine = a.line.nx * b.line.ny - a.line.ny * b.line.nx
        if fabs(sine) < PARALLEL:
            continue
        corner = Vector(
            (a.line.radius * b.line.ny - b.line.radius * a.line.ny) / sine,
            (b.line.radius * a.line.nx - a.line.radius * b.line.nx) / sine,
        )
        high, low = along(a.line, corner), along(b.line, corner)
        if _reaches(w, a, a.high, high - a.high) and _reaches(w, b, b.low, b.low - low):
            a.high, b.low, a.meets_next = high, low, True


def find_families(w: Workspace) -> None:
    """Cluster by angle once more. Fitted angles tell apart what local angles ran together."""
    for k in range(w.segment_count):
        line = w.segments[k].line
        w.keyed.values[k], w.keyed.indices[k] = half_turn(atan2(line.ny, line.nx)), k
    _number_families(w, w.keyed, w.segment_count, PARALLEL / 2, 0)


@cython.cfunc
def _reaches(w: Workspace, segment: SegmentRef, end: float, extension: float) -> cython.bint:
    radius, size = segment.line.radius, segment.high - segment.low
    if extension < 0:
        return -extension < min(2 * NEAR, size / 3, size - w.min_length + 1e-9)
    spacing = w.step * (radius * radius + end * end) / (radius + 1e-9)
    reach = min(NEAR + BEAMS * spacing, FARTHEST)
    return extension <= (min(reach, w.max_gap) if w.max_gap else reach)


@cython.cfunc
def _number_families(
    w: Workspace, items: Keyed, n: cython.int, eps: float, family: cython.int
) -> cython.int:
    """Split any cluster that chains too wide. Returns the next free number."""
    count = w.dbscan.cluster(items, n, Density(eps, 1, pi, Border.FIRST), w.spans)
    # Recursion overwrites the spans, so each cluster's size is kept with its first segment.
    for k in range(count):
        w.segments[items.indices[w.spans[k].start]].family = w.spans[k].stop - w.spans[k].start
    start = 0
    while start < n:
        size = w.segments[items.indices[start]].family
        width = items.values[start + size - 1] - items.values[start]
        if half_turn(width) > PARALLEL:
            family = _number_families(w, skip(items, start), size, eps / 2, family)
        else:
            for i in range(start, start + size):
                w.segments[items.indices[i]].family = family
            family += 1
        start += size
    return family
