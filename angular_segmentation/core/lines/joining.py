"""What neighbouring pieces owe each other: points near a corner, or everything."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Vector,
    along,
    combined,
    cross,
    distance,
    line_of,
    no_moments,
    point_at,
    with_point,
)
from cython.cimports.angular_segmentation.core.lines.steps import step
from cython.cimports.angular_segmentation.core.tolerance import (
    adjacent,
    close,
    grazing,
    misfit,
    passed_through,
)
from cython.cimports.angular_segmentation.core.workspace import PieceRef, Role, Workspace, point
from cython.cimports.libc.math import fabs, sqrt

# How far a joint may stray from one straight wall, and how far its two sides may be out of line:
BEND = cython.declare(cython.double, 0.04)  # m, and as a share of the wall's length,
SIGMAS = cython.declare(cython.double, 2.0)  # or in range noise if that is more
ALIKE = cython.declare(cython.double, 0.12)  # rad; a long wall whose pieces are this parallel
LONGEST = cython.declare(cython.double, 1.5)  # may stray up to this many times as far
TIP = cython.declare(cython.int, 4)  # members that show where a piece ends
LOOKBACK = cython.declare(cython.int, 4)  # pieces that a join may reach back over
ROUNDS = cython.declare(cython.int, 4)  # of handing over at one boundary
CAP = cython.declare(cython.double, 16.0)  # the misfit of an outlier
PATIENCE = cython.declare(cython.double, 30.0)  # the loss at which a hand-over stops looking


def settle_boundaries(w: Workspace) -> None:
    """Give each point near a corner to the line that it fits, not the one that grew first."""
    for k in range(w.piece_count - 1):
        a, b = w.pieces + k, w.pieces + k + 1
        gap = b.first - a.last
        if gap > 2 or not adjacent(w, point(w, a.last), point(w, b.first)):
            continue
        between = point(w, a.last + 1)
        if gap == 2 and (passed_through(between, a.line) or passed_through(between, b.line)):
            continue
        for _ in range(ROUNDS):  # each move improves both lines, which may move more
            gap = b.first - a.last
            if not (_hand_over(w, a, b, 1, gap) or _hand_over(w, b, a, -1, gap)):
                break


def join_collinear(w: Workspace) -> None:
    """Make one piece of a wall that is slightly bent, or partly hidden by something thin."""
    count = 0
    for k in range(w.piece_count):
        w.pieces[count] = w.pieces[k]
        count = _join_last(w, w.pieces, count + 1)
    w.piece_count = count


@cython.cfunc
def _hand_over(
    w: Workspace, giver: PieceRef, taker: PieceRef, way: cython.int, gap: cython.int
) -> cython.bint:
    """Move the giver's points that fit the taker better. `way` leads from giver to taker."""
    end = giver.last if way > 0 else giver.first
    gain = best = 0.0
    moved = members = 0
    for k in range(giver.last - giver.first):
        p = w.points + end - way * k
        if passed_through(p, taker.line):
            break
        if p.role != Role.MEMBER:
            continue
        members += 1
        if gain < best - PATIENCE or members > giver.count - 3:
            break
        gain += min(misfit(p, giver.line), CAP) - min(misfit(p, taker.line), 2 * CAP)
        if gain > best:
            best, moved = gain, k + 1
    if not moved:
        return False

    taken = 0
    while w.points[end - way * moved].role != Role.MEMBER:
        moved += 1
    for k in range(1 - gap, moved):
        p = w.points + end - way * k
        if p.role != Role.MEMBER:
            continue
        giver.moments, giver.count = with_point(giver.moments, p.at, -p.weight), giver.count - 1
        if misfit(p, taker.line) < 2 * CAP:
            taker.moments, taker.count = with_point(taker.moments, p.at, p.weight), taker.count + 1
            taken = k + gap
        else:
            p.role = Role.OUTLIER
    if way > 0:
        giver.last, taker.first = giver.last - moved, taker.first - taken
    else:
        giver.first, taker.last = giver.first + moved, taker.last + taken
    giver.line, taker.line = line_of(giver.moments), line_of(taker.moments)
    return True


@cython.cfunc
def _join_last(w: Workspace, pieces: PieceRef, count: cython.int) -> cython.int:
    """Join the last piece to earlier ones, over any that do not count. Returns the new count."""
    back = 1
    while back < min(count, LOOKBACK + 1):
        a, b = pieces + count - 1 - back, pieces + count - 1
        if w.points[a.last].layer != w.points[b.first].layer:
            break
        if _is_one_wall(w, a, b):
            _join(w, a, b)
            count, back = count - back, 1
        elif _stands_alone(w, a):
            break
        else:
            back += 1
    return count


@cython.cfunc
def _stands_alone(w: Workspace, piece: PieceRef) -> cython.bint:
    """Whether a piece is worth reporting, and not the mixed pixels behind a leg."""
    facing = not grazing(piece.line, point(w, piece.first).range)
    return facing and piece.count >= w.min_points and _length(w, piece) >= w.min_length


@cython.cfunc
def _length(w: Workspace, piece: PieceRef) -> float:
    return distance(point(w, piece.first).at, point(w, piece.last).at)


@cython.cfunc
def _foot(w: Workspace, piece: PieceRef, i: cython.int) -> Vector:
    """Where a point falls on the piece's line."""
    return point_at(piece.line, along(piece.line, point(w, i).at))


@cython.cfunc
def _tip(w: Workspace, piece: PieceRef, i: cython.int, way: cython.int) -> Vector:
    """The middle of the members at one end."""
    moments, count = no_moments(), 0
    while count < TIP and piece.first <= i <= piece.last:
        if w.points[i].role == Role.MEMBER:
            moments, count = with_point(moments, w.points[i].at, 1.0), count + 1
        i += way
    return Vector(moments.x / max(count, 1), moments.y / max(count, 1))


@cython.cfunc
def _bend(start: Vector, before: Vector, after: Vector, end: Vector) -> float:
    """How far the two sides of a joint stray from the chord, or are out of line."""
    chord = Vector(end.x - start.x, end.y - start.y)
    one, other = (
        cross(before, chord) - cross(start, chord),
        cross(after, chord) - cross(start, chord),
    )
    return max(fabs(one), fabs(other), fabs(one - other)) / (distance(start, end) + 1e-30)


@cython.cfunc
def _is_one_wall(w: Workspace, a: PieceRef, b: PieceRef) -> cython.bint:
    """Whether both pieces keep to the chord over them, with no gap too wide between them."""
    near, far = point(w, a.last), point(w, b.first)
    if b.first > a.last + 1 and not close(w, near, far):
        # A long gap has to be explained by what hid it: most of its beams must have returned.
        gap = distance(near.at, far.at)
        beams = fabs(cross(near.at, far.at)) / (near.range * far.range * w.step + 1e-30)
        if gap > (w.hidden_gap if 2 * abs(far.order - near.order) >= beams else w.blind_gap):
            return False

    start, end = _foot(w, a, a.first), _foot(w, b, b.last)
    span = distance(start, end)
    if span < max(_length(w, a), _length(w, b)):
        return False
    alike: cython.bint = fabs(a.line.nx * b.line.ny - a.line.ny * b.line.nx) < ALIKE
    allowed = BEND * min(span, 0.75 + 0.25 * span, LONGEST if alike else 1.0)
    allowed = max(allowed, SIGMAS * sqrt(0.5 * (near.variance + far.variance)))
    bend = _bend(start, _foot(w, a, a.last), _foot(w, b, b.first), end)
    if alike and allowed < bend < 2 * allowed:
        # A line tilts over an uneven wall, so the returns at the ends have the last word.
        start, end = _tip(w, a, a.first, 1), _tip(w, b, b.last, -1)
        bend = _bend(start, _tip(w, a, a.last, -1), _tip(w, b, b.first, 1), end)
    if bend > allowed:
        return False
    line = line_of(combined(a.moments, b.moments, 1))
    return step(w, line, a.first, a.last, b.first, b.last) <= 1


@cython.cfunc
def _join(w: Workspace, a: PieceRef, b: PieceRef) -> cython.void:
    a.moments, a.count = combined(a.moments, b.moments, 1), a.count + b.count
    line = line_of(a.moments)
    for i in range(a.last + 1, b.first):
        p = point(w, i)
        p.role = Role.OUTLIER
        if misfit(p, line) < CAP:
            p.role = Role.MEMBER
            a.moments, a.count = with_point(a.moments, p.at, p.weight), a.count + 1
    a.line, a.last = line_of(a.moments), b.last
