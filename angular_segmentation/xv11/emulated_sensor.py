"""An XV-11 in software: a rotor with inertia, and the bytes that it sends as it turns."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..simulation import PLANS, SENSORS, observe
from . import protocol
from .protocol import BEAMS, PACKET_BEAMS, PACKETS, READING_SIZE

FIRMWARES = {"2.4": "V2.4.13386", "2.1": "V2.1.00000"}
_SILENT_BELOW_RPM = 50.0
_SPIN_UP_TIME = 0.4  # s
_RPM_AT_FULL_DUTY = 480.0  # On 5 V, for a unit that makes 300 rpm on 3.1 V.
_NO_RETURN, _TOO_SLOW = protocol.INVALID | 0x35, protocol.INVALID | 0x52


def room_readings(plan_name: str) -> Iterator[bytes]:
    """Yield the readings of turn after turn, from a robot that drives in a small circle."""
    rng = np.random.default_rng(0)
    plan = PLANS[plan_name](rng)
    for heading in itertools.count(0.0, 0.02):
        pose = (0.3 * math.sin(heading), -0.3 * math.cos(heading), heading)
        scan = observe(plan, SENSORS["xv11_360"], rng, pose).scan
        ranges = np.roll(scan.ranges, round(scan.angle_min / scan.angle_increment))
        seen = np.isfinite(ranges)
        strengths = 300 / np.maximum(ranges, 0.3)
        words = np.where(seen, np.round(ranges * 1000), _NO_RETURN)
        words += protocol.WEAK * (seen & (strengths < 60))
        yield np.column_stack([words, strengths]).astype("<u2").tobytes()


class FixedVoltage:
    """Drives the motor at a constant speed, and is the interface of the other drives."""

    def __init__(self, rpm: float) -> None:
        self.rpm = rpm

    def settling_rpm(self) -> float:
        """Return the speed that the rotor is heading for."""
        return self.rpm

    def receive(self, data: bytes) -> bytes:
        """Take bytes from the host, and return the reply."""
        return b""


class BoardDrive(FixedVoltage):
    """A getSurreal board, whose motor is off at first."""

    def __init__(self) -> None:
        super().__init__(200.0)
        self._on = False
        self._line = b""

    def settling_rpm(self) -> float:
        return self.rpm if self._on else 0.0

    def receive(self, data: bytes) -> bytes:
        *lines, rest = (self._line + data).split(b"\n")
        self._line = rest[-64:]
        return b"".join(f" \r\n{reply}\r\n".encode() for reply in map(self._obey, lines) if reply)

    def _obey(self, line: bytes) -> str:
        match line.split():
            case [b"MotorOn" | b"MotorOff" as command]:
                self._on = command == b"MotorOn"
                return "Motor on" if self._on else "Motor off"
            case [b"SetRPM", number] if number.replace(b".", b"", 1).isdigit():
                self.rpm = min(max(float(number), 200.0), 300.0)
                return f"Speed set to {self.rpm:g}"
            case [] | [b"ShowRaw"]:
                return ""
        return "Unknown command"


class PwmDrive(FixedVoltage):
    """A transistor switched by a folder of plain files, which stands in for a sysfs channel."""

    FILES = ("period", "duty_cycle", "enable")

    def __init__(self, folder: Path) -> None:
        super().__init__(0.0)
        self._files = [folder / name for name in self.FILES]
        for file in self._files:
            file.write_text("0\n")

    def settling_rpm(self) -> float:
        with suppress(ValueError):  # Caught half written: the last value stands.
            period, duty, enable = (int(file.read_text()) for file in self._files)
            self.rpm = _RPM_AT_FULL_DUTY * min(duty / period, 1) if enable and period else 0.0
        return self.rpm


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
        return output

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
