"""What one run of the offline tool costs, start-up included."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

MOST_GROWTH = 1.1  # of the peak memory, at ten times the length
# The peak since exec. The one that wait4 reports starts from the parent's.
MEASURED = (
    "import time; from angular_segmentation.cli import main; status = main(); "
    "peak = open('/proc/self/status').read().split('VmHWM:')[1].split()[0]; "
    "print(status, peak, time.process_time())"
)


class Cost(NamedTuple):
    megabytes: float  # resident, at the peak
    seconds: float
    processor_seconds: float


def run_tool(arguments: Sequence[str | Path], status: int = 0) -> Cost:
    start = time.perf_counter()
    command = [sys.executable, "-c", MEASURED, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - start
    found, kilobytes, processor_seconds = map(float, done.stdout.split())
    if found != status:
        raise RuntimeError(done.stderr)
    return Cost(kilobytes / 1000, seconds, processor_seconds)
