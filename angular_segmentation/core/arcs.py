# cython: infer_types=True
"""Arcs are not lines: fit circles, and drop the pieces that are only chords of one."""

import cython
from cython.cimports.angular_segmentation.core.arcs import Arc, ArcRef, arc_misfit
from cython.cimports.angular_segmentation.core.geometry import Vector, distance, length
from cython.cimports.angular_segmentation.core.tolerance import adjacent
from cython.cimports.angular_segmentation.core.workspace import (
    PieceRef,
    Role,
    Workspace,
    point,
)
from cython.cimports.libc.math import fabs, sqrt

FAIR = cython.declare(cython.double, 5.0)
OUTLIER = cython.declare(cython.double, 16.0)
PATIENCE = cython.declare(cython.double, 25.0)
SUSPECT = cython.declare(cython.double, 0.2)  # rad that a piece turns
CURVED = cython.declare(cython.double, 0.7)  # rad that an arc turns
GAIN = cython.declare(cython.double, 1.3)
BETTER = cython.declare(cython.double, 0.9)
EDGE_ON = cython.declare(cython.double, 0.08)


def drop_arcs(w: Workspace) -> None:
    count = 0
    for k in range(w.piece_count):
        piece = w.pieces + k
        a, b = point(w, piece.first), point(w, piece.last)
        if piece.count < w.min_points or distance(a.at, b.at) < 0.8 * w.min_length:
            continue
        if piece.line.radius < EDGE_ON * min(a.range, b.range):
            continue
        if not _is_chord(w, piece):
            w.pieces[count] = piece[0]
            count += 1
    w.piece_count = count


@cython.cfunc
def _is_chord(w: Workspace, piece: PieceRef) -> cython.bint:
    arc = Arc(Vector(0.0, 0.0), 0.0, 0.0, piece.first, piece.last)
    span = distance(point(w, piece.first).at, point(w, piece.last).at)
    if not fit_arc(w, cython.address(arc), 0.0) or span < SUSPECT * arc.radius:
        return False
    size = piece.last - piece.first + 1
    low, high = piece.first - 2 * size, piece.last + 2 * size
    if not grow_arc(w, cython.address(arc), low, high):
        return False
    if _arc_length(w, arc) < CURVED * arc.radius:
        return False
    on_line = on_arc = 0.0
    for i in range(piece.first, piece.last + 1):
        p = point(w, i)
        if p.role == Role.MEMBER:
            e = p.at.x * piece.line.nx + p.at.y * piece.line.ny - piece.line.radius
            on_line += e * e * p.weight
            on_arc += arc_misfit(p, arc)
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
def grow_arc(w: Workspace, arc: ArcRef, low: cython.int, high: cython.int) -> cython.bint:
    """Extend an arc as far as the points from low to high follow it, refitting on the way."""
    if not w.closed:
        low, high = max(low, 0), min(high, w.point_count - 1)
    for _ in range(12):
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
    i, previous, credit = end, point(w, end), 0.0
    while credit > -PATIENCE and way * (limit - i) > 0:
        i += way
        p = point(w, i)
        error = arc_misfit(p, arc)
        if error < OUTLIER:
            if not adjacent(w, previous, p):
                break
            previous = p
        credit += FAIR - min(error, OUTLIER)
        if credit >= 0:
            end, credit = i, 0.0
    return end
