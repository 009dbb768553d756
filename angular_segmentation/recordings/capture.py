"""The raw bytes of an XV-11, as `cat /dev/ttyUSB0` saves them."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..xv11.decoder import Decoder, Turn
from ..xv11.protocol import BEAMS, RANGE_MAX, RANGE_MIN
from .recording import DEFAULT_FRAME, NANOSECONDS, RecordedScan, Recording
from .streams import blocks

# One packet's checksum holds by chance in about one of 400 megabytes of noise.
MIN_BLOCKS = 2


def is_capture(start: bytes) -> bool:
    decoder = Decoder()
    turns = decoder.feed(start) + decoder.finish()
    return bool(turns) or decoder.blocks >= MIN_BLOCKS


class CaptureRecording(Recording):
    """A capture has no clock, so time starts at 0 and follows the speed of the rotor."""

    form = "XV-11 capture"

    def _read(self) -> Iterator[RecordedScan]:
        stamp = 0
        for turn in self._turns():
            yield RecordedScan(
                stamp,
                DEFAULT_FRAME,
                turn.ranges,
                angle_min=0.0,
                angle_increment=math.tau / BEAMS,
                range_min=RANGE_MIN,
                range_max=RANGE_MAX,
                time_increment=turn.period / BEAMS,
                scan_time=turn.period,
                intensities=turn.intensities,
            )
            stamp += round(turn.period * NANOSECONDS)

    def _turns(self) -> Iterator[Turn]:
        decoder = Decoder()
        for block in self._until_damage(blocks(self.path, self._set_progress)):
            yield from decoder.feed(block)
        yield from decoder.finish()
