"""One range for each beam of a lidar that reports several echoes."""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np

from ..parameters import MAX_RANGE, MIN_RANGE
from ..results import Floats
from ..scan import Scan, check_beam_count

MAX_ECHOES = 16  # of a beam; sensors report up to 5
ON_WALL, ON_WALL_PER_METRE = 0.05, 0.01  # m


def from_echoes(message: Any) -> Scan:
    """A sensor_msgs/MultiEchoLaserScan as a Scan. Raises ValueError if it makes none.

    A beam's range is its last echo, which has passed droplets, dust and glass. But an echo that
    continues the wall on both sides goes first: it is a window, or the later one a reflection.
    """
    check_beam_count(len(message.ranges))
    fields = message.angle_min, message.angle_increment, message.range_min, message.range_max
    scan = Scan(np.zeros(len(message.ranges)), *fields)  # to check the fields before their use
    echoes = _table([beam.echoes for beam in message.ranges])
    low, high = max(scan.range_min, MIN_RANGE), min(scan.range_max, MAX_RANGE)
    valid = (echoes >= low) & (echoes <= high)
    echoes[~valid] = -np.inf
    ranges, counts = echoes.max(axis=1), valid.sum(axis=1)

    single, several = np.flatnonzero(counts == 1), np.flatnonzero(counts > 1)
    if len(single) > 1:
        several = several[(several > single[0]) & (several < single[-1])]
        after = np.searchsorted(single, several)
        left, right, step = single[after - 1], single[after], scan.angle_increment
        with np.errstate(all="ignore"):
            # Where each beam meets the line through its nearest neighbours that leave no doubt.
            expected = np.sin((right - left) * step) / (
                np.sin((right - several) * step) / ranges[left]
                + np.sin((several - left) * step) / ranges[right]
            )
            misses = np.abs(echoes[several] - expected[:, None])
        fits = misses.min(axis=1) < ON_WALL + ON_WALL_PER_METRE * expected
        ranges[several[fits]] = echoes[several, misses.argmin(axis=1)][fits]
    ranges[counts == 0] = np.inf
    return Scan(ranges.astype(np.float32), *fields, time_increment=message.time_increment)


def _table(beams: list[Any]) -> Floats:
    """A row of echoes for each beam, filled up with NaN."""
    counts = np.fromiter(map(len, beams), np.intp, len(beams))
    if (most := counts.max(initial=1)) > MAX_ECHOES:
        raise ValueError(f"a beam may have at most {MAX_ECHOES} echoes, and one has {most:,}")
    table = np.full((len(beams), most), np.nan)
    with np.errstate(invalid="ignore"):
        table[np.arange(most) < counts[:, None]] = np.fromiter(chain.from_iterable(beams), float)
    return table
