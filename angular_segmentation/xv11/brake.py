"""Keeps a getSurreal board's motor off while no driver runs. The board boots with it on."""

import os
import threading
import time
from contextlib import closing, suppress

from .motor import GetSurrealBoard
from .port import Port
from .settings import PortSettings

# All in seconds.
_WATCH_PERIOD = 0.5
_REPLY_PERIOD = 0.1
_BRIDGE_PERIOD = 5.0
_STOP_TIMEOUT = 2.0
_TRIES = 50  # A board that reboots as its port opens misses the first commands.


class Brake:
    """Stops the motor of each board that appears at the port, from construction until `close`.

    It holds the port only until the board has answered, so other programs can use it meanwhile.
    """

    def __init__(self, settings: PortSettings) -> None:
        self._settings = settings
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="xv11 brake", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Let go of the port, and send nothing more."""
        self._closing.set()
        self._thread.join(_STOP_TIMEOUT)

    def _run(self) -> None:
        stopped = None
        while not self._closing.is_set():
            with suppress(OSError):  # An active driver says what is wrong with the port.
                if (board := self._plugging()) != stopped and self._stop_motor():
                    stopped = board
            self._closing.wait(_WATCH_PERIOD)

    def _plugging(self) -> object:
        """A value that changes when the board may have been replugged."""
        name = self._settings.serial_port
        if "://" in name:  # Nothing shows what happens behind a bridge.
            return time.monotonic() // _BRIDGE_PERIOD
        return [(each.st_ino, each.st_ctime_ns) for each in (os.lstat(name), os.stat(name))]

    def _stop_motor(self) -> bool:
        """Return whether the board confirmed it."""
        with closing(Port(self._settings)) as port:
            heard = b""
            for _ in range(_TRIES):
                if self._closing.is_set():
                    break
                port.write(GetSurrealBoard.OFF)
                self._closing.wait(_REPLY_PERIOD)
                heard = heard[-16:] + port.read()
                if GetSurrealBoard.IS_OFF in heard:
                    return True
        return False
