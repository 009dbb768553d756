"""Circles among the returns that no segment explains."""

from typing import Any

import cython
import numpy as np
from cython.cimports.angular_segmentation.core.circles.fit import (
    Arc,
    Fit,
    arc_offset,
    fit_arc,
    grow_arc,
    joined,
    on_arc,
)
from cython.cimports.angular_segmentation.core.circles.verdict import is_round
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross
from cython.cimports.angular_segmentation.core.workspace import PointRef, Role, Workspace, point
from cython.cimports.libc.math import atan2, pi, remainder, sqrt

from ...results import Circles

SEED = cython.declare(cython.int, 5)  # points from which an arc can grow
ROUND = cython.declare(cython.double, 2.5)  # the largest mean misfit of a seed
SMALLEST_EXTENT = cython.declare(cython.double, 0.7)  # rad


def find_circles(w: Workspace) -> Circles:
    """Here a point's role says whether it is untried (FREE), tried (OUTLIER) or taken."""
    n = w.point_count
    for i in range(n):
        w.points[i].role = Role.FREE
    for k in range(w.segment_count):
        for i in range(w.segments[k].members.start, w.segments[k].members.stop):
            w.points[w.members[i]].role = Role.ON_ARC

    start = 0  # on a closed scan, where a run begins
    while w.closed and start < n and _continues(w, point(w, start - 1), point(w, start)):
        start += 1
    rows: list[Any] = []
    first = start
    for i in range(start, start + n):
        if i + 1 == start + n or not _continues(w, point(w, i), point(w, i + 1)):
            _search(w, first, i, rows)
            first = i + 1

    rows.sort(key=lambda row: atan2(row[1], row[0]))
    table = np.array(rows, float).reshape(-1, 7)
    radius, start_angle, extent, count, rms_error = table[:, 2:].T.copy()
    center = table[:, :2].copy()
    return Circles(center, radius, start_angle, extent, count.astype(np.int32), rms_error)


@cython.cfunc
def _continues(w: Workspace, a: PointRef, b: PointRef) -> cython.bint:
    """Whether two neighbours may be of one object."""
    return a.role == Role.FREE and b.role == Role.FREE and joined(w, a, b)


@cython.cfunc
def _search(w: Workspace, first: cython.int, last: cython.int, rows: list[Any]) -> cython.void:
    """Grow an arc from a run of points, or failing that from its middle and from each half."""
    while first <= last and point(w, first).role != Role.FREE:
        first += 1
    while first <= last and point(w, last).role != Role.FREE:
        last -= 1
    size = last - first + 1
    if size < SEED or _try(w, first, last, rows):
        return
    rim = min(size // 4, (size - SEED) // 2)
    if rim:
        _try(w, first + rim, last - rim, rows)
    _search(w, first, first + size // 2 - 1, rows)
    _search(w, first + size // 2, last, rows)


@cython.cfunc
def _try(w: Workspace, first: cython.int, last: cython.int, rows: list[Any]) -> cython.bint:
    """Whether the points lie on a circle. If so they are used up, be it accepted or not."""
    arc = Arc(Vector(0.0, 0.0), 0.0, 0.0, first, last)
    if not fit_arc(w, cython.address(arc), Fit.FRESH) or arc.misfit > ROUND:
        return False
    fitted = grow_arc(w, cython.address(arc), w.point_count)
    for i in range(arc.first, arc.last + 1):
        point(w, i).role = Role.OUTLIER

    for _ in range(2):  # the weights depend on the circle
        fitted = fitted and fit_arc(w, cython.address(arc), Fit.FINE)
    if fitted and is_round(w, arc):
        _add(w, arc, rows)
    return True


@cython.cfunc
def _add(w: Workspace, arc: Arc, rows: list[Any]) -> cython.void:
    """Make a row of the arc, if it turns far enough."""
    count = 0
    squares = turned = low = high = 0.0
    start = previous = Vector(0.0, 0.0)
    for i in range(arc.first, arc.last + 1):
        p = point(w, i)
        if not on_arc(p, arc):
            continue
        spoke = Vector(p.at.x - arc.center.x, p.at.y - arc.center.y)
        if count:
            turned += atan2(cross(previous, spoke), previous.x * spoke.x + previous.y * spoke.y)
            low, high = min(low, turned), max(high, turned)
        else:
            start = spoke
        previous, count, squares = spoke, count + 1, squares + arc_offset(p, arc) ** 2
    if high - low < SMALLEST_EXTENT:
        return

    for i in range(arc.first, arc.last + 1):
        point(w, i).role = Role.ON_ARC
    start_angle = remainder(atan2(start.y, start.x) + low, 2 * pi)
    start_angle = start_angle if start_angle > -pi else pi
    extent, rms_error = min(high - low, 2 * pi), sqrt(squares / count)
    rows.append((arc.center.x, arc.center.y, arc.radius, start_angle, extent, count, rms_error))
