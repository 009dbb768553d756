"""The usable returns of a scan, as points in scan order."""

from typing import Any

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross, length
from cython.cimports.angular_segmentation.core.kit.memory import address, doubles
from cython.cimports.angular_segmentation.core.workspace import Point, Role, Workspace
from cython.cimports.libc.math import atan2, cos, fabs, pi, sin

from ...parameters import MIN_RANGE

NEAREST = cython.declare(cython.double, MIN_RANGE)
SEAM_BEAMS = cython.declare(cython.double, 3.5)  # a full turn may be off by this many beams,
SEAM_ANGLE = cython.declare(cython.double, 0.05)  # or by this many radians


def load_scan(w: Workspace, scan: Any) -> None:
    ranges = scan._ranges
    count = cython.cast(cython.int, len(ranges))
    w.begin(count)
    angle_min: float = scan._angle_min
    increment: float = scan._angle_increment
    if count < 2:
        return
    if count > w.known_directions or angle_min != w.angle_min or increment != w.increment:
        for i in range(count):
            bearing = angle_min + i * increment
            w.directions[i] = Vector(cos(bearing), sin(bearing))
        w.known_directions, w.angle_min, w.increment = count, angle_min, increment

    if ranges.itemsize == 4:
        singles = cython.cast(cython.p_float, address(ranges))
        for i in range(count):
            w.keyed.values[i] = singles[i]
    else:
        values = doubles(ranges)
        for i in range(count):
            w.keyed.values[i] = values[i]
    w.step = fabs(increment)
    w.closed = _is_full_turn(count * w.step, w.step)
    _keep_usable(w, scan._range_min, scan._range_max)
    _make_points(w)


def load_points(w: Workspace, points: Any) -> None:
    """Read x, y rows as the beams of a sensor at the origin."""
    count = cython.cast(cython.int, len(points))
    w.begin(count)
    w.known_directions = 0
    xy = doubles(points)
    turns, sweep, previous = 0, 0.0, -1
    for i in range(count):
        reach = length(xy[2 * i], xy[2 * i + 1])
        if NEAREST <= reach <= w.max_range:
            w.directions[i] = b = Vector(xy[2 * i] / reach, xy[2 * i + 1] / reach)
            if previous >= 0:
                a = w.directions[previous]
                turn = atan2(cross(a, b), a.x * b.x + a.y * b.y)
                w.keyed.values[turns] = fabs(turn) / (i - previous)
                turns, sweep = turns + 1, sweep + turn
            previous = i
    w.step = w.sorted_keys(turns).values[turns // 2] if turns else 0.0
    w.closed = _is_full_turn(fabs(sweep) + w.step, w.step) or _is_full_turn(count * w.step, w.step)

    for i in range(count):
        w.keyed.values[i] = length(xy[2 * i], xy[2 * i + 1])
    _keep_usable(w, 0.0, w.max_range)
    _make_points(w)


@cython.cfunc
def _is_full_turn(sweep: float, step: float) -> cython.bint:
    return sweep > 5.5 and fabs(sweep - 2 * pi) <= max(SEAM_BEAMS * step, SEAM_ANGLE)


@cython.cfunc
def _keep_usable(w: Workspace, low: float, high: float) -> cython.void:
    """Close up the ranges in `keyed`, with their beams as indices."""
    low, high = max(low, w.min_range, NEAREST), min(high, w.max_range)
    ranges, beams = w.keyed.values, w.keyed.indices
    n: cython.int = 0
    for i in range(w.beam_count):
        reach = ranges[i]
        ranges[n], beams[n] = reach, i
        n += (reach >= low) & (reach <= high)
    w.point_count = n


@cython.cfunc
def _make_points(w: Workspace) -> cython.void:
    """Start and direction follow from the ranges, not from how the sensor is mounted.

    Later stages work along the points. This is what makes them give the same answer for a
    rotated or mirrored scan.
    """
    ranges, n = w.keyed.values, w.point_count
    ahead, behind = 0, n - 1
    w.half_turn, after_gap = w.beam_count, _after_half_turn(w)
    if not w.closed:
        w.half_turn = cython.cast(cython.int, min(pi / (w.step + 1e-30), w.beam_count))
    elif after_gap >= 0:
        ahead, behind, w.closed = after_gap, _wrapped(after_gap - 1, n), False
    else:
        ahead = behind = _farthest(ranges, n)
    start, end = ahead, behind
    for _ in range(n // 2):
        if ranges[ahead] != ranges[behind]:
            break
        ahead, behind = _wrapped(ahead + 1, n), _wrapped(behind - 1, n)
    way = -1 if n and ranges[ahead] > ranges[behind] else 1
    i = start if way > 0 else end

    for k in range(n):
        beam, reach = w.keyed.indices[i], ranges[i]
        at = Vector(reach * w.directions[beam].x, reach * w.directions[beam].y)
        w.points[k] = Point(at, reach, 0.0, 1.0, beam, Role.FREE)
        i = _wrapped(i + way, n)


@cython.cfunc
def _after_half_turn(w: Workspace) -> cython.int:
    """The return that follows half a turn with none, or -1. No line is seen across such a gap."""
    beams, n = w.keyed.indices, w.point_count
    for i in range(n if 2 * n <= w.beam_count else 0):
        gap = beams[i] - (beams[i - 1] if i else beams[n - 1] - w.beam_count)
        if 2 * gap > w.beam_count:
            return i
    return -1


@cython.cfunc
def _farthest(ranges: cython.p_double, n: cython.int) -> cython.int:
    """The neighbours only break ties, which rounded ranges make common."""
    best, reach, beside = 0, 0.0, 0.0
    for i in range(n):
        if ranges[i] >= reach:
            neighbours = ranges[_wrapped(i - 1, n)] + ranges[_wrapped(i + 1, n)]
            if ranges[i] > reach or neighbours > beside:
                best, reach, beside = i, ranges[i], neighbours
    return best


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _wrapped(i: cython.int, n: cython.int) -> cython.int:
    return i + n if i < 0 else i - n if i >= n else i
