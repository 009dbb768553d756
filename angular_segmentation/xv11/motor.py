"""The ways to turn the rotor, which the sensor does not do itself."""

import math
import time
from collections.abc import Callable

from .pwm import PwmChannel
from .settings import MotorSettings

Send = Callable[[bytes], None]


class Motor:
    """A motor on a fixed voltage, and the interface of the others. Runs while a port is open."""

    def start(self, now: float, send: Send) -> None:
        """Start turning. `send` writes to the sensor's port."""

    def update(self, now: float, rpm: float | None) -> None:
        """Take the speed reported since the last call, if any."""

    def stop(self) -> None:
        """Stop turning, even after a `start` that failed."""


def make_motor(settings: MotorSettings) -> Motor:
    """Return the motor that `settings` names, not yet running."""
    if settings.motor == "pwm":
        return PwmMotor(settings)
    return GetSurrealBoard(settings.target_rpm) if settings.motor == "getsurreal" else Motor()


class GetSurrealBoard(Motor):
    """A USB board that relays the sensor's bytes and holds the speed itself."""

    OFF, IS_OFF = b"MotorOff\n", b"Motor off"  # The command, and the board's reply.

    # A board that reboots when its port opens misses the first commands. Repeating them for ever
    # would defeat its own cut-out for a jammed rotor.
    _REPEAT_AFTER = (2.0, 4.0)  # s

    def __init__(self, target_rpm: float) -> None:
        self._commands = f"ShowRaw\nSetRPM {target_rpm:g}\nMotorOn\n".encode()

    def start(self, now: float, send: Send) -> None:
        self._send = send
        self._repeats = [now + delay for delay in self._REPEAT_AFTER]
        send(self._commands)

    def update(self, now: float, rpm: float | None) -> None:
        # Also when data flows: a rebooted board turns the motor, but at its stored speed.
        if self._repeats and now >= self._repeats[0]:
            del self._repeats[0]
            self._send(self._commands)

    def stop(self) -> None:
        self._send(self.OFF)
        time.sleep(0.1)  # Closing at once could reset a bridge before it passes this on.


class PwmMotor(Motor):
    """A motor behind a transistor on one of this computer's PWM pins."""

    def __init__(self, settings: MotorSettings) -> None:
        self._settings = settings
        self._channel = PwmChannel(settings.pwm_channel, settings.pwm_frequency)

    def start(self, now: float, send: Send) -> None:
        self._loop = SpeedLoop(self._settings, now)
        self._channel.enable()
        self._duty = 0.0
        self.update(now, None)

    def update(self, now: float, rpm: float | None) -> None:
        duty = round(self._loop.update(now, rpm), 3)  # Steps of half an rpm.
        if duty != self._duty:  # A write can be slow, as to a chip on I2C.
            self._channel.set_duty(duty)
            self._duty = duty

    def stop(self) -> None:
        self._channel.disable()


class SpeedLoop:
    """A PI controller from reported speed to duty cycle, which never acts on a stale speed."""

    _PROPORTIONAL = 0.0007  # Duty per rpm.
    _INTEGRAL = 0.0012  # Duty per rpm and second.
    _MAX_ERROR = 60.0  # rpm. The spin-up, or a false speed, must not wind the integral up.
    _FILTER_TIME = 0.1  # s
    _STALE_AFTER = 0.5  # s. Firmware 2.1 reports once a turn.
    _ATTEMPT_TIME = 10.0  # s. A motor that may be jammed is driven this long, then rests as long.

    def __init__(self, settings: MotorSettings, now: float) -> None:
        self._settings = settings
        self._reported_at = now
        self._rpm: float | None = None
        self._duty = self._integral = settings.pwm_start_duty

    def update(self, now: float, rpm: float | None) -> float:
        """Return the duty cycle, given the speed reported since the last call, if any."""
        elapsed = now - self._reported_at
        if rpm is None:
            if elapsed > self._STALE_AFTER:
                self._rpm = None
                self._integral = self._settings.pwm_start_duty
                resting = elapsed // self._ATTEMPT_TIME % 2
                self._duty = 0.0 if resting else self._integral
            return self._duty

        self._reported_at = now
        step = min(elapsed, self._STALE_AFTER)
        kept = math.exp(-step / self._FILTER_TIME)
        self._rpm = rpm if self._rpm is None else kept * self._rpm + (1 - kept) * rpm
        error = min(max(self._settings.target_rpm - self._rpm, -self._MAX_ERROR), self._MAX_ERROR)
        self._integral = self._allowed(self._integral + self._INTEGRAL * error * step)
        self._duty = self._allowed(self._integral + self._PROPORTIONAL * error)
        return self._duty

    def _allowed(self, duty: float) -> float:
        return min(max(duty, 0.0), self._settings.pwm_max_duty)
