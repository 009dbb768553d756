"""The usable returns of a scan, as points in the order of the beams."""

from typing import Any

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross, length
from cython.cimports.angular_segmentation.core.kit.memory import address, doubles
from cython.cimports.angular_segmentation.core.returns.no_return import drop_greatest_range
from cython.cimports.angular_segmentation.core.workspace import Point, Role, Workspace
from cython.cimports.libc.math import atan2, cos, fabs, pi, sin
from cython.cimports.libc.string import memset

from ...parameters import MIN_RANGE

NEAREST = cython.declare(cython.double, MIN_RANGE)
SEAM_BEAMS = cython.declare(cython.double, 3.5)  # a full turn may be off by this many beams,
SEAM_ANGLE = cython.declare(cython.double, 0.05)  # or by this many radians
ALMOST = cython.declare(cython.double, 5.5)  # rad; the rest of such a turn is a blind sector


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
    w.step, w.counter_clockwise = fabs(increment), increment > 0
    w.closed = _is_full_turn(w, count * w.step)
    if w.refine:
        w.turn = cython.cast(cython.int, min(2 * pi / w.step + 0.5, count))
    make_points(w, scan._range_min, scan._range_max)


def load_points(w: Workspace, points: Any) -> None:
    """Read x, y rows as the beams of a sensor at the origin."""
    _read_rows(w, points)
    turns, sweep, previous, turn = 0, 0.0, -1, 0.0
    steps = w.dbscan.spare.values
    for i in range(w.beam_count):
        if NEAREST <= w.keyed.values[i] <= w.max_range:
            if previous >= 0:
                a, b = w.directions[previous], w.directions[i]
                turn = atan2(cross(a, b), a.x * b.x + a.y * b.y)
                if w.refine and fabs(sweep + turn) > 2 * pi - 0.5 * fabs(turn) / (i - previous):
                    w.turn = i
                    break
                steps[turns] = fabs(turn) / (i - previous)
                turns, sweep = turns + 1, sweep + turn
            previous = i
    for i in range(turns):
        w.keyed.values[i] = steps[i]
    w.step = w.sorted_keys(turns).values[turns // 2] if turns else 0.0
    w.closed = _is_full_turn(w, fabs(sweep) + w.step) or _is_full_turn(w, w.turn * w.step)

    xy = doubles(points)
    for i in range(turns):
        w.keyed.values[i] = length(xy[2 * i], xy[2 * i + 1])
    make_points(w, 0.0, 1e300)


@cython.cfunc
def _read_rows(w: Workspace, points: object) -> cython.void:
    w.begin(cython.cast(cython.int, len(points)))  # type: ignore[arg-type]
    w.known_directions = 0
    xy, swept, previous = doubles(points), 0.0, Vector(0.0, 0.0)
    for i in range(w.beam_count):
        reach = w.keyed.values[i] = length(xy[2 * i], xy[2 * i + 1])
        if NEAREST <= reach <= w.max_range:
            w.directions[i] = direction = Vector(xy[2 * i] / reach, xy[2 * i + 1] / reach)
            swept, previous = swept + cross(previous, direction), direction
    w.counter_clockwise = swept >= 0


@cython.cfunc
def _is_full_turn(w: Workspace, sweep: float) -> cython.bint:
    return sweep > ALMOST and (
        w.refine or fabs(sweep - 2 * pi) <= max(SEAM_BEAMS * w.step, SEAM_ANGLE)
    )


@cython.cfunc
def make_points(w: Workspace, range_min: float, range_max: float) -> cython.void:
    """From the ranges in `keyed`, of the beams of one turn."""
    low, high = max(range_min, w.min_range, NEAREST), min(range_max, w.max_range)
    ranges, beams = w.keyed.values, w.keyed.indices
    n: cython.int = 0
    for i in range(w.turn):
        reach = ranges[i]
        ranges[n], beams[n] = reach, i
        n += (reach >= low) & (reach <= high)
    w.half_turn = cython.cast(cython.int, min(pi / (w.step + 1e-30), w.beam_count))
    if w.refine:
        n = drop_greatest_range(w.keyed, n, w.step, range_max)
        _find_spacing(w, n)

    for i in range(n):
        beam, reach = beams[i], ranges[i]
        at = Vector(reach * w.directions[beam].x, reach * w.directions[beam].y)
        w.points[i] = Point(at, reach, 0.0, 1.0, beam, i, 0, Role.FREE)
    w.point_count = n


@cython.cfunc
def _find_spacing(w: Workspace, n: cython.int) -> cython.void:
    """Where most returns have empty beams between them, the beams are bins finer than the sensor.

    The step is then the median one between returns, and a bearing is known only to its bin.
    """
    if 4 * n > 3 * w.turn or n < 8:
        return
    counts = cython.declare(cython.int[64])
    memset(counts, 0, cython.sizeof(counts))
    for i in range(1, n):
        counts[min(w.keyed.indices[i] - w.keyed.indices[i - 1], 63)] += 1
    usual, below = 1, counts[1]
    while 2 * below < n - 1:
        usual += 1
        below += counts[usual]
    # No sensor's columns are as much as 3 degrees apart. Such returns are only scattered.
    if usual > 1 and usual * w.step < 0.05:
        w.bearing_variance, w.step = w.step * w.step / 12, usual * w.step
