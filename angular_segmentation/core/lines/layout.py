"""How the segments stand to each other: their order, their corners and their families."""

import cython
from cython.cimports.angular_segmentation.core.dbscan1d.dbscan import Border, Density
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Vector,
    along,
    cross,
    half_turn,
    length,
    point_at,
)
from cython.cimports.angular_segmentation.core.kit.sorting import Keyed, skip
from cython.cimports.angular_segmentation.core.tolerance import passed_through
from cython.cimports.angular_segmentation.core.workspace import SegmentRef, Workspace, point
from cython.cimports.libc.math import atan2, fabs, pi

NEAR = cython.declare(cython.double, 0.06)  # m; an end this close to a corner reaches it
BEAMS = cython.declare(cython.double, 3.5)  # as does one this many beams short of it,
FARTHEST = cython.declare(cython.double, 0.6)  # up to this many metres
LOOKAHEAD = cython.declare(cython.int, 64)  # returns before a corner that may show an opening
TRIM = cython.declare(cython.double, 0.1)  # m; an end this far past a corner is cut back to it
KINK = cython.declare(cython.double, 0.12)  # rad; where lines this alike cross is mostly noise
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
    for k in range(w.segment_count):
        s = w.segments + k
        s.low -= min(0.5 * _spacing(s, s.low, w.step), OVERHANG)
        s.high += min(0.5 * _spacing(s, s.high, w.step), OVERHANG)


@cython.cfunc
def _spacing(segment: SegmentRef, at: float, angle: float) -> float:
    """The length along a segment that a small angle covers."""
    radius = segment.line.radius
    return angle * (radius * radius + at * at) / (radius + 1e-9)


def meet_at_corners(w: Workspace) -> None:
    """End two neighbours where their lines cross, if the beams leave room for nothing else."""
    for k in range(w.segment_count if w.segment_count > 1 else 0):
        a, b = w.segments + k, w.segments + (k + 1) % w.segment_count
        sine = a.line.nx * b.line.ny - a.line.ny * b.line.nx
        if fabs(sine) < KINK:
            continue
        corner = Vector(
            (a.line.radius * b.line.ny - b.line.radius * a.line.ny) / sine,
            (b.line.radius * a.line.nx - a.line.radius * b.line.nx) / sine,
        )
        high, low = along(a.line, corner), along(b.line, corner)
        end, start = point_at(a.line, a.high), point_at(b.line, b.low)
        unseen = cross(end, start) / (length(end.x, end.y) * length(start.x, start.y))
        unseen = min(max(unseen, w.step), BEAMS * w.step)
        if _reaches(w, a, high, 1, unseen) and _reaches(w, b, low, -1, unseen):
            a.high, b.low, a.meets_next = high, low, True


def find_families(w: Workspace) -> None:
    """Cluster by angle once more. Fitted angles tell apart what local angles ran together."""
    for k in range(w.segment_count):
        line = w.segments[k].line
        w.keyed.values[k], w.keyed.indices[k] = half_turn(atan2(line.ny, line.nx)), k
    _number_families(w, w.keyed, w.segment_count, PARALLEL / 2, 0)


@cython.cfunc
def _reaches(
    w: Workspace, s: SegmentRef, corner: float, way: cython.int, unseen: float
) -> cython.bint:
    """Whether the high (way 1) or low end may move to a corner, given the angle between the two."""
    end, size = s.high if way > 0 else s.low, s.high - s.low
    extension = way * (corner - end)
    if extension < 0:
        return -extension < min(TRIM, size / 3, size - w.min_length + 1e-9)
    reach = min(NEAR + _spacing(s, end, unseen), FARTHEST)
    if extension > (min(reach, w.max_gap) if w.max_gap else reach):
        return False

    first, last = w.members[s.members.start], w.members[s.members.stop - 1]
    onward = way if along(s.line, w.points[last].at) > along(s.line, w.points[first].at) else -way
    i, at = last if onward > 0 else first, point_at(s.line, corner)
    for _ in range(min(LOOKAHEAD, w.point_count)):
        i += onward
        p = point(w, i)
        if way * cross(p.at, at) <= 0 or way * cross(point(w, i - onward).at, p.at) <= 0:
            break
        if passed_through(p, s.line):
            return False
    return True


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
