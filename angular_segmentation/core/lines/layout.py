"""How the segments stand to each other: their order, their free ends and their families."""

import cython
from cython.cimports.angular_segmentation.core.dbscan1d.dbscan import Border, Density
from cython.cimports.angular_segmentation.core.kit.geometry import half_turn, point_at, spacing
from cython.cimports.angular_segmentation.core.kit.sorting import Keyed, skip
from cython.cimports.angular_segmentation.core.workspace import Workspace
from cython.cimports.libc.math import atan2, pi

OVERHANG = cython.declare(cython.double, 0.05)  # m; the most that a free end passes its last return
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


def reach_ends(w: Workspace) -> None:
    """A wall ends somewhere between its last beam and the next, so halfway is the best guess."""
    free = w.keyed.indices
    for k in range(w.segment_count):
        free[k] = True
    for k in range(w.segment_count):
        if w.segments[k].meets_next:
            free[w.segments[k].follower] = False
    for k in range(w.segment_count):
        s = w.segments + k
        if free[k]:
            s.low -= min(0.5 * spacing(s.line, s.low, w.step), OVERHANG)
        if not s.meets_next:
            s.high += min(0.5 * spacing(s.line, s.high, w.step), OVERHANG)


def find_families(w: Workspace) -> None:
    """Cluster by angle once more. Fitted angles tell apart what local angles ran together."""
    for k in range(w.segment_count):
        line = w.segments[k].line
        w.keyed.values[k], w.keyed.indices[k] = half_turn(atan2(line.ny, line.nx)), k
    _number_families(w, w.keyed, w.segment_count, PARALLEL / 2, 0)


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
