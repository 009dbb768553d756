"""Fit a circle to a stretch of points, and grow it along their layer."""

import cython
from cython.cimports.angular_segmentation.core.circles.fit import (
    Arc,
    ArcRef,
    Fit,
    arc_misfit,
    fine_weight,
    joined,
    on_arc,
)
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, distance, length
from cython.cimports.angular_segmentation.core.tolerance import adjacent
from cython.cimports.angular_segmentation.core.workspace import Role, Workspace, point
from cython.cimports.libc.math import fabs, sqrt

# Arcs grow as lines do; growth.py explains these three.
FAIR = cython.declare(cython.double, 5.0)
OUTLIER = cython.declare(cython.double, 16.0)
PATIENCE = cython.declare(cython.double, 25.0)
ROUNDS = cython.declare(cython.int, 12)  # of growing and refitting


@cython.cfunc
def fit_arc(w: Workspace, arc: ArcRef, fit: Fit) -> cython.bint:
    """Taubin's fit, which unlike the plain algebraic one does not shrink short arcs."""
    origin = point(w, (arc.first + arc.last) // 2).at
    s = x = y = xx = xy = yy = xz = yz = zz = 0.0
    count = 0
    for i in range(arc.first, arc.last + 1):
        p = point(w, i)
        if p.role == Role.OUTLIER if fit == Fit.FRESH else not on_arc(p, arc[0]):
            continue
        weight = fine_weight(w, p, arc[0]) if fit == Fit.FINE else p.weight
        u, v = p.at.x - origin.x, p.at.y - origin.y
        wu, wv, z = weight * u, weight * v, u * u + v * v
        s, x, y, count = s + weight, x + wu, y + wv, count + 1
        xx, xy, yy = xx + wu * u, xy + wu * v, yy + wv * v
        xz, yz, zz = xz + wu * z, yz + wv * z, zz + weight * z * z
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
        if not fit_arc(w, arc, Fit.NEAR):
            return False
    return True


@cython.cfunc
def _arc_end(
    w: Workspace, arc: Arc, end: cython.int, way: cython.int, limit: cython.int
) -> cython.int:
    """Where the arc ends, walking on from `end`."""
    i, previous, credit = end, point(w, end), 0.0
    while credit > -PATIENCE and way * (limit - i) > 0:
        i += way
        p = point(w, i)
        if p.role == Role.ON_ARC or p.layer != previous.layer:
            break
        error = arc_misfit(p, arc)
        if error < OUTLIER:
            gap = distance(previous.at, p.at)
            if not (gap < arc.radius or adjacent(w, previous, p)):
                break
            # At the rim a return of any depth fits, so one beyond a jump proves nothing alone.
            if gap > 0.5 * arc.radius and not joined(w, previous, p):
                error = OUTLIER
            previous = p
        credit += FAIR - min(error, OUTLIER)
        if credit >= 0:
            end, credit = i, 0.0
    return end
