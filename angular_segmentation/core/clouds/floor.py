"""Finds the floor in a sample of a cloud."""

from typing import Any

import cython
import numpy as np
from cython.cimports.angular_segmentation.core.clouds.plane import Plane
from cython.cimports.angular_segmentation.core.kit.memory import doubles, ints
from cython.cimports.libc.math import fabs

MAX_SLOPE = cython.declare(cython.double, 0.7)  # in the sensor's frame: a tilt of 35 degrees
# The floor is under the origin, or through it in a frame like base_footprint.
MAX_LEVEL = cython.declare(cython.double, 0.1)  # m
THICKNESS = cython.declare(cython.double, 0.03)  # m, to either side
CELL = cython.declare(cython.double, 0.25)  # m
# Whatever is between these heights above a point makes it the foot of something.
STEP = cython.declare(cython.double, 0.2)  # m
STOREY = cython.declare(cython.double, 1.2)  # m
SECTORS = cython.declare(cython.int, 128)  # of half a turn
BEYOND = cython.declare(cython.double, 1.2)  # times a range
MIN_POINTS = cython.declare(cython.int, 12)
MIN_BREADTH = cython.declare(cython.double, 0.05)  # m; points along a line fix no plane
TRIALS = cython.declare(cython.int, 64)
JUDGES = cython.declare(cython.int, 256)


def find_floor(sample: Any) -> tuple[float, float, float] | None:
    """The near-level plane with most open ground on it and least beneath it, if there is one.

    `sample` is (N, 3) points within MAX_RANGE, in random order.
    """
    sample = np.ascontiguousarray(sample, float)
    open_ground = _open_ground(sample)
    points, ground = doubles(sample), doubles(open_ground)
    count: cython.int = len(sample)
    ground_count: cython.int = len(open_ground)
    if ground_count < MIN_POINTS:
        return None
    best, best_score = Plane(0.0, 0.0, 0.0), 0.0
    for trial in range(TRIALS):
        apart = 1 + trial // ground_count
        plane = _through(
            ground + 3 * (trial % ground_count),
            ground + 3 * ((trial + apart) % ground_count),
            ground + 3 * ((trial + 2 * apart) % ground_count),
        )
        if _may_be_floor(plane):
            score = _count(plane, ground, ground_count, -THICKNESS, THICKNESS)
            if score > best_score:
                score -= _count(plane, points, count, -1e9, -3 * THICKNESS)
            if score > best_score:
                best, best_score = plane, score
    if best_score < MIN_POINTS:
        return None
    best = _refit(_refit(best, ground, ground_count), ground, ground_count)
    return (best.slope_x, best.slope_y, best.level) if _may_be_floor(best) else None


def _open_ground(sample: Any) -> Any:
    """The lowest points of those cells that hold nothing upright, if beams pass over them.

    The rings of a sparse lidar lie too far apart on a wall to show it upright, but none passes.
    """
    count: cython.int = len(sample)
    cells, kept = np.empty(count, np.intc), np.empty_like(sample)
    # Cells 32 m apart share a slot, which only costs a few candidates.
    lowest_points, upright_cells = np.empty(1 << 14), np.empty(1 << 14, np.intc)
    points, ground, cell = doubles(sample), doubles(kept), ints(cells)
    lowest, upright = doubles(lowest_points), ints(upright_cells)
    for i in range(count):
        column = cython.cast(cython.int, points[3 * i] / CELL + 1e6) & 127
        cell[i] = column << 7 | cython.cast(cython.int, points[3 * i + 1] / CELL + 1e6) & 127
        lowest[cell[i]], upright[cell[i]] = points[3 * i + 2], 0
    for i in range(count):
        lowest[cell[i]] = min(lowest[cell[i]], points[3 * i + 2])
    for i in range(count):
        rise = points[3 * i + 2] - lowest[cell[i]]
        upright[cell[i]] |= (rise > STEP) & (rise < STOREY)
    passed_points = _passed(sample)
    passed = ints(passed_points)
    n: cython.int = 0
    for i in range(count):
        for axis in range(3):
            ground[3 * n + axis] = points[3 * i + axis]
        n += (points[3 * i + 2] - lowest[cell[i]] <= STEP) & (upright[cell[i]] == 0) & passed[i]
    return kept[:n]


def _passed(sample: Any) -> Any:
    """For each point, whether another at about its bearing is well beyond it."""
    count: cython.int = len(sample)
    flags, reaches = np.empty(count, np.intc), np.zeros(2 * SECTORS + 2)
    points, flag, farthest = doubles(sample), ints(flags), doubles(reaches)
    for i in range(count):
        x, y = points[3 * i], points[3 * i + 1]
        # From 0 to 1 over half a turn, which is even enough.
        turn = 0.5 + 0.5 * x / (fabs(x) + fabs(y) + 1e-9)
        flag[i] = 2 * cython.cast(cython.int, turn * SECTORS) + (1 if y < 0 else 0)
        farthest[flag[i]] = max(farthest[flag[i]], x * x + y * y)
    for i in range(count):
        x, y = points[3 * i], points[3 * i + 1]
        flag[i] = (x * x + y * y) * BEYOND * BEYOND < farthest[flag[i]]
    return flags


@cython.cfunc
def _through(a: cython.p_double, b: cython.p_double, c: cython.p_double) -> Plane:
    ux, uy, uz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    vx, vy, vz = c[0] - a[0], c[1] - a[1], c[2] - a[2]
    area = ux * vy - uy * vx
    slope_x, slope_y = (uz * vy - uy * vz) / area, (ux * vz - uz * vx) / area
    return Plane(slope_x, slope_y, a[2] - slope_x * a[0] - slope_y * a[1])


@cython.cfunc
def _may_be_floor(plane: Plane) -> cython.bint:
    steepness = plane.slope_x * plane.slope_x + plane.slope_y * plane.slope_y
    return steepness < MAX_SLOPE * MAX_SLOPE and plane.level < MAX_LEVEL


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _height(plane: Plane, point: cython.p_double) -> float:
    return point[2] - plane.slope_x * point[0] - plane.slope_y * point[1] - plane.level


@cython.cfunc
def _count(
    plane: Plane, points: cython.p_double, count: cython.int, low: float, high: float
) -> float:
    """About how many points lie between two heights, as the first few show it."""
    judges = min(count, JUDGES)
    found: cython.int = 0
    for i in range(judges):
        height = _height(plane, points + 3 * i)
        found += (height > low) & (height < high)
    return 1.0 * found * count / judges


@cython.cfunc
def _refit(plane: Plane, points: cython.p_double, count: cython.int) -> Plane:
    """Least squares over the points on a plane. If they are too few, one that is no floor."""
    n = sx = sy = sz = xx = xy = yy = xz = yz = 0.0
    for i in range(count):
        if fabs(_height(plane, points + 3 * i)) < THICKNESS:
            x, y, z = points[3 * i], points[3 * i + 1], points[3 * i + 2]
            n, sx, sy, sz = n + 1, sx + x, sy + y, sz + z
            xx, xy, yy, xz, yz = xx + x * x, xy + x * y, yy + y * y, xz + x * z, yz + y * z
    xx, xy, yy = xx - sx * sx / n, xy - sx * sy / n, yy - sy * sy / n
    xz, yz = xz - sx * sz / n, yz - sy * sz / n
    determinant = xx * yy - xy * xy
    if n < MIN_POINTS or determinant <= n * MIN_BREADTH * MIN_BREADTH * (xx + yy):
        return Plane(0.0, 0.0, 1e9)
    slope_x, slope_y = (xz * yy - yz * xy) / determinant, (yz * xx - xz * xy) / determinant
    return Plane(slope_x, slope_y, (sz - slope_x * sx - slope_y * sy) / n)
