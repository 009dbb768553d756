"""Searches for each baseline's best settings, on other scenes than the study reports.

It climbs a grid from the stored settings, and prints what to store in `baselines_settings`.
Settings that trade against each other move together. Run it after changing a baseline:

    python -m benchmarks.rivals.study_search [NAME...]
"""

import sys
from dataclasses import replace
from functools import cache
from itertools import product

from benchmarks.rivals.baselines import Baseline, Paper
from benchmarks.rivals.baselines_settings import BASELINES
from testbed.scenes import mixed
from testbed.scoring import Tally

SEED, SCANS = 7, 8  # scans for each sensor and plan

GRIDS = [
    {
        "angle_eps": [0.005, 0.01, 0.02, 0.035, 0.05, 0.08, 0.12, 0.2, 0.3, 0.5],
        "distance_eps": [0.005, 0.01, 0.02, 0.03, 0.05, 0.08, 0.12, 0.2],
        "density": [2, 3, 5, 7, 10, 14, 20, 30, 45],
    },
    {
        "tolerance": [0.005, 0.01, 0.015, 0.02, 0.03, 0.04, 0.05, 0.07, 0.1],
        "noise_factor": [0, 0.5, 1, 2, 3, 4, 6],
    },
    {
        "max_gap": [0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6],
        "gap_factor": [0, 2, 4, 6, 9, 13, 18, 25],
    },
    {"merge": [0, 0.25, 0.35, 0.5, 0.75, 1, 1.5, 2, 3]},
    {"min_length": [0.2, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55], "min_points": [3, 4, 5, 6, 7, 8, 9, 10]},
    {"patience": [1, 2, 3, 5, 8, 12], "seed_length": [0.02, 0.05, 0.1, 0.15, 0.2, 0.3]},
    {"trials": [10, 20, 50, 100, 200]},
    {"cell": [0.01, 0.015, 0.02, 0.03, 0.05, 0.08], "angles": [90, 180, 360, 720]},
]


def search(start: Baseline | Paper, count: int = SCANS) -> tuple[Baseline | Paper, float]:
    """Settings that no step on any grid improves, and their F1."""
    scenes = list(mixed(count, SEED))

    @cache
    def f1(extract: Baseline | Paper) -> float:
        tally = Tally()
        for seen in scenes:
            tally.add(seen, extract(seen.scan))
        return tally.f1

    best, previous = start, None
    while best != previous:
        previous = best
        for grid in GRIDS:
            if all(hasattr(best, name) for name in grid):
                best = max([best, *_neighbours(best, grid)], key=f1)
    return best, f1(best)


def _neighbours(centre: Baseline | Paper, grid: dict[str, list[float]]) -> list[Baseline | Paper]:
    steps = []
    for name, values in grid.items():
        i = values.index(getattr(centre, name))
        steps.append(values[max(i - 1, 0) : i + 2])
    return [replace(centre, **dict(zip(grid, step, strict=True))) for step in product(*steps)]


if __name__ == "__main__":
    for name in sys.argv[1:] or BASELINES:
        settings, score = search(BASELINES[name])
        print(f'"{name}": {settings},  # F1 {score:.4f}', flush=True)
