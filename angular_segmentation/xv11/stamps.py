"""Works out when a turn's first beam was measured, from when its bytes were read.

Buffers, schedulers and networks only ever delay bytes, and the sensor sends them at a rate that
its speed fixes. So every read gives a latest possible time for the turn, and the earliest of
those is the best estimate. The turns just before give more of the same.
"""

import math
from collections import deque

from .decoder import Turn
from .protocol import BEAMS

_READS_KEPT = 256
_TURNS_KEPT = 5
_SPEED_ERROR = 0.002  # How far the reported speed may be above the true one, as a share.
_LONGEST_DELAY = 0.5  # s. A turn later than this follows a real pause.


class Stamper:
    """Stamps the turns of one stream, on the clock that `note_read` is given."""

    def __init__(self) -> None:
        self._reads: deque[tuple[float, int]] = deque(maxlen=_READS_KEPT)
        self._forecasts: list[float] = []  # For the next turn, one from each recent turn.
        self._next_offset = -1
        self._earliest = -math.inf

    def note_read(self, time: float, position: int) -> None:
        """Record that the first `position` bytes of the stream had been read by `time`."""
        self._reads.append((time, position))

    def stamp(self, turn: Turn) -> float:
        """Return the time of the turn's first beam, which is after that of the turn before."""
        byte_time = turn.period / turn.size
        own = -turn.delay + min(
            time - (position - turn.offset) * byte_time
            for time, position in self._reads
            if position > turn.offset
        )
        # Earlier turns say nothing about this one if bytes were lost or added in between.
        unbroken = turn.offset == self._next_offset
        forecasts = [time for time in self._forecasts if unbroken and own - time < _LONGEST_DELAY]
        estimates = [*forecasts, own]
        stamp = max(min(estimates), self._earliest)

        step = turn.period * (1 + _SPEED_ERROR)
        self._forecasts = [time + step for time in estimates[-_TURNS_KEPT:]]
        self._next_offset = turn.offset + turn.size
        self._earliest = stamp + turn.period / BEAMS
        return stamp
