"""The offline tool. Its commands are the interface (docs/your-data.md), not these modules."""

from __future__ import annotations

import os
import shlex
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from types import FrameType

from .arguments import PROGRAM, parse
from .report import printable

FAILED, INCOMPLETE = 1, 3  # exit statuses; argparse has 2
EXTRA_MODULES = {"rosbags", "lz4", "backports", "matplotlib", "PIL", "pypcd4", "yaml", "tqdm"}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and turn whatever goes wrong into one line and an exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = parse(words)
    endings = (getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name))
    # One that is ignored, as under nohup, stays so.
    caught = [ending for ending in endings if signal.getsignal(ending) == signal.SIG_DFL]
    for ending in caught:
        signal.signal(ending, _unwind)
    try:
        # Imported late, so that --help is quick and a missing extra can be explained.
        report = import_module(f"{__name__}.{arguments.command}").run(arguments)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in EXTRA_MODULES:
            raise
        _say("error", f'{error.name} is missing. In the source folder, run: pip install ".[cli]"')
        return FAILED
    except BrokenPipeError:
        _discard_output()  # the reader, such as `head`, has all it wants
        return 0
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
        _discard_output()
        return FAILED
    except ValueError as error:
        _say("error", _explained(error, words))
        return FAILED
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    finally:
        for ending in caught:
            signal.signal(ending, signal.SIG_DFL)
    for warning in report.losses + report.doubts:
        _say("warning", warning)
    if report.written and sys.stderr.isatty():
        print(printable(f"{PROGRAM}: {report.written}"), file=sys.stderr)
    return INCOMPLETE if report.losses else 0


def _explained(error: ValueError, words: list[str]) -> str:
    from ..recordings import MissingOptionsError  # late, like the commands

    if not isinstance(error, MissingOptionsError):
        return str(error)
    at = words.index("--") if "--" in words else len(words)
    command = shlex.join([PROGRAM, *words[:at], *error.guess, *words[at:]])
    return f"{error.problem}. These values are guessed from its numbers, so check them: {command}"


def _unwind(number: int, frame: FrameType | None) -> None:
    """Leave through the `with` blocks, which remove a half-written output."""
    sys.exit(128 + number)


def _discard_output() -> None:
    """Keep Python from failing once more when it flushes standard output at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _say(level: str, message: str) -> None:
    print(f"{PROGRAM}: {level}: {printable(message)}", file=sys.stderr)
