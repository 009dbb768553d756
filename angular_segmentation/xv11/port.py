"""A serial port or network bridge whose reads never wait and whose errors name a remedy."""

import errno
import termios
from contextlib import suppress

import serial
import serial.rfc2217
from serial.tools import list_ports

from .settings import PortSettings

_MOST_PER_READ = 1 << 16  # Six seconds of backlog; a flood cannot hold the caller up.
_WRITE_TIMEOUT = 0.5  # s


class PortError(OSError):
    """The port could not be opened, or was lost."""


class Port:
    """An open port. No other driver can open the same device meanwhile."""

    def __init__(self, settings: PortSettings) -> None:
        self._name = settings.serial_port
        try:
            self._serial = serial.serial_for_url(
                self._name, settings.serial_baud, timeout=0, exclusive=True, do_not_open=True
            )
            if isinstance(self._serial, serial.rfc2217.Serial):
                # It has a write timeout of its own, and without a read timeout gives single bytes.
                self._serial.timeout = 0.001
            else:
                self._serial.write_timeout = _WRITE_TIMEOUT
            self._serial.open()
        except (OSError, ValueError, OverflowError, termios.error) as error:
            raise PortError(_explain(self._name, error)) from error

    @property
    def is_bridge(self) -> bool:
        """Whether this is a network link, which can die without any error."""
        return self._name.lower().startswith(("socket://", "rfc2217://"))

    def read(self) -> bytes:
        """Return whatever has arrived."""
        data = b""
        try:
            while len(data) < _MOST_PER_READ and (chunk := self._serial.read(4096)):
                data += chunk
        except OSError as error:
            if not data:  # Otherwise the next read meets the error again.
                raise self._lost(error) from error
        return data

    def write(self, data: bytes) -> None:
        """Send bytes."""
        try:
            self._serial.write(data)
        except OSError as error:
            raise self._lost(error) from error

    def close(self) -> None:
        """Let go of the port, even one that has vanished."""
        with suppress(OSError):
            self._serial.close()

    def _lost(self, error: OSError) -> PortError:
        return PortError(f"No port: lost {self._name}. Check the cable or the network ({error})")


def _explain(name: str, error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return f"No port: {name} does not exist. Plug the sensor in, or set serial_port. {_ports()}"
    if number in (errno.EACCES, errno.EPERM):
        return f"No permission to open {name}. Join the group dialout, then log in again"
    if number in (errno.EBUSY, errno.EAGAIN):
        return f"Port busy: another program holds {name}. Stop the other driver, or ModemManager"
    return f"No port: cannot open {name}. Check serial_port, and any bridge ({error})"


def _ports() -> str:
    """The serial ports that there are, with the USB ids that a udev rule needs."""
    try:
        found = sorted(list_ports.comports())
    except (OSError, TypeError, ValueError):  # pyserial trips over a device that is just leaving.
        return ""
    names = [p.device + (f" (USB {p.vid:04x}:{p.pid:04x})" if p.vid else "") for p in found]
    return f"Serial ports here: {', '.join(names) or 'none'}"
