"""The study's methods on scenes where the returns of two surfaces take turns.

Each baseline gets the better of its usual settings and of settings made for these scenes. One
more Hough transform searches the whole scan, and so ignores the order of the beams, as we do.
"""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from functools import partial
from types import SimpleNamespace

import numpy as np

from angular_segmentation import Parameters, Scan
from angular_segmentation.results import Floats
from testbed.cases import Case, measure
from testbed.situations import crop_rows, glass, merged_lidars
from testbed.trials import extractor, line_tallies

from .baselines import Baseline, Hough, Paper
from .baselines_settings import BASELINES
from .baselines_shared import Line, Returns

SEED, SCANS = 1, 20
SCENES = {
    "glass 10 %": glass,
    "glass 30 %": partial(glass, through=0.3),
    "glass 50 %": partial(glass, through=0.5),
    "two lidars": merged_lidars,
    "crop rows": crop_rows,
}


@dataclass(frozen=True)
class WholeScanHough(Hough):
    """Drops no spikes, and takes the strongest line of all the returns that are left."""

    def __call__(self, scan: Scan) -> Floats:
        returns, points = Returns(scan, self), scan.points().view(complex)[:, 0]
        returns.points = points = points[np.isfinite(points)]
        free, groups = np.arange(len(points)), []
        while len(free) >= self.min_points:
            near = self._strongest(points[free]).distances(points[free]) <= returns.tolerance
            if near.sum() < self.min_points:
                break
            near |= Line.fit(points[free[near]]).distances(points[free]) <= returns.tolerance
            groups.append(free[near])
            free = free[~near]
        return returns.segments(groups)


def score(extract: Callable[[Case], Floats], cases: list[Case]) -> tuple[float, float]:
    """The share of the faces that come out as one segment, and the false segments in a scan."""
    total, none = np.zeros(3), np.empty((0, 2))
    for case in cases:
        rows = extract(case)
        lines = SimpleNamespace(start=rows[:, :2].copy(), end=rows[:, 2:].copy())
        rest = SimpleNamespace(center=none, position=none)
        total += measure(case, SimpleNamespace(lines=lines, circles=rest, corners=rest))
    return total[0] / total[1], total[2] / len(cases)


def best(method: Baseline | Paper, cases: list[Case]) -> tuple[float, float]:
    settings = [method]
    if isinstance(method, Baseline):
        settings.append(replace(method, tolerance=0.06, max_gap=0.3))
    scores = [score(lambda case, each=each: each(case.scan), cases) for each in settings]
    return max(scores, key=lambda pair: pair[0] - 0.1 * pair[1])


def main() -> bool:
    rng = np.random.default_rng(SEED)
    scenes = [[make(rng) for _ in range(SCANS)] for make in SCENES.values()]
    whole_scan = WholeScanHough(*astuple(BASELINES["Hough"]))
    print("Share of the faces found as one segment (and false segments in a scan)")
    print(f"{'':26}" + "".join(f"{name:>14}" for name in SCENES))

    def row(name: str, scores: list[tuple[float, float]]) -> None:
        print(f"{name:26}" + "".join(f"{a:7.2f} ({b:4.1f})" for a, b in scores), flush=True)

    def ours(case: Case) -> Floats:
        return extractor(Parameters(**case.parameters))(case.scan)

    own = [score(ours, cases) for cases in scenes]
    row("ours", own)
    for name, method in {**BASELINES, "Hough, whole scan": whole_scan}.items():
        row(name, [best(method, cases) for cases in scenes])
    usual = line_tallies(whole_scan, 2, SEED)["all"].f1
    print(f"F1 of the whole-scan Hough transform on the study's usual scenes: {usual:.3f}")
    return all(found >= 0.9 and false <= 0.1 for found, false in own)
