"""What else the returns on a dock could be: a corner of two walls, one wall, or a pillar.

Each rival is fitted to the same cells. It loses if it fits them clearly worse, or if it fits about
as well but would run on where the scan shows that the dock ends. Only that tells a V from a corner.
"""

import cython
from cython.cimports.angular_segmentation.core.docking.state import (
    Search,
    cell_at,
    dot,
    gap,
    minus,
)
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Line,
    Moments,
    Vector,
    combined,
    distance,
    line_of,
    no_moments,
    scatter_of,
    with_point,
)
from cython.cimports.libc.math import INFINITY, sqrt

# bend |p|^2 + normal . p = radius, scaled so that the difference is a distance. Lines have no bend.
Curve = cython.struct(bend=cython.double, normal=Vector, radius=cython.double)

# In units of chi-square.
LEAD = cython.declare(cython.double, 16.0)  # by which a rival has to lose
MOST_BETTER = cython.declare(cython.double, 6.0)  # it has more freedom, so it may fit a bit better
MOST_PER_CELL = cython.declare(cython.double, 12.0)  # so that one stray return decides nothing
MARGIN = cython.declare(cython.double, 0.1)  # m beyond an end in which the dock has to end
HIDING = cython.declare(cython.double, 0.06)  # m; a step this far forward hides what follows


@cython.cfunc
@cython.exceptval(check=False)
def beats_rivals(s: Search) -> cython.bint:
    """Whether the faces explain the hits, of which there are at least four, and no rival does."""
    n, own = s.hit_count, 0.0
    s.sums[0] = no_moments()
    for i in range(n):
        hit = s.hits + i
        s.sums[i + 1] = with_point(s.sums[i], hit.cell.at, hit.cell.weight)
        own += hit.error * hit.error * hit.cell.weight

    whole, split, corner = s.sums[n], 2, INFINITY
    for i in range(2, n - 1):
        both = _misfit(s.sums[i]) + _misfit(combined(whole, s.sums[i], -1))
        if both < corner:
            split, corner = i, both
    right, left = line_of(s.sums[split]), line_of(combined(whole, s.sums[split], -1))
    if not _beats_walls(s, corner - own, right, left):
        return False
    if not _beats_walls(s, _misfit(whole) - own, line_of(whole), line_of(whole)):
        return False

    pillar, lead = _fit_circle(s), -own
    for i in range(n):
        error = _offset(pillar, s.hits[i].cell.at)
        lead += error * error * s.hits[i].cell.weight
    # Unlike a wall, a pillar cannot end on one side only.
    return lead > -MOST_BETTER and lead + _ending(s, pillar, -1) + _ending(s, pillar, 1) > LEAD


@cython.cfunc
@cython.exceptval(check=False)
def _beats_walls(s: Search, lead: float, right: Line, left: Line) -> cython.bint:
    ends = min(_ending(s, _straight(right), -1), _ending(s, _straight(left), 1))
    return lead > -MOST_BETTER and max(lead, 0.0) + ends > LEAD


@cython.cfunc
@cython.exceptval(check=False)
def _ending(s: Search, rival: Curve, way: cython.int) -> cython.double:
    """The evidence that the rival does not run on beyond the last hit on one side."""
    i = s.last_hit if way > 0 else s.first_hit
    end = cell = cell_at(s, i)
    evidence = 0.0
    for k in range(1, s.cell_count):
        beyond = cell_at(s, i + k * way)
        if not beyond:
            break
        angle = gap(cell, beyond, way)
        if angle > 3.5 * s.step:  # beams that met nothing
            return evidence + (2 * MOST_PER_CELL if angle * end.range > MARGIN else 0.0)
        error = _offset(rival, beyond.at)
        if error < 0 and cell.range - beyond.range > HIDING + 2 * angle * cell.range:
            break
        if not _meets(rival, beyond.way):
            break
        evidence += min(error * error * end.weight - 2, MOST_PER_CELL)
        if k >= 3 and distance(beyond.way, end.way) * end.range > MARGIN:
            break
        cell = beyond
    return evidence


@cython.cfunc
@cython.exceptval(check=False)
def _fit_circle(s: Search) -> Curve:
    """Taubin's fit, to first order in the residuals. It goes over smoothly into a line."""
    whole = s.sums[s.hit_count]
    mean, line = scatter_of(whole).mean, line_of(whole)
    normal = Vector(line.nx, line.ny)
    # In the line's frame, v = bend (u^2 + v^2) + slope u + level is linear in the unknowns.
    z = zz = zu = zv = uu = 0.0
    for i in range(s.hit_count):
        p, weight = minus(s.hits[i].cell.at, mean), s.hits[i].cell.weight / whole.w
        u, v, square = p.y * normal.x - p.x * normal.y, dot(p, normal), dot(p, p)
        z, zz, uu = z + weight * square, zz + weight * square * square, uu + weight * u * u
        zu, zv = zu + weight * square * u, zv + weight * square * v
    bend = zv / (zz - z * z - zu * zu / uu)
    slope, level = -bend * zu / uu, -bend * z
    scale = 1 / sqrt(1 + slope * slope - 4 * bend * level)
    linear = Vector(normal.x + slope * normal.y, normal.y - slope * normal.x)
    return Curve(
        -bend * scale,
        Vector((linear.x + 2 * bend * mean.x) * scale, (linear.y + 2 * bend * mean.y) * scale),
        (level + dot(linear, mean) + bend * dot(mean, mean)) * scale,
    )


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _misfit(moments: Moments) -> cython.double:
    return scatter_of(moments).across * moments.w


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _straight(line: Line) -> Curve:
    return Curve(0.0, Vector(line.nx, line.ny), line.radius)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _offset(curve: Curve, p: Vector) -> cython.double:
    """Positive behind the curve, near it."""
    return curve.bend * dot(p, p) + dot(curve.normal, p) - curve.radius


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _meets(curve: Curve, way: Vector) -> cython.bint:
    ahead = dot(curve.normal, way)
    return ahead * ahead + 4 * curve.bend * curve.radius > 0
