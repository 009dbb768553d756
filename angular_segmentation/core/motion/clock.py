"""The time between scans. A lidar turns more evenly than its driver stamps."""

import cython
from cython.cimports.angular_segmentation.core.motion.clock import INTERVALS, ClockRef
from cython.cimports.libc.math import fabs, floor

SHORTEST = cython.declare(cython.double, 1e-3)  # s; stamps that are closer have stalled
LONGEST = cython.declare(cython.double, 2.0)  # s; after more, the sensor may be anywhere
GUESS = cython.declare(cython.double, 0.1)  # s between scans whose stamps never move


@cython.cfunc
def tick(clock: ClockRef, stamp: float) -> float:
    """The time since the last scan, or 0 if this one does not follow on from it."""
    interval, started, period = stamp - clock.stamp, clock.started, clock.period
    clock.stamp, clock.started = stamp, True
    if not started or not -max(0.5 * period, SHORTEST) < interval <= LONGEST:
        clock.late = 0.0
        return 0.0
    if interval >= SHORTEST:
        clock.intervals[clock.next] = interval
        clock.next, clock.count = (clock.next + 1) % INTERVALS, min(clock.count + 1, INTERVALS)
        period = clock.period = _usual(clock)
    if not period:
        return GUESS
    if clock.count < 4 and interval >= SHORTEST:
        return interval
    # A late stamp makes one interval long and the next one short.
    whole = period * max(floor((interval + clock.late) / period + 0.5), 1.0)
    clock.late = max(0.75 * (clock.late + interval - whole), -period)
    return whole


@cython.cfunc
def _usual(clock: ClockRef) -> float:
    """The mean of the intervals near their median, which leaves out lost scans."""
    least, median, total, n = 1e300, 0.0, 0.0, 0
    for i in range(clock.count):
        spread = 0.0
        for j in range(clock.count):
            spread += fabs(clock.intervals[j] - clock.intervals[i])
        if spread < least:
            least, median = spread, clock.intervals[i]
    for i in range(clock.count):
        if fabs(clock.intervals[i] - median) < 0.6 * median:
            total, n = total + clock.intervals[i], n + 1
    return total / n
