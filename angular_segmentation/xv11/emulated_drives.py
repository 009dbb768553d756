"""What turns the emulated rotor: a fixed voltage, a getSurreal board or a PWM channel."""

import re
from contextlib import suppress
from pathlib import Path

_RPM_AT_FULL_DUTY = 480.0  # On 5 V, for a unit that makes 300 rpm on 3.1 V.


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

    def regulate(self, seconds: float, reported_rpm: float | None) -> bytes:
        """Let time pass, given the speed in the last packet sent meanwhile. Return any message."""
        return b""


class BoardDrive(FixedVoltage):
    """A getSurreal board as shipped, with the behaviour and the figures of its firmware 1.4.1.

    It boots with the motor on. It knows the speed only from packets, and cuts the motor out when
    nearly full power leaves that speed out of range.
    """

    _SLOWEST, _FASTEST = 200.0, 300.0  # rpm
    _LEAST, _FULL, _STRAINED = 100.0, 1023.0, 1000.0  # PWM counts
    _PROPORTIONAL, _INTEGRAL = 2.0, 1.0  # Counts per rpm, and per rpm and second.
    _CUT_OUT_AFTER = 2.2  # s

    def __init__(self) -> None:
        super().__init__(0.0)  # Here, the last speed that the board has read.
        self.is_on, self.target_rpm = True, self._SLOWEST
        self._power = self._integral = 500.0
        self._strained_for = 0.0
        self._line = b""

    def settling_rpm(self) -> float:
        return _RPM_AT_FULL_DUTY * self._power / self._FULL if self.is_on else 0.0

    def receive(self, data: bytes) -> bytes:
        *lines, rest = (self._line + data).split(b"\n")
        self._line = rest[:100]
        return _printed([reply for line in lines for reply in self._obey(line.upper().split())])

    def regulate(self, seconds: float, reported_rpm: float | None) -> bytes:
        self.rpm = self.rpm if reported_rpm is None else reported_rpm
        if not self.is_on:
            return b""
        error = self.target_rpm - self.rpm
        self._integral = self._allowed(self._integral + self._INTEGRAL * error * seconds)
        self._power = self._allowed(self._integral + self._PROPORTIONAL * error)
        strained = self._power > self._STRAINED and not self._SLOWEST <= self.rpm <= self._FASTEST
        self._strained_for = self._strained_for + seconds if strained else 0.0
        return _printed(self._switch(False) if self._strained_for > self._CUT_OUT_AFTER else [])

    def _allowed(self, power: float) -> float:
        return min(max(power, self._LEAST), self._FULL)

    def _obey(self, words: list[bytes]) -> list[str]:
        """The lines of the reply. What the board does not know gets none."""
        match words:
            case [b"MOTORON" | b"MOTOROFF" as command, *_]:
                return self._switch(command == b"MOTORON")
            case [b"SETRPM", number]:
                digits = re.match(rb"[-+]?\d+\.?\d*", number)
                return self._aim_for(float(digits[0]) if digits else 0.0)
            case [b"SETRPM", *_]:
                return [" ", "Incorrect syntax.  Example: SetRPM 200"]
            case [b"SHOWRAW", *_]:
                return [" ", "Hiding Distance data", " ", "Hiding RPM data"]
        return []

    def _switch(self, on: bool) -> list[str]:
        self.is_on, self._strained_for = on, 0.0
        return [" ", "Motor on" if on else "Motor off"]

    def _aim_for(self, rpm: float) -> list[str]:
        old, self.target_rpm = self.target_rpm, min(max(rpm, self._SLOWEST), self._FASTEST)
        reply = [f"Old RPM setpoint:{old:.2f}", f"New RPM setpoint: {self.target_rpm:.2f}"]
        if rpm == self.target_rpm:
            return reply
        fault, limit = ("low", "minimum") if rpm < self.target_rpm else ("high", "maximum")
        return [" ", f"RPM too {fault}. Setting to {limit} {self.target_rpm:.2f}", *reply]


def _printed(lines: list[str]) -> bytes:
    return "".join(f"{line}\r\n" for line in lines).encode()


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
