"""Circles among the returns that no segment explains."""

from typing import Any

import cython
import numpy as np
from cython.cimports.angular_segmentation.core.circles.arcs import (
    Arc,
    arc_misfit,
    fit_arc,
    grow_arc,
)
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Moments,
    Vector,
    combined,
    cross,
    distance,
    length,
    no_moments,
    scatter_of,
    with_point,
)
from cython.cimports.angular_segmentation.core.workspace import PointRef, Role, Workspace, point
from cython.cimports.libc.math import atan2, pi, remainder, sqrt

from ...results import Circles

FEWEST = cython.declare(cython.int, 8)  # points from which an arc can grow
ROUND = cython.declare(cython.double, 1.5)  # the largest mean misfit
GATE = cython.declare(cython.double, 12.0)  # the largest misfit of one point
SMALLEST_EXTENT = cython.declare(cython.double, 0.7)  # rad
# Summed misfits, in the arc's own variance.
OVER_LINE = cython.declare(cython.double, 30.0)  # by which the arc has to beat a line,
OVER_ROUGH = cython.declare(cython.double, 0.3)  # and by this for each point, as walls are uneven
OVER_CORNER = cython.declare(cython.double, 3.0)  # by which two lines may beat a pillar
SUNK = cython.declare(cython.double, 10.0)  # by which any other arc has to beat two lines
CLEAR = cython.declare(cython.double, 0.5)  # radii from a pillar's edge to the return beside it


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
    if a.role != Role.FREE or b.role != Role.FREE or a.layer != b.layer:
        return False
    return distance(a.at, b.at) <= 5 * (w.step * a.range + sqrt(1 / a.weight))


@cython.cfunc
def _search(w: Workspace, first: cython.int, last: cython.int, rows: list[Any]) -> cython.void:
    """Grow an arc from a run of points, or failing that from each half of it."""
    while first <= last and point(w, first).role != Role.FREE:
        first += 1
    while first <= last and point(w, last).role != Role.FREE:
        last -= 1
    size = last - first + 1
    if size < FEWEST:
        return
    arc = Arc(Vector(0.0, 0.0), 0.0, 0.0, first, last)
    if fit_arc(w, cython.address(arc), 0.0) and arc.misfit <= ROUND:
        grown = grow_arc(w, cython.address(arc), w.point_count)
        for i in range(arc.first, arc.last + 1):
            point(w, i).role = Role.OUTLIER
        if grown:
            _accept(w, arc, rows)
        return
    _search(w, first, first + size // 2 - 1, rows)
    _search(w, first + size // 2, last, rows)


@cython.cfunc
def _accept(w: Workspace, arc: Arc, rows: list[Any]) -> cython.void:
    """Add the arc, if it explains its points better than a line or a corner would."""
    moments, count = no_moments(), 0
    error = squares = turned = low = high = 0.0
    start = previous = Vector(0.0, 0.0)
    for i in range(arc.first, arc.last + 1):
        p = point(w, i)
        misfit = arc_misfit(p, arc)
        if misfit > GATE:
            continue
        spoke = Vector(p.at.x - arc.center.x, p.at.y - arc.center.y)
        if count:
            turned += atan2(cross(previous, spoke), previous.x * spoke.x + previous.y * spoke.y)
            low, high = min(low, turned), max(high, turned)
        else:
            start = spoke
        previous, count = spoke, count + 1
        moments = with_point(moments, p.at, p.weight)
        error, squares = error + misfit, squares + misfit / p.weight
    if count < max(w.min_points, FEWEST) or high - low < SMALLEST_EXTENT:
        return
    variance = error / (count - 3)
    if _line_error(moments) < error + OVER_LINE * variance + OVER_ROUGH * count:
        return
    margin = -OVER_CORNER if _stands_out(w, arc) else SUNK
    if _corner_error(w, arc, moments) < error + margin * variance:
        return

    for i in range(arc.first, arc.last + 1):
        point(w, i).role = Role.ON_ARC
    start_angle = remainder(atan2(start.y, start.x) + low, 2 * pi)
    start_angle = start_angle if start_angle > -pi else pi
    extent, rms_error = min(high - low, 2 * pi), sqrt(squares / count)
    rows.append((arc.center.x, arc.center.y, arc.radius, start_angle, extent, count, rms_error))


@cython.cfunc
def _stands_out(w: Workspace, arc: Arc) -> cython.bint:
    """Whether the arc bulges at the sensor and has a free edge, as a pillar does."""
    middle = point(w, (arc.first + arc.last) // 2)
    if middle.range > length(arc.center.x, arc.center.y) - 0.5 * arc.radius:
        return False
    first, n = point(w, arc.first).order, w.point_count
    way = 1 if (point(w, arc.first + 1).order - first + n) % n < n // 2 else -1
    before = w.returns[(first - way + n) % n].at
    after = w.returns[(point(w, arc.last).order + way + n) % n].at
    clearance = max(distance(before, arc.center), distance(after, arc.center)) - arc.radius
    return clearance > CLEAR * arc.radius or arc.last - arc.first + 1 >= w.point_count


@cython.cfunc
def _line_error(moments: Moments) -> float:
    return scatter_of(moments).across * moments.w


@cython.cfunc
def _corner_error(w: Workspace, arc: Arc, moments: Moments) -> float:
    """The least summed misfit of two lines, one after the other."""
    best, before = _line_error(moments), no_moments()
    for i in range(arc.first, arc.last):
        p = point(w, i)
        if arc_misfit(p, arc) <= GATE:
            before = with_point(before, p.at, p.weight)
            best = min(best, _line_error(before) + _line_error(combined(moments, before, -1)))
    return best
