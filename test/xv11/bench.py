"""Emulated sensors on real pseudo-terminals and sockets, served by a thread of the test."""

import itertools
import socket
import threading
import time
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import serial.rfc2217

from angular_segmentation.xv11.emulated_drives import FixedVoltage
from angular_segmentation.xv11.emulated_sensor import EmulatedSensor
from angular_segmentation.xv11.pseudo_terminal import PseudoTerminal

RAMP = np.arange(1000, 1360)  # mm


def readings(words=RAMP, strength=100):
    return np.column_stack([words, np.full(360, strength)]).astype("<u2").tobytes()


def sensor(drive=300.0, firmware="2.4", words=RAMP):
    """A sensor that sees the same every turn. `drive` may be a fixed speed."""
    drive = drive if isinstance(drive, FixedVoltage) else FixedVoltage(drive)
    return EmulatedSensor(itertools.repeat(readings(words)), drive, firmware)


def until(condition, timeout=60):
    end = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < end, "the condition did not come true"
        time.sleep(0.02)
    return value


class Bench:
    """Plugs `source` in at `link` (a path, or a `Bridge`) for the length of a `with` block."""

    def __init__(self, link, source):
        self.source = source
        self.received = b""
        self.line = link if isinstance(link, Bridge) else PseudoTerminal(link)
        self.started = time.monotonic()
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._serve)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._unplugged.set()
        self._thread.join()
        self.line.close()

    def _serve(self):
        before = self.started
        while not self._unplugged.wait(0.004):
            now, received = time.monotonic(), self.line.read()
            self.received += received
            self.line.write(self.source.advance(now - before, received))
            before = now


class Bridge:
    """A serial-to-TCP bridge on this machine, which serves its newest client."""

    def __init__(self):
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.setblocking(False)
        self.url = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        self.clients = []
        self._forgotten = 0

    def hang(self):
        """Forget the client without telling it, as a reboot does."""
        self._forgotten = len(self.clients)

    def read(self):
        with suppress(BlockingIOError):
            self._welcome(self._server.accept()[0])
        with suppress(OSError, IndexError):
            return self.clients[self._forgotten :][-1].recv(4096, socket.MSG_DONTWAIT)
        return b""

    def write(self, data):
        with suppress(OSError, IndexError):
            self.clients[self._forgotten :][-1].send(data, socket.MSG_DONTWAIT)

    def close(self):
        for each in [self._server, *self.clients]:
            each.close()

    def _welcome(self, client):
        self.clients.append(client)


class Rfc2217Bridge(Bridge):
    """The same over Telnet, with pyserial's own server side."""

    def __init__(self):
        super().__init__()
        self.url = self.url.replace("socket", "rfc2217")

    def read(self):
        data = super().read()
        return data and b"".join(self._telnet.filter(data))

    def write(self, data):
        super().write(data.replace(b"\xff", b"\xff\xff"))

    def _welcome(self, client):
        super()._welcome(client)
        connection = SimpleNamespace(write=client.sendall)
        self._telnet = serial.rfc2217.PortManager(serial.serial_for_url("loop://"), connection)
