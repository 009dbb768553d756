"""Arcs are not lines: fit circles, and drop the pieces that are only chords of one."""

import cython
from cython.cimports.angular_segmentation.core.circles.arcs import Arc, ArcRef, arc_misfit
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Vector,
    distance,
    length,
    offset,
    scatter_of,
)
from cython.cimports.angular_segmentation.core.tolerance import adjacent, edge_on
from cython.cimports.angular_segmentation.core.workspace import (
    PieceRef,
    Role,
    Workspace,
    point,
)
from cython.cimports.libc.math import fabs, sqrt

# Arcs grow as lines do; growth.py explains these three.
FAIR = cython.declare(cython.double, 5.0)
OUTLIER = cython.declare(cython.double, 16.0)
PATIENCE = cython.declare(cython.double, 25.0)
IN_FRONT = cython.declare(cython.double, 0.2)  # m; a return this much nearer only hides the arc
ROUNDS = cython.declare(cython.int, 12)  # of growing and refitting
SUSPECT = cython.declare(cython.double, 0.1)  # rad; a piece that turns less is straight
CURVED = cython.declare(cython.double, 0.7)  # rad; an arc that turns less is a bent wall
BETTER = cython.declare(cython.double, 0.9)  # a chord's misfit to its arc, over that to its line


def drop_arcs(w: Workspace) -> None:
    """Take the points of each arc away from the pieces, which leaves its chords empty."""
    count = 0
    for k in range(w.piece_count):
        piece = w.pieces + k
        span = distance(point(w, piece.first).at, point(w, piece.last).at)
        if piece.count < w.min_points or span < 0.8 * w.min_length:
            continue  # too small to report, so not worth a circle
        w.pieces[count] = piece[0]
        count += 1
        arc = Arc(Vector(0.0, 0.0), 0.0, 0.0, piece.first, piece.last)
        if point(w, (piece.first + piece.last) // 2).role == Role.ON_ARC:
            continue
        if edge_on(piece.line, point(w, piece.first).range):
            continue  # a ghost
        # An arc strays from its line by turn * span / 27, so most walls need no circle.
        if scatter_of(piece.moments).across < (SUSPECT * span / 27) ** 2:
            continue
        if not fit_arc(w, cython.address(arc), 0.0) or span < SUSPECT * arc.radius:
            continue
        if _is_chord(w, piece, cython.address(arc)):
            grow_arc(w, cython.address(arc), w.point_count)
            for i in range(arc.first, arc.last + 1):
                point(w, i).role = Role.ON_ARC
    w.piece_count = count


@cython.cfunc
def _is_chord(w: Workspace, piece: PieceRef, arc: ArcRef) -> cython.bint:
    """Noise curves any short piece. A real arc carries on past its ends."""
    if not grow_arc(w, arc, 3 * (piece.last - piece.first + 1)):
        return False
    if _arc_length(w, arc[0]) < CURVED * arc.radius:
        return False
    on_line = on_arc = 0.0
    for i in range(piece.first, piece.last + 1):
        p = point(w, i)
        if p.role == Role.MEMBER:
            on_line += offset(piece.line, p.at) ** 2 * p.weight
            on_arc += arc_misfit(p, arc[0])
    return on_arc < BETTER * on_line


@cython.cfunc
def _arc_length(w: Workspace, arc: Arc) -> float:
    middle = point(w, (arc.first + arc.last) // 2).at
    return distance(point(w, arc.first).at, middle) + distance(middle, point(w, arc.last).at)


@cython.cfunc
def fit_arc(w: Workspace, arc: ArcRef, gate: float) -> cython.bint:
    """Taubin's fit, which unlike the plain algebraic one does not shrink short arcs.

    It takes the points within the gate of the present circle, or with no gate all but outliers.
    """
    origin = point(w, (arc.first + arc.last) // 2).at
    s = x = y = xx = xy = yy = xz = yz = zz = 0.0
    count = 0
    for i in range(arc.first, arc.last + 1):
        p = point(w, i)
        if arc_misfit(p, arc[0]) > gate if gate else p.role == Role.OUTLIER:
            continue
        u, v = p.at.x - origin.x, p.at.y - origin.y
        wu, wv, z = p.weight * u, p.weight * v, u * u + v * v
        s, x, y, count = s + p.weight, x + wu, y + wv, count + 1
        xx, xy, yy = xx + wu * u, xy + wu * v, yy + wv * v
        xz, yz, zz = xz + wu * z, yz + wv * z, zz + p.weight * z * z
    if count < 4:
        return False

    # The covariances of x, y and z = x^2 + y^2, all taken about the mean point.
    x, y, z = x / s, y / s, (xx + yy) / s
    xx, xy, yy = xx / s - x * x, xy / s - x * y, yy / s - y * y
    xz, yz, zz = xz / s - x * z, yz / s - y * z, zz / s - z * z
    zz += 4 * (x * x * xx + 2 * x * y * xy + y * y * yy - x * xz - y * yz)
    xz, yz = xz - 2 * (x * xx + y * xy), yz - 2 * (x * xy + y * yy)
    spread = xx + yy
    if spread < 1e-12:
        return False

    # The mean squared offset is the least root of the characteristic cubic. Newton's method
    # climbs to it from 0.
    error = 0.0
    for _ in range(6):
        a, b, c = xx - error, yy - error, zz - 4 * spread * error
        minor = a * b - xy * xy
        value = c * minor - b * xz * xz - a * yz * yz + 2 * xy * xz * yz
        slope = 4 * spread * minor + c * (a + b) - xz * xz - yz * yz
        if not (slope > 0 and value > 1e-4 * slope * error):
            break
        error += value / slope
    a, b = xx - error, yy - error
    minor = 2 * (a * b - xy * xy)
    u, v = xz * b - yz * xy, yz * a - xz * xy
    if not length(u, v) < 1e3 * fabs(minor):
        return False
    u, v = u / minor, v / minor
    arc.center = Vector(origin.x + x + u, origin.y + y + v)
    arc.radius, arc.misfit = sqrt(u * u + v * v + spread), error * s / count
    return True


@cython.cfunc
def grow_arc(w: Workspace, arc: ArcRef, reach: cython.int) -> cython.bint:
    """Extend an arc by up to `reach` points at each end, refitting on the way."""
    low, high = arc.first - reach, arc.last + reach
    if not w.closed:
        low, high = max(low, 0), min(high, w.point_count - 1)
    for _ in range(ROUNDS):
        size = arc.last - arc.first
        arc.last = _arc_end(w, arc[0], arc.last, 1, min(high, arc.first + w.point_count - 1))
        arc.first = _arc_end(w, arc[0], arc.first, -1, max(low, arc.last - w.point_count + 1))
        if arc.last - arc.first == size:
            break
        if not fit_arc(w, arc, OUTLIER):
            return False
    return True


@cython.cfunc
def _arc_end(
    w: Workspace, arc: Arc, end: cython.int, way: cython.int, limit: cython.int
) -> cython.int:
    """Where the arc ends, walking on from `end`."""
    i, previous, credit, hidden = end, point(w, end), 0.0, 0
    while credit > -PATIENCE and way * (limit - i) > 0:
        i += way
        p = point(w, i)
        if p.role == Role.ON_ARC or p.layer != previous.layer:
            break
        error = arc_misfit(p, arc)
        if error < OUTLIER:
            reappears = hidden > 0 and distance(previous.at, p.at) < arc.radius
            if not (reappears or adjacent(w, previous, p)):
                break
            previous, hidden = p, 0
        elif p.range < previous.range - IN_FRONT and hidden < 2 * (arc.last - arc.first):
            credit, hidden = min(credit, FAIR - OUTLIER), hidden + 1
            continue
        credit += FAIR - min(error, OUTLIER)
        if credit >= 0:
            end, credit = i, 0.0
    return end
