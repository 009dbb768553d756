"""Taking from a wall what the beams show is not there."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Vector,
    along,
    length,
    offset,
    point_at,
)
from cython.cimports.angular_segmentation.core.motion.beams import Beams
from cython.cimports.angular_segmentation.core.motion.carving import Findings, FindingsRef, Opening
from cython.cimports.angular_segmentation.core.motion.rigid import bearing_of, whole_turn
from cython.cimports.angular_segmentation.core.motion.walls import (
    MOST_WALLS,
    Kind,
    MapRef,
    WallRef,
    new_end,
    size_of,
)

RIVAL = cython.declare(cython.double, 0.12)  # m; another wall this close in front takes its place
MARGIN = cython.declare(cython.double, 0.03)  # m at each end, where beams prove nothing
SILENCE = cython.declare(cython.double, 0.6)  # m without a return that may be an open door
PATIENCE = cython.declare(cython.int, 9)  # doubts; a scan adds 3, or 1 if its beams were lost


@cython.cfunc
def carve(m: MapRef, index: cython.int, beams: Beams, labels: cython.p_int) -> cython.void:
    wall = m.walls + index
    found = _examine(m, index, beams, labels)
    wall.seen = wall.sighted or found.support >= max(m.min_points, 2 * found.widest.beams)
    for side in range(2):
        end, run = cython.address(wall.ends[side]), found.high if side else found.low
        end.doubts = end.doubts + 3 if run.beams else 0
        if end.doubts >= PATIENCE:
            end[0] = new_end(run.low if side else run.high, run.kind, 0.3)
    opening = found.widest
    if opening.high - opening.low > max(m.max_opening, 0.1):
        wall.doubts += 3 if opening.beams else 1
    else:
        wall.doubts = 0
    if wall.doubts >= PATIENCE:
        _split(m, wall, opening)
    wall.gone = not size_of(wall) > (0.0 if wall.sighted else 0.75 * m.min_length)


@cython.cfunc
def _examine(m: MapRef, index: cython.int, beams: Beams, labels: cython.p_int) -> Findings:
    """Follow the beams that are aimed at the wall, from its start to its end."""
    wall, n, none = m.walls + index, beams.count, Opening(0.0, 0.0, 0, Kind.EDGE)
    line, found, run = wall.line, Findings(none, none, none, 0), none
    low, high = wall.ends[0].at + MARGIN, wall.ends[1].at - MARGIN
    if n < 2 or line.radius <= 0:
        return found
    thickness, last = 0.05 + 2.5 * wall.rms_error, low
    i = beams.first_after(point_at(line, low))
    for _ in range(n):
        r = beams.returns + i
        i = i + 1 if i + 1 < n else 0
        behind, start = offset(line, r.at), offset(line, r.origin)
        if behind <= start or start >= 0:
            break
        first = along(line, r.origin)
        at = first + (along(line, r.at) - first) * start / (start - behind)
        if at > high or at < last - 0.5:
            break
        if at < low:
            continue
        if at - last > SILENCE:
            _note_silence(m, index, beams, last, at, cython.address(found))
        last, row = at, labels[r.beam]
        rival: cython.bint = (
            0 <= row < m.sighting_count and m.sightings[row].wall != index and behind > -RIVAL
        )
        depth = thickness + (3 * m.wobble + 0.5 * m.skew + m.jolt) * r.range
        if rival or behind > depth:
            kind = Kind.EDGE if behind > depth else Kind.HIDDEN
            run = Opening(run.low if run.beams else at, at, run.beams + 1, kind)
            continue
        if run.beams:
            _note(m, index, run, cython.address(found))
            run.beams = 0
        if behind > -depth:
            found.support, found.high = found.support + 1, none
    if run.beams:
        _note(m, index, run, cython.address(found))
    if high - last > SILENCE:
        _note_silence(m, index, beams, last, high, cython.address(found))
    return found


@cython.cfunc
def _note(m: MapRef, index: cython.int, run: Opening, found: FindingsRef) -> cython.void:
    wall = m.walls + index
    if _bridged(m, index, run):
        return
    if run.beams != 1 and run.high - run.low > found.widest.high - found.widest.low:
        found.widest = run
    # An end gives way, unless the wall as a whole is in doubt.
    if run.beams and run.high - run.low < 0.25 * size_of(wall):
        if not found.support and run.low - wall.ends[0].at < m.min_length:
            found.low = run
        elif not found.high.beams and wall.ends[1].at - run.high < m.min_length:
            found.high = run


@cython.cfunc
def _note_silence(
    m: MapRef, index: cython.int, beams: Beams, low: float, high: float, found: FindingsRef
) -> cython.void:
    """Lost beams count only where the sensor could not have missed a wall."""
    line = m.walls[index].line
    a, b = point_at(line, low), point_at(line, high)
    if _in_plain_view(a, line.radius, beams) and _in_plain_view(b, line.radius, beams):
        start = whole_turn(bearing_of(a) - beams.first)
        if (
            start + whole_turn(bearing_of(b) - bearing_of(a)) <= beams.last - beams.first
            or beams.closed
        ):
            _note(m, index, Opening(low, high, 0, Kind.EDGE), found)


@cython.cfunc
def _in_plain_view(at: Vector, radius: float, beams: Beams) -> cython.bint:
    reach = length(at.x, at.y)
    return radius > beams.nearest and reach < min(0.95 * beams.farthest, 2.5 * radius)


@cython.cfunc
def _bridged(m: MapRef, index: cython.int, run: Opening) -> cython.bint:
    """Whether the segmenter has seen this opening too, and let the wall run on."""
    middle = point_at(m.walls[index].line, 0.5 * (run.low + run.high))
    for i in range(m.sighting_count):
        s = m.sightings + i
        if s.wall == index and s.ends[0] <= along(s.line, middle) <= s.ends[1]:
            return True
    return False


@cython.cfunc
def _split(m: MapRef, wall: WallRef, opening: Opening) -> cython.void:
    """The longer part keeps the id."""
    wall.doubts = 0
    rest = wall[0]
    before, after = opening.low - wall.ends[0].at, wall.ends[1].at - opening.high
    side = 1 if before > after else 0
    wall.ends[side] = new_end(opening.low if side else opening.high, opening.kind, 0.3)
    rest.ends[1 - side] = new_end(opening.high if side else opening.low, opening.kind, 0.3)
    if min(before, after) >= max(m.min_length, MARGIN) and m.count < MOST_WALLS:
        rest.id = 0
        m.walls[m.count] = rest
        m.count += 1
