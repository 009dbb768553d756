"""Picks the points of a band of height, and makes one return of those that share a bearing."""

from typing import Any

import cython
import numpy as np
from cython.cimports.angular_segmentation.core.kit.memory import address, doubles, ints
from cython.cimports.libc.math import NAN, fabs, fabsf, pi, sqrtf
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
    signed_slope_y: cython.float = y_sign * slope_y
    low: cython.float = band.low
    high: cython.float = band.high
    half: cython.float = (high - low) / 2
    spread: cython.float = band.spread**2  # squared, as are the two below
    nearest: cython.float = NEAREST**2
    farthest: cython.float = FARTHEST**2
    most_growth: cython.float = band.most_growth
    floor: cython.float = band.floor
    lifted: cython.float = band.floor + (high - low)  # the top, of a band that stands on the floor
    zero: cython.float = 0.0
    one_half: cython.float = 0.5
    scale: cython.float = sector_count
    # Half a sector on, since beams tend to lie at round bearings and must not straddle two.
    shift: cython.float = 0.5 * sector_count + 0.5
    # Pages that are never written cost nothing.
    indices, places = np.empty(rows * columns, np.intc), np.empty((rows * columns, 3), np.single)
    sectors, sizes = np.empty(rows * columns, np.intc), np.zeros(sector_count, np.intc)
    index, place, sector, sector_size = ints(indices), _singles(places), ints(sectors), ints(sizes)

    # A block at a time, so that the arithmetic is a loop of its own that compilers vectorise.
    xs = cython.declare(cython.float[256])
    ys = cython.declare(cython.float[256])
    zs = cython.declare(cython.float[256])
    inside = cython.declare(cython.int[256])
    count: cython.Py_ssize_t = 0
    first: cython.Py_ssize_t
    x: cython.float
    y: cython.float
    height: cython.float
    growth: cython.float
    square: cython.float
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
                x, y = xs[i], ys[i]
                height, square = z_sign * zs[i] - slope_x * x - signed_slope_y * y, x * x + y * y
                # What the band needs to hold the point. The floor turns its growth upwards.
                growth = max(low - height, min(height - high, one_half * (height - lifted)))
                within: cython.int = (growth + half) * (growth + half) <= spread * square
                within = (within & (growth <= most_growth) | (growth <= zero)) & (height >= floor)
                inside[i] = within & (square >= nearest) & (square <= farthest)
                found += inside[i]
            if not found:
                continue
            found = 0
            for i in range(size):
                index[count + found] = cython.cast(cython.int, i)
                found += inside[i]
            for k in range(found):
                i = index[count + k]
                xs[k], ys[k], zs[k] = xs[i], ys[i], zs[i]
                index[count + k] += cython.cast(cython.int, row * columns + first)
            for k in range(found):
                height = z_sign * zs[k]
                x, y = xs[k] + slope_x * height, y_sign * ys[k] + slope_y * height
                xs[k], ys[k], zs[k] = x, y, sqrtf(x * x + y * y)
                inside[k] = cython.cast(cython.int, _turns(x, y) * scale + shift)
            for k in range(found):
                to = place + 3 * (count + k)
                to[0], to[1], to[2] = xs[k], ys[k], zs[k]
                sector[count + k] = inside[k] & (sector_count - 1)
                sector_size[sector[count + k]] += 1
            count += found
    return indices[:count], sectors[:count], places[:count], sizes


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
    # Which row of `witnesses` a sector is at, and how fast it moves on, in fixed point.
    turns, strides = np.zeros(sector_count, np.intc), np.empty(sector_count, np.intc)
    witnesses = np.full((WITNESSES, sector_count), 2 * FARTHEST, np.single)
    sector, size, turn, stride = ints(sectors), ints(sizes), ints(turns), ints(strides)
    place, witness = _singles(places), _singles(witnesses)
    for s in range(sector_count):
        stride[s] = (WITNESSES << 24) // max(size[s], WITNESSES)
    for k in range(count):
        s = sector[k]
        witness[(turn[s] >> 24) * sector_count + s] = place[3 * k + 2]
        turn[s] += stride[s]
    row: cython.int
    top: cython.int
    # Bubble the five least to the top, in all sectors at once, with no branch to mispredict.
    for top in range(5):
        for row in range(WITNESSES - 1, top, -1):
            upper, lower = witness + (row - 1) * sector_count, witness + row * sector_count
            for s in range(sector_count):
                upper[s], lower[s] = min(upper[s], lower[s]), max(upper[s], lower[s])
    quartiles = np.empty(sector_count)
    quartile = doubles(quartiles)
    for s in range(sector_count):
        row = min(size[s], WITNESSES) // 4 + (size[s] == 3)
        quartile[s] = witness[row * sector_count + s]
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
def _turns(x: cython.float, y: cython.float) -> cython.float:
    """The bearing in turns, to 1e-5 rad. A polynomial in singles, which vectorises."""
    zero: cython.float = 0.0
    quarter: cython.float = 0.25
    half: cython.float = 0.5
    wide: cython.float = fabsf(x)
    tall: cython.float = fabsf(y)
    tiny: cython.float = 1e-30
    t: cython.float = min(wide, tall) / (max(wide, tall) + tiny)
    u: cython.float = t * t
    share: cython.float = _term(0.180141) + u * (_term(-0.085133) + u * _term(0.0208351))
    share = t * (_term(0.999866) + u * (_term(-0.3302995) + u * share))
    share = quarter - share if tall > wide else share
    share = half - share if x < zero else share
    return -share if y < zero else share


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _term(radians: float) -> cython.float:
    return radians / (2 * pi)
