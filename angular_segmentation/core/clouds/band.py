"""Picks the points of a band of height, and makes one return of those that share a bearing."""

from typing import Any

import cython
import numpy as np
from cython.cimports.angular_segmentation.core.kit.memory import address, doubles, ints
from cython.cimports.libc.math import NAN, fabs, pi, sqrtf
from cython.cimports.libc.string import memcpy

from ...parameters import MAX_RANGE, MIN_RANGE

NEAREST = cython.declare(cython.double, MIN_RANGE)
FARTHEST = cython.declare(cython.double, MAX_RANGE)
WITNESSES = cython.declare(cython.int, 16)  # the points of a sector that choose its surface
# A surface is as deep as this, in metres and as a share of its range, with its noise and slant.
DEPTH = cython.declare(cython.double, 0.08)
DEPTH_PER_METRE = cython.declare(cython.double, 0.02)


def pick(cloud: Any, band: Any, sector_count: cython.int) -> tuple[Any, Any, Any, Any]:
    """The indices, sectors and (x, y, range) of the points in a band, and each sector's count.

    `cloud` is a `Layout` of singles. The points slide along the floor's normal to z = 0,
    which keeps them on their wall if the sensor is tilted.
    """
    data = cython.cast(cython.p_char, address(cloud.data))
    rows: cython.Py_ssize_t = cloud.rows
    columns: cython.Py_ssize_t = cloud.columns
    row_step: cython.Py_ssize_t = cloud.row_step
    point_step: cython.Py_ssize_t = cloud.point_step
    x_at: cython.Py_ssize_t = cloud.offsets[0]
    y_at: cython.Py_ssize_t = cloud.offsets[1]
    z_at: cython.Py_ssize_t = cloud.offsets[2]
    swapped: cython.bint = not cloud.types[0].isnative
    y_sign: cython.float = cloud.signs[1]
    z_sign: cython.float = cloud.signs[2]
    slope_x: cython.float = band.slope_x
    slope_y: cython.float = band.slope_y
    low: cython.float = band.low
    high: cython.float = band.high
    spread: cython.float = band.spread
    most_growth: cython.float = band.most_growth
    floor: cython.float = band.floor
    nearest: cython.float = NEAREST
    farthest: cython.float = FARTHEST
    zero: cython.float = 0.0
    half: cython.float = (high - low) / 2
    # Pages that are never written cost nothing.
    indices, places = np.empty(rows * columns, np.intc), np.empty((rows * columns, 3), np.single)
    index, place = ints(indices), _singles(places)

    # A block at a time, so that the arithmetic is a loop of its own that compilers vectorise.
    xs = cython.declare(cython.float[256])
    ys = cython.declare(cython.float[256])
    zs = cython.declare(cython.float[256])
    reaches = cython.declare(cython.float[256])
    inside = cython.declare(cython.int[256])
    count: cython.Py_ssize_t = 0
    first: cython.Py_ssize_t
    x: cython.float
    y: cython.float
    height: cython.float
    for row in range(rows):
        for first in range(0, columns, 256):
            size = min(columns - first, 256)
            at = data + row * row_step + first * point_step
            for i in range(size):
                xs[i], ys[i] = _read(at + x_at, swapped), _read(at + y_at, swapped)
                zs[i] = _read(at + z_at, swapped)
                at += point_step
            found: cython.int = 0
            for i in range(size):
                x, y, z = xs[i], y_sign * ys[i], z_sign * zs[i]
                height = z - slope_x * x - slope_y * y
                x, y = x + slope_x * z, y + slope_y * z
                reach = sqrtf(x * x + y * y)
                growth = min(max(spread * reach - half, zero), most_growth)
                bottom = max(low - growth, floor)
                top = high + growth + (bottom - (low - growth))
                xs[i], ys[i], reaches[i] = x, y, reach
                within: cython.int = (height >= bottom) & (height <= top)
                inside[i] = within & (reach >= nearest) & (reach <= farthest)
                found += inside[i]
            if not found:
                continue
            start = count
            for i in range(size):
                index[count] = cython.cast(cython.int, i)
                count += inside[i]
            for k in range(start, count):
                i = index[k]
                place[3 * k], place[3 * k + 1], place[3 * k + 2] = xs[i], ys[i], reaches[i]
                index[k] += cython.cast(cython.int, row * columns + first)

    sectors, sizes = np.empty(count, np.intc), np.zeros(sector_count, np.intc)
    sector, sector_size = ints(sectors), ints(sizes)
    for k in range(count):
        # Half a sector on, since beams tend to lie at round bearings and must not straddle two.
        turns = _bearing(place[3 * k], place[3 * k + 1]) * (0.5 / pi) + 0.5
        sector[k] = cython.cast(cython.int, turns * sector_count + 0.5) & (sector_count - 1)
    for k in range(count):
        sector_size[sector[k]] += 1
    return indices[:count], sectors, places[:count], sizes


def merge(sectors: Any, places: Any, sizes: Any, least: cython.int) -> Any:
    """The mean point of the nearest surface in each sector, or NaN if it has under `least`.

    The surface has to hold a quarter of the sector's points, so dust does not hide a wall. The
    sector of each point that is not on it becomes -1.
    """
    count: cython.Py_ssize_t = len(sectors)
    sector, place = ints(sectors), _singles(places)
    surfaces = _lower_quartiles(sectors, places, sizes)
    totals = np.zeros((len(sizes), 3))
    surface, total = doubles(surfaces), doubles(totals)
    for k in range(count):
        s = sector[k]
        if fabs(place[3 * k + 2] - surface[s]) <= DEPTH + DEPTH_PER_METRE * surface[s]:
            total[3 * s] += place[3 * k]
            total[3 * s + 1] += place[3 * k + 1]
            total[3 * s + 2] += 1.0
        else:
            sector[k] = -1
    means = np.empty((len(sizes), 2))
    mean = doubles(means)
    for s in range(cython.cast(cython.int, len(sizes))):
        share = 1 / total[3 * s + 2] if total[3 * s + 2] >= least else NAN
        mean[2 * s], mean[2 * s + 1] = share * total[3 * s], share * total[3 * s + 1]
    return means


def _lower_quartiles(sectors: Any, places: Any, sizes: Any) -> Any:
    """Of the ranges of each sector, as a few evenly taken ones show it."""
    count: cython.Py_ssize_t = len(sectors)
    sector_count: cython.int = len(sizes)
    strides = WITNESSES / np.maximum(sizes, WITNESSES)
    turns, quartiles = np.zeros(sector_count, np.intc), np.zeros(sector_count)
    witnesses = np.empty((sector_count, WITNESSES))
    sector, size, turn = ints(sectors), ints(sizes), ints(turns)
    place, stride = _singles(places), doubles(strides)
    witness, quartile = doubles(witnesses), doubles(quartiles)
    for k in range(count):
        s = sector[k]
        witness[s * WITNESSES + cython.cast(cython.int, turn[s] * stride[s])] = place[3 * k + 2]
        turn[s] += 1
    for s in range(sector_count):
        ranges, n = witness + s * WITNESSES, min(size[s], WITNESSES)
        # The five least, in order, kept with no branch to mispredict.
        a = b = c = d = e = 2 * FARTHEST
        for i in range(n):
            r = ranges[i]
            e, d, c = min(e, max(d, r)), min(d, max(c, r)), min(c, max(b, r))
            b, a = min(b, max(a, r)), min(a, r)
        quartile[s] = a if n < 3 else b if n < 8 else c if n < 12 else d if n < 16 else e
    return quartiles


@cython.cfunc
def _singles(array: Any) -> cython.p_float:
    return cython.cast(cython.p_float, address(array))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _read(at: cython.p_char, swapped: cython.bint) -> cython.float:
    """A float that need not be aligned."""
    bits = cython.declare(cython.uint)
    value = cython.declare(cython.float)
    memcpy(cython.address(bits), at, 4)
    if swapped:
        bits = bits << 24 | (bits & 0xFF00) << 8 | (bits >> 8) & 0xFF00 | bits >> 24
    memcpy(cython.address(value), cython.address(bits), 4)
    return value


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _bearing(x: float, y: float) -> float:
    """atan2 to 1e-5 rad by a polynomial, which is several times quicker."""
    t = min(fabs(x), fabs(y)) / max(fabs(x), fabs(y))
    u = t * t
    angle = t * (0.999866 + u * (-0.3302995 + u * (0.180141 + u * (-0.085133 + u * 0.0208351))))
    angle = pi / 2 - angle if fabs(y) > fabs(x) else angle
    angle = pi - angle if x < 0 else angle
    return -angle if y < 0 else angle
