"""Time and memory for each beam as scans grow, on a room and on the worst scans we can make."""

import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import numpy as np

from angular_segmentation import Parameters, Scan, Segmenter
from angular_segmentation.parameters import MAX_BEAMS
from angular_segmentation.simulation import PLANS, SENSORS, observe
from testbed.hostile import HOSTILE

SIZES = [3200, 32_000, MAX_BEAMS]
MAX_GROWTH = 1.5  # from the first size to the second, of the lines alone
MAX_WORST_GROWTH = 3.0  # to the last, of anything; were it quadratic, it would be 82
CASES = {
    "lines": (Parameters(), False),
    "everything": (Parameters(min_length=0.0, min_points=2, max_gap=10.0), True),
    "paper": (Parameters.paper(), False),
}


def clutter(beams: int) -> Scan:
    rng = np.random.default_rng(0)
    return observe(PLANS["clutter"](rng), replace(SENSORS["dense_3200"], beams=beams), rng).scan


def nanoseconds(make: Callable[[int], Scan], parameters: Parameters, extras: bool) -> np.ndarray:
    """For each beam, at each size. The sizes take turns, so that none finds the caches warm."""
    pairs, times = [(Segmenter(parameters), make(size)) for size in SIZES], []
    for segmenter, scan in pairs * 12:
        start = perf_counter()
        segmenter.segment(scan, circles=extras, corners=extras)
        times.append(1e9 * (perf_counter() - start) / len(scan))
    return np.median(np.reshape(times, (-1, len(SIZES)))[1:], axis=0)


def bytes_per_beam(beams: int) -> float:
    """What a Segmenter adds to the resident memory of a new process, over all the scans."""
    code = f"from benchmarks.speed.scaling import _memory; print(_memory({beams}))"
    return int(subprocess.check_output([sys.executable, "-c", code])) / beams


def _memory(beams: int) -> int:
    from psutil import Process

    scans, segmenter = [make(beams) for make in HOSTILE.values()], Segmenter(CASES["everything"][0])
    before = Process().memory_info().rss
    for scan in scans:
        segmenter.segment(scan, circles=True, corners=True)
    return Process().memory_info().rss - before


def main() -> bool:
    print(f"ns for each beam at {SIZES} beams, and the growth to the second and to the third")
    print(f"{'':11}" + "".join(f"{case:>31}" for case in CASES))
    table = []
    for name, make in {"clutter": clutter, **HOSTILE}.items():
        table.append([nanoseconds(make, *case) for case in CASES.values()])
        cells = [f"{a:9.0f}{b:5.0f}{c:5.0f}{b / a:6.2f}{c / a:6.2f}" for a, b, c in table[-1]]
        print(f"{name:11}" + "".join(cells), flush=True)
    growth = np.array(table) / np.array(table)[:, :, :1]
    usual, worst = growth[:, 0, 1].max(), growth.max()
    print(f"Growth of the lines to {SIZES[1]} beams: {usual:.2f} (target: at most {MAX_GROWTH})")
    print(f"Greatest growth: {worst:.2f} (target: at most {MAX_WORST_GROWTH})")
    print("Bytes for each beam:", *(f"{bytes_per_beam(n):.0f} at {n}" for n in SIZES[1:]), sep="  ")
    return bool(usual <= MAX_GROWTH and worst <= MAX_WORST_GROWTH)
