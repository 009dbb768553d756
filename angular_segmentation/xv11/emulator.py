"""The xv11_emulator command: an XV-11 on a pseudo-terminal."""

import argparse
import itertools
import math
import shutil
import signal
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

from ..simulation import PLANS
from .emulated_drives import BoardDrive, FixedVoltage, PwmDrive
from .emulated_sensor import FIRMWARES, EmulatedSensor, Replay, room_readings
from .pseudo_terminal import PseudoTerminal
from .settings import MOTORS

_TICK = 0.005  # s
_LONGEST_BACKLOG = 1.0  # s. After a longer suspension the rest is skipped.
_SETTLING_TIME = 0.5  # s. A host discards its input just after opening a port.
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def main(argv: Sequence[str] | None = None) -> int:
    """Emulate until a signal comes or the duration is over, and return the exit status."""
    given = sys.argv[1:] if argv is None else argv
    # A launch file appends arguments for ROS, which this program does not use.
    options = _parser().parse_args(list(itertools.takewhile(lambda a: a != "--ros-args", given)))
    signals: list[int] = []
    for number in _STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # For nohup.
            signal.signal(number, lambda number, frame: signals.append(number))
    end = time.monotonic() + options.duration
    try:
        with ExitStack() as undo:
            terminal = PseudoTerminal(options.port)
            undo.callback(terminal.close)
            source = _source(options, undo)
            print(f"Emulating an XV-11 on {options.port}", flush=True)
            _serve(terminal, source, lambda: not signals and time.monotonic() < end)
    except OSError as error:
        print(f"xv11_emulator: {error}", file=sys.stderr)
        return 1
    finally:
        # Python drops its handlers as it exits, and under launch every Ctrl-C comes twice.
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xv11_emulator",
        description="Emulate a Neato XV-11 lidar on a pseudo-terminal.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--port", type=Path, default="/tmp/xv11", help="link to make, for the driver to open")
    add("--plan", choices=PLANS, default="room", help="kind of floor plan")
    add("--firmware", choices=FIRMWARES, default="2.4", help="wire format")
    add("--motor", choices=MOTORS, default="none", help="pwm makes the channel folder PORT.pwm")
    add("--rpm", type=_number(0, 400), default=300.0, help="speed with --motor none")
    add("--replay", type=Path, metavar="FILE", help="send this capture in place of the plan")
    add("--loop", action="store_true", help="repeat the capture")
    add("--duration", type=_number(0, math.inf), default=math.inf, help="seconds until it exits")
    return parser


def _number(low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= float(text) <= high:
            raise argparse.ArgumentTypeError(f"must be from {low:g} to {high:g}, not {text}")
        return float(text)

    return number


def _source(options: argparse.Namespace, undo: ExitStack) -> EmulatedSensor | Replay:
    if options.replay:
        return Replay(options.replay.read_bytes(), options.loop)
    drive = BoardDrive() if options.motor == "getsurreal" else FixedVoltage(options.rpm)
    if options.motor == "pwm":
        folder = Path(f"{options.port}.pwm")
        if not folder.exists():
            folder.mkdir()
            undo.callback(shutil.rmtree, folder, ignore_errors=True)
        drive = PwmDrive(folder)
    return EmulatedSensor(room_readings(options.plan), drive, options.firmware)


def _serve(
    terminal: PseudoTerminal, source: EmulatedSensor | Replay, running: Callable[[], bool]
) -> None:
    # Nothing is sent before the first host listens, so that it gets the banner or whole capture.
    while running() and not terminal.is_open():
        time.sleep(0.02)
    time.sleep(_SETTLING_TIME if running() else 0)
    before = time.monotonic()
    while running():
        time.sleep(_TICK)
        now = time.monotonic()
        terminal.write(source.advance(min(now - before, _LONGEST_BACKLOG), terminal.read()))
        before = now


if __name__ == "__main__":
    raise SystemExit(main())
