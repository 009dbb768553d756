"""Segments that run along the beams: mixed pixels, or things that stand in a row."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import length, offset, point_at
from cython.cimports.angular_segmentation.core.tolerance import edge_on, grazing
from cython.cimports.angular_segmentation.core.workspace import SegmentRef, Workspace
from cython.cimports.libc.math import fabs

# A grazing segment is a wall only if it is in line with another.
IN_LINE = cython.declare(cython.double, 0.3)  # m, as deep as a door's recess
NEIGHBOURS = cython.declare(cython.int, 4)  # segments to either side that may be that other
VAGUE = cython.declare(cython.double, 0.1)  # error along the beams beyond the noise, in lengths


def drop_ghosts(w: Workspace) -> None:
    real = w.keyed.indices
    for k in range(w.segment_count):
        real[k] = _is_real(w, k)
    w.keep_segments(real)


@cython.cfunc
def _is_real(w: Workspace, k: cython.int) -> cython.bint:
    s, n = w.segments + k, w.segment_count
    radius = s.line.radius
    nearest = length(radius, max(s.low, -s.high, 0.0))
    middle = length(radius, 0.5 * (s.low + s.high))
    # A real wall predicts the range of each beam that hits it, however slanted.
    noise = w.points[w.members[s.members.start]].variance
    allowed = (VAGUE * (s.high - s.low)) ** 2 + noise
    if edge_on(s.line, nearest) or (s.rms_error * middle) ** 2 >= allowed * radius * radius:
        return False
    if not grazing(s.line, nearest):
        return True
    for i in range(1, min(NEIGHBOURS + 1, n)):
        if _in_line(s, w.segments + (k + i) % n) or _in_line(s, w.segments + (k + n - i) % n):
            return True
    return False


@cython.cfunc
def _in_line(s: SegmentRef, other: SegmentRef) -> cython.bint:
    start, end = point_at(s.line, s.low), point_at(s.line, s.high)
    return max(fabs(offset(other.line, start)), fabs(offset(other.line, end))) < IN_LINE
