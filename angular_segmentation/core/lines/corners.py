"""End two segments where their lines cross, if the beams leave room for nothing else."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Vector,
    along,
    cross,
    length,
    point_at,
    spacing,
)
from cython.cimports.angular_segmentation.core.tolerance import passed_through
from cython.cimports.angular_segmentation.core.workspace import PointRef, SegmentRef, Workspace
from cython.cimports.libc.math import fabs

NEAR = cython.declare(cython.double, 0.06)  # m; an end this close to a corner reaches it
BEAMS = cython.declare(cython.double, 3.5)  # as does one this many beams short of it,
FARTHEST = cython.declare(cython.double, 0.6)  # up to this many metres if any of them was lost
CLIPPED = cython.declare(cython.double, 1.0)  # m; the most that a median filter cuts off a wall
LOOKAHEAD = cython.declare(cython.int, 128)  # returns before a corner that may show an opening
TRIM = cython.declare(cython.double, 0.1)  # m; an end this far past a corner is cut back to it
KINK = cython.declare(cython.double, 0.12)  # rad; where lines this alike cross is mostly noise
BETWEEN = cython.declare(cython.int, 3)  # segments of other layers that may sort between two


def drop_clipped(w: Workspace) -> None:
    """A median filter cuts a corner off, and leaves one range repeated. That is no wall."""
    n, keep = w.segment_count, w.keyed.indices
    for k in range(n):
        before, after = w.segments + (k + n - 1) % n, w.segments + (k + 1) % n
        keep[k] = n < 3 or not (_is_level(w, w.segments + k) and _meet(w, before, after, False))
    w.keep_segments(keep)


def meet_at_corners(w: Workspace) -> None:
    n, met = w.segment_count, w.keyed.indices
    for k in range(n):
        met[k] = False
    for k in range(n):
        a = w.segments + k
        for ahead in range(1, min(BETWEEN + 2, n)):
            j = (k + ahead) % n
            own: cython.bint = _member(w, a, 0).layer == _member(w, w.segments + j, 0).layer
            if (own or ahead == 1) and not met[j] and _meet(w, a, w.segments + j, True):
                a.meets_next, a.follower, met[j] = True, j, True
            if own or a.meets_next:
                break


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _member(w: Workspace, s: SegmentRef, i: cython.int) -> PointRef:
    return w.points + w.members[(s.members.start if i >= 0 else s.members.stop) + i]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _repeats(a: PointRef, b: PointRef) -> cython.bint:
    return fabs(a.range - b.range) < 1e-9


@cython.cfunc
def _is_level(w: Workspace, s: SegmentRef) -> cython.bint:
    """Whether most of a segment's returns have the range of the one in its middle."""
    n = s.members.stop - s.members.start
    middle, same = _member(w, s, n // 2), 0
    if not _repeats(middle, _member(w, s, n // 2 - 1)):
        return False
    for i in range(n):
        same += _repeats(middle, _member(w, s, i))
    return 2 * same > n


@cython.cfunc
def _meet(w: Workspace, a: SegmentRef, b: SegmentRef, move: cython.bint) -> cython.bint:
    """Whether the high end of one segment and the low end of the next reach where they cross."""
    sine = a.line.nx * b.line.ny - a.line.ny * b.line.nx
    if fabs(sine) < KINK:
        return False
    corner = Vector(
        (a.line.radius * b.line.ny - b.line.radius * a.line.ny) / sine,
        (b.line.radius * a.line.nx - a.line.radius * b.line.nx) / sine,
    )
    high, low = along(a.line, corner), along(b.line, corner)
    end, start = point_at(a.line, a.high), point_at(b.line, b.low)
    unseen = cross(end, start) / (length(end.x, end.y) * length(start.x, start.y))
    if not (_reaches(w, a, high, 1, unseen) and _reaches(w, b, low, -1, unseen)):
        return False
    if move:
        a.high, b.low = high, low
    return True


@cython.cfunc
def _reaches(
    w: Workspace, s: SegmentRef, corner: float, way: cython.int, unseen: float
) -> cython.bint:
    """Whether the high (way 1) or low end may move to a corner, given the angle between the two."""
    end, size = s.high if way > 0 else s.low, s.high - s.low
    extension = way * (corner - end)
    if extension < 0:
        return -extension < min(TRIM, size / 3, size - w.min_length + 1e-9)
    reach = NEAR + spacing(s.line, end, min(max(unseen, w.step), BEAMS * w.step))
    reach = min(reach, FARTHEST if unseen > 1.5 * w.step else max(FARTHEST, size / 4))
    if w.max_gap:
        reach = min(reach, w.max_gap)
    if extension > max(reach, min(CLIPPED, size)):
        return False

    p, other, n = _member(w, s, -1), _member(w, s, 0), w.point_count
    if way * (along(s.line, p.at) - along(s.line, other.at)) < 0:
        p = other
    p, at = w.returns + p.order, point_at(s.line, corner)
    onward = way if w.counter_clockwise else -way
    seen = 0
    repeated: cython.int = 0
    passed: cython.int = 0
    while seen < min(LOOKAHEAD, n):
        previous, p = p, w.returns + (p.order + onward + n) % n
        if way * cross(p.at, at) <= 0 or way * cross(previous.at, p.at) <= 0:
            break
        seen += 1
        if _repeats(previous, p):
            repeated += 1
        elif passed_through(p, s.line):
            passed += 1
    # The first return of a plateau repeats no other.
    return (repeated > 1 and 2 * repeated >= seen and passed < 2) or (
        extension <= reach and not passed
    )
