"""The offline tool's peak memory on a recording, and on one ten times as long."""

from __future__ import annotations

import gzip
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from angular_segmentation.recordings import RecordedScan
from testbed import samples

from .cost import MOST_GROWTH, Cost, run_tool

SCANS, FRAMES = 2000, 40

Scans = Iterable[RecordedScan]


def _zipped(path: Path, pieces: Iterable[str]) -> Path:
    with gzip.open(path, "wt", compresslevel=1) as file:
        file.writelines(pieces)
    return path


def _capture(path: Path, scans: Scans) -> Path:
    with path.open("wb") as file:
        file.writelines(samples.capture_turns(scans))
    return path


def _truncated(path: Path) -> Path:
    file = samples.storage_file(path)
    with file.open("r+b") as opened:
        opened.truncate(file.stat().st_size * 9 // 10)
    return file


INPUTS: dict[str, Callable[[Path, Scans], Path]] = {
    "ROS 1": lambda path, scans: samples.write_ros1(path, scans, chunk_size=768 * 1024),
    "sqlite3": samples.write_ros2,
    "sqlite3, zstd": lambda path, scans: samples.write_ros2(path, scans, compression="FILE"),
    "sqlite3, cut": lambda path, scans: _truncated(samples.write_ros2(path, scans)),
    "MCAP": lambda path, scans: samples.write_ros2(path, scans, "MCAP"),
    "MCAP, cut": lambda path, scans: _truncated(samples.write_ros2(path, scans, "MCAP")),
    "CARMEN, gzip": lambda path, scans: _zipped(path, samples.carmen_lines(scans)),
    "XV-11": _capture,
    "table, gzip": lambda path, scans: _zipped(path, samples.table_lines(scans)),
}
CASES = [
    *((kind, "out.jsonl", SCANS) for kind in INPUTS),
    *(("ROS 1", output, SCANS) for output in ("out.csv", "out.mcap", "out.db3")),
    ("ROS 1", "out.gif", FRAMES),
]


def _measure(kind: str, output: str, count: int) -> Cost:
    with TemporaryDirectory() as folder:
        recording = INPUTS[kind](Path(folder, "input"), samples.repeated(samples.scans(20), count))
        command = "plot" if output.endswith(".gif") else "extract"
        status = 3 if kind.endswith("cut") else 0
        return run_tool([command, recording, "-o", Path(folder, output)], status)


def main() -> bool:
    print("input          output      scans     MB  MB at 10x  ratio  scans/s")
    worst = 0.0
    for kind, output, count in CASES:
        (short, *_), (long, seconds, _) = (_measure(kind, output, n) for n in (count, 10 * count))
        worst = max(worst, long / short)
        figures = f"{short:7.1f}{long:11.1f}{long / short:7.2f}{10 * count / seconds:9.0f}"
        print(f"{kind:<15}{output:<11}{count:6}{figures}", flush=True)
    print(f"Greatest growth: {worst:.2f} times (target: at most {MOST_GROWTH})")
    return worst <= MOST_GROWTH
