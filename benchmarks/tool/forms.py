"""Peak memory on each form of text and of cloud, and on ten times as much of it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from testbed import bags, clouds, samples, texts

from .cost import MOST_GROWTH, run_tool

SCANS, BEAMS = 100, 360
[ROOM] = texts.room(1, BEAMS)


def _text(form: texts.Form, path: Path, count: int) -> Path:
    with path.open("w") as file:
        file.writelines(form.write(samples.repeated([ROOM], count)))
    return path


def _stamps(count: int) -> range:
    return range(samples.START, samples.START + count * samples.PERIOD, samples.PERIOD)


def _clouds(path: Path, count: int) -> Path:
    cloud = clouds.cloud(np.column_stack([ROOM.geometry().points(), np.zeros(BEAMS)]))
    return bags.write(path, "mcap", (bags.cloud_record(cloud, stamp) for stamp in _stamps(count)))


def _echoes(path: Path, count: int) -> Path:
    echoes = clouds.echoes([[r] for r in ROOM.ranges], ROOM.angle_min, ROOM.angle_increment)
    return bags.write(path, "mcap", (bags.echoes_record(echoes, stamp) for stamp in _stamps(count)))


def _ros1_in_mcap(path: Path, count: int) -> Path:
    return bags.write(path, "mcap of ros1", bags.scan_records(samples.repeated([ROOM], count)))


# Each writer, with the options that its file needs.
INPUTS: dict[str, tuple[Callable[[Path, int], Path], list[str]]] = {
    **{name: (partial(_text, form), form.options(BEAMS)) for name, form in texts.FORMS.items()},
    "clouds": (_clouds, []),
    "echoes": (_echoes, []),
    "ROS 1 in MCAP": (_ros1_in_mcap, []),
}


def main() -> bool:
    print(f"form           MB at {SCANS} scans  at 10x  ratio  scans per second of processor time")
    worst = 0.0
    for name, (write, options) in INPUTS.items():
        costs = []
        for count in (SCANS, 10 * SCANS):
            with TemporaryDirectory() as folder:
                recording, output = write(Path(folder, "input"), count), Path(folder, "out.jsonl")
                costs.append(run_tool(["extract", recording, "-o", output, *options]))
                if output.read_bytes().count(b"\n") != count:
                    raise RuntimeError(f"scans of {name} were lost")
        short, long = (cost.megabytes for cost in costs)
        worst = max(worst, long / short)
        rate = 10 * SCANS / costs[1].processor_seconds
        print(f"{name:<15}{short:15.1f}{long:8.1f}{long / short:7.2f}{rate:7.0f}", flush=True)
    print(f"Greatest growth: {worst:.2f} times (target: at most {MOST_GROWTH})")
    return worst <= MOST_GROWTH
