"""From the remembered walls to a result that owns its memory."""

from typing import Any

import cython
import numpy as np
from cython.cimports.angular_segmentation.core.kit.geometry import along, point_at, scatter_of
from cython.cimports.angular_segmentation.core.kit.memory import address, doubles, ints
from cython.cimports.angular_segmentation.core.motion.walls import (
    MapRef,
    WallRef,
    WallRefs,
    WallRows,
    kind_of,
)
from cython.cimports.libc.math import atan2, fabs, pi

from ...tracked import Walls

empty: Any = cython.declare(object, np.empty)
INT32 = cython.declare(object, np.dtype(np.int32))
UINT32 = cython.declare(object, np.dtype(np.uint32))
UINT8 = cython.declare(object, np.dtype(np.uint8))
BOOL = cython.declare(object, np.dtype(bool))

PARALLEL = cython.declare(cython.double, 0.035)  # rad from the first wall of a family
# Averaging does not take out the error of the sensor's own pose, which all walls share.
POSE_VARIANCE = cython.declare(cython.double, 0.003**2)  # m^2
TURN_VARIANCE = cython.declare(cython.double, 0.002**2)  # rad^2


@cython.cfunc
def report(m: MapRef) -> object:
    """The walls that have proved themselves and face the sensor, oldest first."""
    shown = cython.declare(WallRefs)
    n = 0
    for k in range(m.count):
        wall = m.walls + k
        if wall.id and wall.line.radius > 0:
            i, n = n, n + 1
            while i and shown[i - 1].id > wall.id:
                shown[i], i = shown[i - 1], i - 1
            shown[i] = wall

    result = Walls(
        empty((n, 2)),
        empty((n, 2)),
        empty(n),
        empty(n),
        empty((n, 2, 2)),
        empty(n, INT32),
        empty(n),
        empty(n, INT32),
        empty(n, UINT32),
        empty(n, UINT8),
        empty(n, UINT8),
        empty(n, BOOL),
    )
    start, end = doubles(result.start), doubles(result.end)
    radius, angle = doubles(result.radius), doubles(result.angle)
    covariance, rms_error = doubles(result.covariance), doubles(result.rms_error)
    point_count, ids = ints(result.point_count), cython.cast(cython.p_uint, address(result.id))
    start_kind, end_kind, seen = (
        _bytes(result.start_kind),
        _bytes(result.end_kind),
        _bytes(result.seen),
    )
    for k in range(n):
        wall = shown[k]
        a, b = point_at(wall.line, wall.ends[0].at), point_at(wall.line, wall.ends[1].at)
        start[2 * k], start[2 * k + 1], end[2 * k], end[2 * k + 1] = a.x, a.y, b.x, b.y
        radius[k], angle[k] = wall.line.radius, atan2(wall.line.ny, wall.line.nx)
        if angle[k] <= -pi:
            angle[k] = pi
        _write_covariance(wall, covariance + 4 * k)
        point_count[k], rms_error[k] = wall.point_count, wall.rms_error
        start_kind[k] = kind_of(cython.address(wall.ends[0]))
        end_kind[k] = kind_of(cython.address(wall.ends[1]))
        ids[k], seen[k] = wall.id, wall.seen != 0
    _number_families(shown, n, ints(result.family))
    return result


@cython.cfunc
def _bytes(array: object) -> cython.p_uchar:
    return cython.cast(cython.p_uchar, address(array))


@cython.cfunc
def _write_covariance(wall: WallRef, out: cython.p_double) -> cython.void:
    scatter = scatter_of(wall.moments)
    centre, tilt = along(wall.line, scatter.mean), 1 / (wall.moments.w * (scatter.size + 1e-9))
    out[0] = 1 / wall.moments.w + centre * centre * tilt + POSE_VARIANCE
    out[1] = out[2] = centre * tilt
    out[3] = tilt + TURN_VARIANCE


@cython.cfunc
def _number_families(
    walls: cython.pointer(WallRef),  # type: ignore[valid-type]
    n: cython.int,
    family: cython.p_int,
) -> cython.void:
    """Each wall joins the oldest that it is parallel to."""
    founders = cython.declare(WallRows)
    count = 0
    for k in range(n):
        a, founders[count], i = walls[k].line, k, 0
        while (
            fabs(a.nx * walls[founders[i]].line.ny - a.ny * walls[founders[i]].line.nx) > PARALLEL
        ):
            i += 1
        family[k], count = i, max(count, i + 1)
