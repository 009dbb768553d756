"""End two segments where their lines cross, if the beams leave room for nothing else."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Vector,
    along,
    cross,
    distance,
    length,
    point_at,
    spacing,
)
from cython.cimports.angular_segmentation.core.tolerance import misfit, passed_through
from cython.cimports.angular_segmentation.core.workspace import PointRef, SegmentRef, Workspace
from cython.cimports.libc.math import fabs

NEAR = cython.declare(cython.double, 0.06)  # m; an end this close to a corner reaches it
BEAMS = cython.declare(cython.double, 4.0)  # as does one this many beams short of it,
FARTHEST = cython.declare(cython.double, 0.6)  # up to this many metres if any of them was lost
PINHOLE = cython.declare(cython.double, 0.05)  # m; beams may pass through this much, as in mesh
BLIND = cython.declare(cython.double, 0.2)  # m; the reach at least, if most beams were lost,
CLUTTERED = cython.declare(cython.double, 0.15)  # and at most, if they hit something else,
ASTRAY = cython.declare(cython.double, 16.0)  # which has this misfit
# Share of the returns that repeat a range, in a corner that a median filter has cut off.
LEVEL = cython.declare(cython.double, 0.45)
CLIPPED = cython.declare(cython.double, 1.0)  # m; the most that a median filter cuts off a wall
LOOKAHEAD = cython.declare(cython.int, 256)  # returns before a corner that are looked at
TRIM = cython.declare(cython.double, 0.1)  # m; an end this far past a corner is cut back to it
KINK = cython.declare(cython.double, 0.12)  # rad; where lines this alike cross is mostly noise
BETWEEN = cython.declare(cython.int, 3)  # segments of other layers that may sort between two


def drop_clipped(w: Workspace) -> None:
    """A median filter cuts a corner off, and leaves a level of repeated ranges. That is no wall."""
    n, keep = w.segment_count, w.keyed.indices
    for k in range(n):
        before, after = w.segments + (k + n - 1) % n, w.segments + (k + 1) % n
        keep[k] = n < 3 or not (_is_level(w, w.segments + k) and _meet(w, before, after, False))
    w.keep_segments(keep)


def meet_at_corners(w: Workspace, meet: cython.bint = True) -> None:
    """Then apply min_length: a wall's last return comes and goes, but its corner stays."""
    if meet:
        _meet_neighbours(w)
    if _drop_short(w) and meet:
        _meet_neighbours(w)


@cython.cfunc
def _meet_neighbours(w: Workspace) -> cython.void:
    n, met = w.segment_count, w.keyed.indices
    for k in range(n):
        met[k] = False
    for k in range(n):
        if w.segments[k].meets_next:
            met[w.segments[k].follower] = True
    for k in range(n):
        a = w.segments + k
        for ahead in range(1, 0 if a.meets_next else min(BETWEEN + 2, n)):
            j = (k + ahead) % n
            own: cython.bint = _member(w, a, 0).layer == _member(w, w.segments + j, 0).layer
            if (own or ahead == 1) and not met[j] and _meet(w, a, w.segments + j, True):
                a.meets_next, a.follower, met[j] = True, j, True
            if own or a.meets_next:
                break


@cython.cfunc
def _drop_short(w: Workspace) -> cython.int:
    keep, rows, count, n = w.keyed.indices, w.dbscan.spare.indices, 0, w.segment_count
    for k in range(n):
        keep[k] = w.segments[k].high - w.segments[k].low >= w.min_length
        rows[k], count = count, count + keep[k]
    for k in range(n):
        s = w.segments + k
        if s.meets_next:
            s.meets_next, s.follower = keep[s.follower], rows[s.follower]
    w.keep_segments(keep)
    return n - count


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
    """Whether a segment faces the sensor, and many of its returns repeat the range before."""
    n = s.members.stop - s.members.start
    if fabs(s.low + s.high) > 0.5 * s.line.radius or s.high - s.low > 2 * CLIPPED:
        return False
    repeated: cython.int = 0
    for i in range(1, n):
        repeated += _repeats(_member(w, s, i - 1), _member(w, s, i))
    return repeated > LEVEL * n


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
        cut = max(high - a.high, b.low - low)
        if (
            min(high - a.high, b.low - low) < 0
            or cut > CLIPPED
            or not _is_cut(w, a, b, corner, cut)
        ):
            return False
    if move:
        a.high, b.low = high, low
    return True


@cython.cfunc
def _end(w: Workspace, s: SegmentRef, way: cython.int) -> PointRef:
    """The return at the high (way 1) or low end."""
    p, other = _member(w, s, -1), _member(w, s, 0)
    return (
        w.returns
        + (p if way * (along(s.line, p.at) - along(s.line, other.at)) > 0 else other).order
    )


@cython.cfunc
def _next(w: Workspace, p: PointRef, way: cython.int) -> PointRef:
    """The next return counter-clockwise (way 1) or clockwise."""
    i = p.order + (way if w.counter_clockwise else -way)
    return w.returns + (0 if i == w.point_count else w.point_count - 1 if i < 0 else i)


@cython.cfunc
def _is_cut(w: Workspace, a: SegmentRef, b: SegmentRef, corner: Vector, cut: float) -> cython.bint:
    """Whether the returns between two segments keep to the corner, and repeat their ranges."""
    previous, last = _end(w, a, 1), _end(w, b, -1)
    repeated: cython.int = 0
    for seen in range(LOOKAHEAD):
        p = _next(w, previous, 1)
        if p == last:
            return repeated > max(LEVEL * seen, 1)
        if distance(p.at, corner) > cut + NEAR:
            break
        previous, repeated = p, repeated + _repeats(previous, p)
    return False


@cython.cfunc
def _reaches(
    w: Workspace, s: SegmentRef, corner: float, way: cython.int, unseen: float
) -> cython.bint:
    """Whether the high (way 1) or low end may move to a corner, given the angle between the two."""
    end, size = s.high if way > 0 else s.low, s.high - s.low
    extension = way * (corner - end)
    if extension < 0:
        return -extension < min(
            TRIM, size / 3, size - w.min_length if size >= w.min_length else size
        )
    reach = NEAR + spacing(s.line, end, min(max(unseen, 1.5 * w.step), BEAMS * w.step))
    reach = min(reach, FARTHEST if unseen > 1.5 * w.step else max(FARTHEST, size / 4))
    if w.max_gap:
        reach = min(reach, w.max_gap)
    if extension <= min(reach, w.max_opening or PINHOLE):
        return True
    if extension > max(reach, BLIND):
        return False

    p, at, seen = _end(w, s, way), point_at(s.line, corner), 0
    astray: cython.int = 0
    while seen < LOOKAHEAD:
        previous, p = p, _next(w, p, way)
        if way * cross(p.at, at) <= 0 or way * cross(previous.at, p.at) <= 0:
            break
        if passed_through(p, s.line):
            return False
        seen, astray = seen + 1, astray + (misfit(p, s.line) > ASTRAY)
    if astray:
        return extension <= (reach if astray == 1 else min(reach, CLUTTERED))
    blind: cython.bint = seen * spacing(s.line, end, w.step) < 0.5 * extension
    return extension <= reach or (blind and not w.max_gap)
