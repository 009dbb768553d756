"""What else the returns on a dock could be: a wall, a corner of two walls, or a pillar.

Each rival is fitted to the same cells. A corner or a pillar may fit them about as well as the dock
does, and then loses only if it would run on at both sides where the scan shows that the dock ends.
Nothing else tells a V from the corner of a room.
"""

import cython
from cython.cimports.angular_segmentation.core.docking.state import (
    MOST_CELLS,
    Beyond,
    CandidateRef,
    CellRef,
    HitRef,
    Search,
    cell_at,
    dot,
    gap,
    minus,
)
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Moments,
    Vector,
    combined,
    distance,
    line_of,
    no_moments,
    offset,
    scatter_of,
    with_point,
)
from cython.cimports.libc.math import INFINITY, sqrt

# In units of chi-square.
RELIEF = cython.declare(cython.double, 20.0)  # by which a wall has to lose
LEAD = cython.declare(cython.double, 30.0)  # and the other rivals
CORNER_BETTER = cython.declare(cython.double, 1.0)  # for each cell; rivals have more freedom, so
PILLAR_BETTER = cython.declare(cython.double, 0.3)  # they may fit this much better than the dock
PER_CELL = cython.declare(cython.double, 2.0)  # that a cell adds to a rival that does run on

MARGIN = cython.declare(cython.double, 0.2)  # m beyond an end that are looked at
SHOULDER = cython.declare(cython.double, 0.12)  # m about an end in which nothing may stand forward
PROMPT = cython.declare(cython.double, 0.02)  # m beyond an end by which beams have to pass it
STEP = cython.declare(cython.double, 0.03)  # m behind a face, from where a beam has passed it
APART = cython.declare(cython.double, 0.06)  # m in depth between two separate things
EMPTY = cython.declare(cython.double, 0.08)  # m without a return, beyond which nothing stands


@cython.cfunc
@cython.exceptval(check=False)
def beats_rivals(s: Search, pose: CandidateRef) -> cython.bint:
    """Whether the faces explain the hits, of which there are at least four, and no rival does."""
    n, own = s.hit_count, 0.0
    s.sums[0] = no_moments()
    for i in range(n):
        hit = s.hits + i
        s.sums[i + 1] = with_point(s.sums[i], hit.cell.at, hit.cell.weight)
        own += hit.error * hit.error * hit.cell.weight
    whole = s.sums[n]
    # Any board has ends, so against a wall only the dock's relief counts.
    if _line_misfit(whole) - own < max(RELIEF, 2 * own):
        return False

    split, corner, pillar = 2, INFINITY, _circle_misfit(s, n)
    for i in range(2, n - 1):
        both = _line_misfit(s.sums[i]) + _line_misfit(combined(whole, s.sums[i], -1))
        if both < corner:
            split, corner = i, both
    if own - corner > CORNER_BETTER * n or own - pillar > PILLAR_BETTER * n:
        return False

    right = _look_beyond(s, pose, -1, s.sums[split], pillar)
    left = _look_beyond(s, pose, 1, combined(whole, s.sums[split], -1), pillar)
    return (
        right.forward + left.forward <= 1
        and max(corner - own, 0.0) + min(right.corner, left.corner) > LEAD
        and max(pillar - own, 0.0) + min(right.pillar, left.pillar) > LEAD
    )


@cython.cfunc
@cython.exceptval(check=False)
def _look_beyond(
    s: Search, pose: CandidateRef, way: cython.int, wall: Moments, pillar: float
) -> Beyond:
    """Follow the surface on from one end, fitting the corner's wall and the pillar to it."""
    end = s.hits + (s.hit_count - 1 if way > 0 else 0)
    tip = s.faces[s.face_count - 1].end if way > 0 else s.faces[0].start
    start, cell, reach = s.last_hit if way > 0 else s.first_hit, end.cell, end.cell.range
    found, straight, aside = Beyond(0.0, 0.0, 0), _line_misfit(wall), 0.0
    for k in range(1, min(s.cell_count, MOST_CELLS) - s.hit_count + 2):
        other = cell_at(s, start + k * way)
        if k > 3 and aside > MARGIN:
            break
        angle = gap(cell, other, way) if other else s.blank[1 if way > 0 else 0]
        empty = angle > 3.5 * s.step and angle * reach > EMPTY
        if aside < PROMPT + s.step * reach and (empty or (other and _passes(end, other))):
            found.corner = found.pillar = INFINITY
        apart = APART + 2 * angle * cell.range + 3 * sqrt(cell.variance)
        if empty or not other or abs(other.range - cell.range) > apart:
            break
        wall = with_point(wall, other.at, other.weight)
        found.corner = max(found.corner, _line_misfit(wall) - straight - PER_CELL * k)
        if found.pillar <= LEAD:
            s.hits[s.hit_count + k - 1].cell = other
            bent = _circle_misfit(s, s.hit_count + k)
            found.pillar = max(found.pillar, bent - pillar - PER_CELL * k)
        ahead = dot(minus(tip, other.at), pose.heading)
        beside = distance(other.at, end.cell.at) < SHOULDER + 2 * s.step * reach
        if beside and ahead > 0 and ahead * ahead * other.weight > 9:
            found.forward += 1
        cell, aside = other, distance(other.way, end.cell.way) * reach
    return found


@cython.cfunc
@cython.exceptval(check=False)
def _passes(end: HitRef, cell: CellRef) -> cython.bint:
    """Whether a cell's beams run on well past the line of the last face."""
    line = end.face.line
    slant = line.nx * cell.way.x + line.ny * cell.way.y
    past = offset(line, cell.at) / slant if slant > 0.4 else cell.range - end.cell.range
    return past > STEP + 3 / sqrt(end.cell.weight)


@cython.cfunc
@cython.exceptval(check=False)
def _circle_misfit(s: Search, count: cython.int) -> cython.double:
    """The chi-square of the first hits about their circle, which may be as flat as a line.

    In the frame of their line, v = bend (u^2 + v^2) + slope u + level is linear in the unknowns.
    Dividing by its mean squared gradient, as Taubin does, makes distances of the residuals.
    """
    whole = no_moments()
    for i in range(count):
        whole = with_point(whole, s.hits[i].cell.at, s.hits[i].cell.weight)
    mean, line = scatter_of(whole).mean, line_of(whole)
    z = zz = zu = zv = uu = vv = 0.0
    for i in range(count):
        p, weight = minus(s.hits[i].cell.at, mean), s.hits[i].cell.weight / whole.w
        u, v, square = p.y * line.nx - p.x * line.ny, dot(p, Vector(line.nx, line.ny)), dot(p, p)
        z, zz, uu = z + weight * square, zz + weight * square * square, uu + weight * u * u
        zu, zv, vv = zu + weight * square * u, zv + weight * square * v, vv + weight * v * v
    bend = zv / (zz - z * z - zu * zu / uu)
    slope = bend * zu / uu
    return whole.w * (vv - bend * zv) / (1 + slope * slope + 4 * bend * bend * z)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _line_misfit(moments: Moments) -> cython.double:
    return scatter_of(moments).across * moments.w
