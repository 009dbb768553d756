"""The device's end of a serial cable, as a pseudo-terminal with a name of our choice."""

import errno
import os
import select
import tty
from contextlib import ExitStack, suppress
from pathlib import Path


class PseudoTerminal:
    """Plugged in at `link` from construction until `close`. Never waits for the host."""

    def __init__(self, link: Path) -> None:
        if link.exists():
            raise FileExistsError(f"{link} already exists; is another emulator running?")
        link.unlink(missing_ok=True)  # A link to nothing, left by an emulator that was killed.
        with ExitStack() as undo:
            self._device, host = os.openpty()
            undo.callback(os.close, self._device)
            os.set_blocking(self._device, False)
            tty.setraw(host)
            handle = os.open(os.ttyname(host), os.O_PATH)
            undo.callback(os.close, handle)
            os.close(host)
            # Through /proc, the link dies with this process. One to /dev/pts would outlive a kill
            # and lead the driver to whichever terminal got the number next.
            link.symlink_to(f"/proc/{os.getpid()}/fd/{handle}")
            undo.callback(link.unlink, missing_ok=True)
            self._undo = undo.pop_all()

    def is_open(self) -> bool:
        """Tell whether a host has the port open."""
        poll = select.poll()
        poll.register(self._device, select.POLLHUP)
        return not poll.poll(0)

    def read(self) -> bytes:
        """Return what the host has sent."""
        try:
            return os.read(self._device, 4096)
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.EIO):  # Nothing to read, or no host.
                raise
            return b""

    def write(self, data: bytes) -> None:
        """Send bytes. As on a real line, those that nobody takes are lost."""
        if data and self.is_open():
            with suppress(BlockingIOError):
                os.write(self._device, data)

    def close(self) -> None:
        """Pull the plug."""
        self._undo.close()
