"""Some drivers write their greatest range for no return, exactly or with jitter.

Such ranges lie on a ring about the sensor, beyond everything else. No wall does.
"""

import cython
from cython.cimports.angular_segmentation.core.kit.sorting import Keyed
from cython.cimports.libc.math import fabs, sqrt

BAND = cython.declare(cython.double, 0.04)  # share of the greatest range that jitter may cover
JITTER = cython.declare(cython.double, 0.3)  # m; the most, as a standard deviation
AT_LIMIT = cython.declare(cython.double, 0.99)  # share of range_max from which a ring is expected
FEWEST = cython.declare(cython.int, 5)  # returns that show a ring
SPREAD = cython.declare(cython.double, 5.0)  # jitters within which a range is on it
# A straight wall's ranges would have this many times the ring's spread, and this many metres.
CLEARLY = cython.declare(cython.double, 2.0)
VISIBLY = cython.declare(cython.double, 0.01)
# A ring of nearly all the returns, short of range_max and of this radius, is a round room.
ROOM = cython.declare(cython.double, 10.0)


@cython.cfunc
def drop_greatest_range(returns: Keyed, n: cython.int, step: float, range_max: float) -> cython.int:
    """Close up the ranges and their beams without the ring. Returns how many are left."""
    ranges, top = returns.values, 0.0
    for i in range(n):
        top = max(top, ranges[i])
    limit, start, floor = range_max * (1 - 1e-6), 0, top * (1 - BAND)
    while start < n:
        stop = start
        while stop < n and ranges[stop] >= floor:
            stop += 1
        if stop - start >= FEWEST:
            limit = min(limit, _ring_from(returns, start, stop, step, range_max))
        start = stop + 1
    if top < limit:
        return n
    far: cython.int = 0
    for i in range(n):
        far += ranges[i] >= floor
    if top < min(ROOM, AT_LIMIT * range_max) and far > 0.75 * n:
        return n
    kept: cython.int = 0
    for i in range(n):
        ranges[kept], returns.indices[kept] = ranges[i], returns.indices[i]
        kept += ranges[i] < limit
    return kept


@cython.cfunc
def _ring_from(
    returns: Keyed,
    start: cython.int,
    stop: cython.int,
    step: float,
    range_max: float,
) -> float:
    """The least range of the ring that a stretch of returns shows, or else range_max."""
    margin = (stop - start) // 8 + 1  # walls may run into the ring
    ranges, count = returns.values + start + margin, stop - start - 2 * margin
    mean = squares = jumps = 0.0
    for i in range(count):
        mean += ranges[i] / count
    for i in range(count):
        squares += (ranges[i] - mean) ** 2
        jumps += fabs(ranges[i] - ranges[max(i - 1, 0)])
    spread, jitter = sqrt(squares / count), 0.886 * jumps / (count - 1)
    if spread > min(1.5 * jitter + 1e-7 * mean, JITTER):
        return range_max  # neighbours are more alike than the rest, as on any surface
    if mean < AT_LIMIT * range_max:
        angle = count * step
        straight = mean * angle * angle / 27
        if straight < max(CLEARLY * spread, VISIBLY):
            return range_max
    return mean - SPREAD * spread - 1e-6 * mean
