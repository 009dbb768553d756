"""An XV-11 in software: a rotor with inertia, and the bytes that it sends as it turns."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ..simulation import PLANS
from ..simulation.drives import SPINS, steady, sweep
from . import protocol
from .emulated_drives import FixedVoltage
from .protocol import BEAMS, PACKET_BEAMS, PACKETS, READING_SIZE

FIRMWARES = {"2.4": "V2.4.13386", "2.1": "V2.1.00000"}
_SILENT_BELOW_RPM = 50.0
_SPIN_UP_TIME = 0.4  # s
_CIRCLE, _YAW_RATE = 0.3, 0.6  # m of radius, and rad/s at 300 rpm.
_NO_RETURN, _TOO_SLOW = protocol.INVALID | 0x35, protocol.INVALID | 0x52


def room_readings(plan_name: str) -> Iterator[bytes]:
    """Yield the readings of turn after turn, skewed as a robot drives in a small circle."""
    rng = np.random.default_rng(0)
    plan, spin = PLANS[plan_name](rng), SPINS["xv11_5hz"]
    # A simulated sweep begins straight behind and the XV-11's ahead, so this one faces backwards.
    path = steady((0.0, -_CIRCLE, math.pi), (-_CIRCLE * _YAW_RATE, 0.0, _YAW_RATE))
    for stamp in itertools.count(0.0, spin.period):
        ranges = sweep(plan, spin, path, stamp, rng).scan.ranges
        seen = np.isfinite(ranges)
        strengths = 300 / np.maximum(ranges, 0.3)
        words = np.where(seen, np.round(ranges * 1000), _NO_RETURN)
        words += protocol.WEAK * (seen & (strengths < 60))
        yield np.column_stack([words, strengths]).astype("<u2").tobytes()


class EmulatedSensor:
    """Sends `turns` in the format of a firmware, at whatever speed `drive` gives the rotor."""

    def __init__(self, turns: Iterator[bytes], drive: FixedVoltage, firmware: str = "2.4") -> None:
        self.rpm = drive.settling_rpm()
        self._turns, self._drive, self._firmware = turns, drive, firmware
        self._beams = 0.0  # How far the rotor has turned, in degrees.
        self._sent = 0  # How many packets' worth of that have been sent.
        self._readings = self._frame = b""
        self._booted = False

    def advance(self, seconds: float, received: bytes = b"") -> bytes:
        """Let time pass, and return the bytes sent meanwhile."""
        output = self._drive.receive(received)
        was_turning = self.rpm >= _SILENT_BELOW_RPM
        share = 1 - math.exp(-seconds / _SPIN_UP_TIME)
        self.rpm += (self._drive.settling_rpm() - self.rpm) * share
        if not self._booted or (was_turning and self.rpm < _SILENT_BELOW_RPM):
            self._booted = True
            output += self._banner()
        sent = self._sent
        if self.rpm >= _SILENT_BELOW_RPM:
            beams_per_second = self.rpm / 60 * BEAMS
            self._beams += seconds * beams_per_second
            # A packet leaves when its last beam has been measured, and takes time on the wire.
            # Frames are taken to leave reading by reading.
            size = protocol.PACKET_SIZE if self._firmware == "2.4" else READING_SIZE
            on_the_wire = size / protocol.LINE_RATE * beams_per_second
            while self._beams - on_the_wire >= (self._sent + 1) * PACKET_BEAMS - 1:
                output += self._four_beams(self._sent % PACKETS)
                self._sent += 1
        in_packets = self._sent > sent and self._firmware == "2.4"
        return output + self._drive.regulate(seconds, self.rpm if in_packets else None)

    def _four_beams(self, index: int) -> bytes:
        too_slow = self.rpm < protocol.MIN_RPM
        size = PACKET_BEAMS * READING_SIZE
        if index == 0:
            self._readings = next(self._turns)
            self._frame = b"" if too_slow else protocol.encode_frame(self.rpm, self._readings)
        if self._firmware == "2.1":
            start = protocol.FRAME_SIZE - (PACKETS - index) * size
            return self._frame[start if index else 0 : start + size]
        if too_slow:  # The real sensor's index then jumps by half a turn.
            errors = _TOO_SLOW.to_bytes(READING_SIZE, "little") * PACKET_BEAMS
            return protocol.encode_packet(index * 46 % PACKETS, self.rpm, errors)
        return protocol.encode_packet(index, self.rpm, self._readings[index * size :][:size])

    def _banner(self) -> bytes:
        lines = ["Piccolo Laser Distance Scanner", "Serial\tEMULATED"]
        lines += [f"Runtime\t{FIRMWARES[self._firmware]}", ""]
        return "\n\r".join(lines).encode()


class Replay:
    """Sends a capture as fast as the real line could, then falls silent or starts again."""

    def __init__(self, capture: bytes, loop: bool = False) -> None:
        self._bytes = itertools.cycle(capture) if loop else iter(capture)
        self._due = 0.0

    def advance(self, seconds: float, received: bytes = b"") -> bytes:
        """Let time pass, and return the bytes sent meanwhile."""
        count, self._due = divmod(self._due + seconds * protocol.LINE_RATE, 1)
        return bytes(itertools.islice(self._bytes, int(count)))
