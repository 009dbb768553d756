"""A PWM output through Linux's sysfs."""

import errno
import os
import re
import time
from contextlib import suppress
from pathlib import Path

_EXPORT_TIMEOUT = 2.0  # s


class PwmError(OSError):
    """The channel cannot be used."""


class PwmChannel:
    """A channel such as /sys/class/pwm/pwmchip0/pwm0. Its output is untouched until `enable`."""

    def __init__(self, folder: str, frequency: float) -> None:
        self._folder = Path(folder)
        self._period = round(1e9 / frequency)  # ns
        if not self._folder.exists():
            self._export()
        # The files appear after the export, and udev grants access to them later still.
        deadline = time.monotonic() + _EXPORT_TIMEOUT
        for name in ("period", "duty_cycle", "enable"):
            while not os.access(self._folder / name, os.W_OK) and time.monotonic() < deadline:
                time.sleep(0.02)
            _write(self._folder / name, None)

    def enable(self) -> None:
        """Start the signal, at a duty cycle of zero."""
        # The kernel refuses a period below the duty cycle, and anything while the period is zero.
        with suppress(PwmError):
            self.disable()
        _write(self._folder / "period", self._period)
        polarity = self._folder / "polarity"
        # Some chips start inverted, where zero means full power.
        if polarity.exists() and polarity.read_text().strip() != "normal":
            _write(polarity, "normal")
        _write(self._folder / "enable", 1)

    def set_duty(self, duty: float) -> None:
        """Set the share of the time, 0 to 1, for which the output is high."""
        _write(self._folder / "duty_cycle", round(duty * self._period))

    def disable(self) -> None:
        """Stop the signal, low."""
        try:
            self.set_duty(0)
            time.sleep(2e-9 * self._period)  # Some chips freeze at the level they have.
        finally:
            _write(self._folder / "enable", 0)

    def _export(self) -> None:
        match = re.fullmatch(r"pwm(\d+)", self._folder.name)
        if not match:
            raise PwmError(f"No PWM channel: pwm_channel must end as in pwm0, not {self._folder}")
        chip = self._folder.parent
        channels = _channel_count(chip)
        if not (chip / "export").exists() or (channels and int(match[1]) >= channels):
            raise PwmError(
                f"No PWM channel: {self._folder} does not exist. Enable the PWM overlay, or set "
                f"pwm_channel. PWM chips here: {_chips(chip.parent)}"
            )
        _write(chip / "export", match[1], tolerate=errno.EBUSY)  # A race, lost.


def _channel_count(chip: Path) -> int:
    try:
        return int((chip / "npwm").read_text())
    except (OSError, ValueError):
        return 0


def _chips(folder: Path) -> str:
    """Each chip with its device, which unlike its number stays the same from kernel to kernel."""
    chips = [
        f"{chip} ({(chip / 'device').resolve().name}, {_channel_count(chip)} channels)"
        for chip in sorted(folder.glob("pwmchip*"))
    ]
    return ", ".join(chips) or "none"


def _write(path: Path, value: object, tolerate: int = 0) -> None:
    """Write to a file that must exist; with None, only check that this is allowed."""
    try:
        descriptor = os.open(path, os.O_WRONLY | (0 if value is None else os.O_TRUNC))
        with open(descriptor, "w") as file:
            if value is not None:
                file.write(f"{value}\n")
    except PermissionError as error:
        raise PwmError(f"No permission to write {path}. Add a udev rule for PWM") from error
    except FileNotFoundError as error:
        raise PwmError(
            f"No PWM channel: {path} does not exist. Enable the PWM overlay, or set pwm_channel"
        ) from error
    except OSError as error:
        if error.errno != tolerate:
            raise PwmError(
                f"PWM refused {value} for {path} ({error.strerror}). "
                "Check pwm_channel and pwm_frequency"
            ) from error
