"""Judges the last few seconds of the stream, and names the likely remedy for what is wrong."""

import statistics
from collections import deque
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from . import protocol
from .decoder import Decoder, Turn
from .settings import MotorSettings

_WINDOW = 3.0  # s
_SLOW_RPM = protocol.MIN_RPM + 10
_FAST_RPM = protocol.MAX_RPM - 9
_OFF_TARGET = 0.1  # Share of the target speed.
_MANY_FAILURES = 0.05  # Share of the packets.
_FEW_VALID = 0.05  # Share of the readings.
_TEXT = bytes(range(0x20, 0x7F)) + b"\t\r\n"
_BANNER_SIZE = 300  # Bytes, at most; a controller's replies are shorter still.

_BLIND_BOARD = (
    "Wrong board: a getSurreal board reads no speed from firmware 2.1, so it races the motor and "
    "cuts out. Use motor pwm, or a fixed voltage"
)
_SPEED_REMEDIES = {  # When too slow, and when too fast.
    "none": ("raise the motor's voltage", "Lower the motor's voltage"),
    "getsurreal": ("check the board's supply", "Check the board's motor transistor"),
    "pwm": ("raise pwm_start_duty or pwm_max_duty", "Check pwm_channel and the motor transistor"),
}


class Level(IntEnum):
    """Severity, numbered as on /diagnostics."""

    OK = 0
    WARN = 1
    ERROR = 2


@dataclass(frozen=True)
class Status:
    """How the sensor is doing."""

    level: Level
    message: str
    values: dict[str, str] = field(default_factory=dict)
    serial_number: str = ""

    @property
    def condition(self) -> str:
        """The start of the message, which stays the same while its figures change."""
        return self.message.partition(":")[0]


STARTING = Status(Level.WARN, "Starting")


class _Counts(NamedTuple):
    time: float = 0.0
    received: int = 0
    binary: int = 0  # Bytes that are not text.
    blocks: int = 0
    failures: int = 0
    banners: int = 0


class Health:
    """Watches what one decoder is fed and what it gives."""

    def __init__(self, decoder: Decoder, motor: MotorSettings, now: float) -> None:
        self._decoder = decoder
        self._motor = motor
        self._started = now
        self._counts = deque([_Counts(now)])
        self._turns: deque[tuple[float, float]] = deque(maxlen=100)  # Stamp and valid share.
        self._speeds: deque[float] = deque(maxlen=5)  # A slowing rotor reports some false ones.
        self._banners_before_data = 0

    def note_read(self, now: float, data: bytes) -> None:
        """Take note of a read, even an empty one, after the decoder has had it."""
        decoder, last = self._decoder, self._counts[-1]
        if decoder.blocks > last.blocks:
            self._speeds.append(decoder.rpm)
            self._banners_before_data = last.banners
        binary = last.binary + len(data.translate(None, _TEXT))
        failures, banners = decoder.checksum_failures, decoder.banner.count
        self._counts.append(
            _Counts(now, decoder.position, binary, decoder.blocks, failures, banners)
        )
        while now - self._counts[1].time > _WINDOW:
            self._counts.popleft()

    def note_turn(self, stamp: float, turn: Turn) -> None:
        """Take note of a turn."""
        self._turns.append((stamp, np.count_nonzero(np.isfinite(turn.ranges)) / protocol.BEAMS))

    def status(self, now: float, fault: str = "") -> Status:
        """Return the verdict, which is `fault` if there is one."""
        first, last = self._counts[0], self._counts[-1]
        recent = _Counts._make(new - old for old, new in zip(first, last, strict=True))
        turns = [] if fault else [turn for turn in self._turns if now - turn[0] < _WINDOW]
        rate = (len(turns) - 1) / (turns[-1][0] - turns[0][0]) if len(turns) > 1 else 0.0
        valid = sum(share for _, share in turns) / max(len(turns), 1)
        has_data = recent.blocks > 0 and not fault

        if fault:
            level, message = Level.ERROR, fault
        elif self._board_is_blind:
            level, message = Level.ERROR, _BLIND_BOARD
        elif has_data:
            warning = self._warning(recent, bool(turns), valid)
            level, message = (Level.WARN, warning) if warning else (Level.OK, "Scanning")
        else:
            level, message = Level.ERROR, self._why_no_data(recent)
        if level and not fault and now - self._started < _WINDOW:
            level, message = STARTING.level, STARTING.message

        decoder = self._decoder
        values = {
            "Speed (rpm)": f"{self._rpm if has_data else 0:.1f}",
            "Scan rate (Hz)": f"{rate:.2f}",
            "Checksum failures": str(decoder.checksum_failures),
            "Valid readings (%)": f"{100 * valid:.0f}",
            "Firmware": decoder.banner.firmware or decoder.format or "unknown",
        }
        return Status(level, message, values, decoder.banner.serial_number)

    @property
    def _board_is_blind(self) -> bool:
        # A rotor that races sends no whole frame, so the banner may be all there is to go by.
        firmware = self._decoder.format or self._decoder.banner.firmware.removeprefix("V")
        return self._motor.motor == "getsurreal" and firmware.split(".")[:2] == ["2", "1"]

    @property
    def _rpm(self) -> float:
        return statistics.median(self._speeds)

    def _warning(self, recent: _Counts, has_turns: bool, valid: float) -> str:
        rpm, motor = self._rpm, self._motor
        raise_speed, lower_speed = _SPEED_REMEDIES[motor.motor]
        damaged = recent.failures / (recent.failures + recent.blocks)
        controlled = motor.motor != "none"
        if rpm < _SLOW_RPM or (controlled and rpm < (1 - _OFF_TARGET) * motor.target_rpm):
            return f"Too slow: speed {rpm:.0f} rpm. Free the rotor and belt, or {raise_speed}"
        if rpm > _FAST_RPM or (controlled and rpm > (1 + _OFF_TARGET) * motor.target_rpm):
            return f"Too fast: speed {rpm:.0f} rpm. {lower_speed}"
        if damaged > _MANY_FAILURES:
            return (
                f"Damaged data: {damaged:.0%} of packets fail their check. "
                "Check the ground wire, and keep the data wire away from the motor's"
            )
        if not has_turns:
            return "No whole turns: the speed is unsteady. Check the belt"
        if valid < _FEW_VALID:
            return "Few valid readings: clean the lens, or nothing is within range"
        return ""

    def _why_no_data(self, recent: _Counts) -> str:
        decoder = self._decoder
        banners = decoder.banner.count - self._banners_before_data
        if (
            recent.binary > protocol.PACKET_SIZE
            or recent.received > (recent.banners + 1) * _BANNER_SIZE
        ):
            return (
                "Garbage: bytes arrive, but no XV-11 packets. "
                "Check serial_port, serial_baud and the ground wire"
            )
        if decoder.blocks and decoder.rpm < _SLOW_RPM and banners <= 1:
            return (
                f"Too slow: speed fell to {decoder.rpm:.0f} rpm, then the rotor stopped. "
                f"Free the rotor and belt, or {_SPEED_REMEDIES[self._motor.motor][0]}"
            )
        if banners:
            return (
                "Banner only: the sensor boots but sends no data. "
                "Check that the rotor turns; if the banner repeats, give the motor its own supply"
            )
        return "Silence: no data arrives. Check that the rotor turns, the power and the TX wire"
