"""Keeps a port open and the motor turning, and delivers stamped turns, on a thread of its own."""

import threading
import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack

from .decoder import Decoder, Turn
from .health import STARTING, Health
from .motor import make_motor
from .port import Port, PortError
from .pwm import PwmError
from .settings import MotorSettings, PortSettings
from .stamps import Stamper

# All in seconds.
_LONGEST_PAUSE = 0.07
_SHORTEST_PAUSE = 0.005
_END_OF_TURN_MARGIN = 0.004
_STATUS_PERIOD = 0.4
_RETRY_PERIOD = 0.5
_STREAM_ENDS_AFTER = 0.5
_BRIDGE_IS_DEAD_AFTER = 5.0
_STOP_TIMEOUT = 2.0


def pause_before_read(until_turn_ends: float) -> float:
    """Return how long to sleep, given the seconds until the turn in progress should be complete.

    Waking costs more than decoding, so the driver reads only a few times a turn, and times one
    read to just after its end. If the turn is overdue, the pauses double.
    """
    if until_turn_ends > 0:
        return min(until_turn_ends + _END_OF_TURN_MARGIN, _LONGEST_PAUSE)
    return min(max(-until_turn_ends, _SHORTEST_PAUSE), _LONGEST_PAUSE)


class Driver:
    """Runs from construction until `close`, through any number of unpluggings.

    `on_turn` gets each turn with the `time.monotonic()` of its first beam, on the driver's thread.
    Raises OSError if the motor's PWM channel cannot be used.
    """

    def __init__(
        self, port: PortSettings, motor: MotorSettings, on_turn: Callable[[Turn, float], None]
    ) -> None:
        self.status = STARTING
        """The latest verdict. Safe to read from any thread."""
        self._port_settings, self._motor_settings = port, motor
        self._on_turn = on_turn
        self._motor = make_motor(motor)
        self._closing = threading.Event()
        self._motor_is_on = False
        self._stop_error: OSError | None = None
        self._start_afresh()
        self._thread = threading.Thread(target=self._run, name="xv11", daemon=True)
        self._thread.start()

    def close(self) -> OSError | None:
        """Stop the motor and close the port. Return the error if the motor could not be told."""
        self._closing.set()
        self._thread.join(_STOP_TIMEOUT)
        # A thread that is stuck, as on a bridge that does not answer, ends by itself later.
        if self._motor_is_on:
            self._stop_motor()
        return self._stop_error

    def _start_afresh(self) -> None:
        """Forget the sensor: the next one to be plugged in may be another."""
        self._decoder = Decoder()
        self._stamper = Stamper()
        self._health = Health(self._decoder, self._motor_settings, time.monotonic())

    def _run(self) -> None:
        fault = ""
        while not self._closing.is_set():
            try:
                with ExitStack() as undo:
                    port = Port(self._port_settings)
                    undo.callback(port.close)
                    if self._closing.is_set():
                        return
                    if fault:
                        self._start_afresh()
                    self._motor_is_on = True
                    undo.callback(self._stop_motor)
                    self._motor.start(time.monotonic(), port.write)
                    self._stream(port)
                fault = ""
            except Exception as error:
                previous, expected = fault, isinstance(error, (PortError, PwmError))
                fault = str(error) if expected else f"Driver error: {error!r}"
                if not expected and fault != previous:
                    traceback.print_exc()
                self.status = self._health.status(time.monotonic(), fault)
                self._closing.wait(_RETRY_PERIOD)

    def _stop_motor(self) -> None:
        try:
            self._motor.stop()
            self._stop_error = None
        except OSError as error:
            self._stop_error = error
        self._motor_is_on = False

    def _stream(self, port: Port) -> None:
        """Read until closed, or until a bridge has been silent for so long that it may be dead."""
        decoder = self._decoder
        heard_at = judged_at = turn_due = time.monotonic()
        while not self._closing.is_set():
            time.sleep(pause_before_read(turn_due - time.monotonic()))
            data = port.read()
            now = time.monotonic()
            blocks = decoder.blocks
            turns = []
            if data:
                heard_at = now
                turns = decoder.feed(data)
                self._stamper.note_read(now, decoder.position)
            elif now - heard_at > _STREAM_ENDS_AFTER:
                turns = decoder.finish()  # What comes after a pause is not the same turn.

            self._motor.update(now, decoder.rpm if data and decoder.blocks > blocks else None)
            self._health.note_read(now, data)
            for turn in turns:
                stamp = self._stamper.stamp(turn)
                self._health.note_turn(stamp, turn)
                self._on_turn(turn, stamp)
                turn_due = stamp + 2 * turn.period
            if now - judged_at > _STATUS_PERIOD:
                judged_at = now
                self.status = self._health.status(now)
            if port.is_bridge and now - heard_at > _BRIDGE_IS_DEAD_AFTER:
                return
