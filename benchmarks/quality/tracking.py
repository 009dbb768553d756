"""The Tracker: simulated drives, real bags, and the time for an update."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from angular_segmentation import Segmenter, Tracker
from angular_segmentation.simulation import SENSORS
from angular_segmentation.simulation.drives import SPINS, Spin, Step
from testbed.drives import STANDING_BAGS, TURNING_BAGS, Score, drives, scans_of, standing, turning

from ..data import recordings

# Beyond the three lidars of the targets, each with how much faster the robot weaves.
OTHERS = {
    "instant": (replace(SPINS["xv11_5hz"], sweep="instant"), 1.0),
    "twice as fast": (SPINS["xv11_5hz"], 2.0),
    "180 degrees": (Spin(SENSORS["sick_361"], 0.075), 1.0),
}


def simulated(runs: dict[str, list[list[Step]]]) -> bool:
    print("F1 of segments before and after, and of walls; median errors of segments and of walls")
    print(f"{'':24}before  after  walls    ids   ends  sweep, s          mm      degrees")
    holds, right = True, []
    for name, each in runs.items():
        for odometry in (True, False):
            s = Score()
            for steps in each:
                s.add(steps, odometry, every=3)
            shares = s.uncorrected.f1, s.lines.f1, s.walls.f1, s.ids.kept, s.ends_right
            mm = [1e3 * np.median(t.distance_errors) for t in (s.lines, s.walls)]
            degrees = [np.degrees(np.median(t.angle_errors)) for t in (s.lines, s.walls)]
            print(
                f"{name:14}{'odometry' if odometry else '':9}"
                + "".join(f"{share:7.3f}" for share in shares)
                + f"{s.found_after:10.1f}{mm[0]:7.1f}{mm[1]:5.1f}{degrees[0]:8.2f}{degrees[1]:5.2f}"
            )
            if name in SPINS:
                holds &= min(s.lines.f1, s.walls.f1) >= (0.98 if odometry else 0.96)
                holds &= s.ids.kept >= 0.95 and mm[1] < mm[0] and degrees[1] < degrees[0]
                right.append(s.ends_right)
    return holds and min(right) >= 0.95


def real(data: Path) -> bool:
    holds = True
    print(f"\n{'Degrees off square in turns':30}before  after")
    for name in TURNING_BAGS:
        before, after, sweep = turning(scans_of(data / name))
        print(f"{name:30}{before:6.2f}{after:7.2f}  {sweep}")
        holds &= after <= 0.75 * before
    print(f"\n{'Standing':30}ids kept  explained  by one scan  see-through")
    for name in STANDING_BAGS:
        ids, walls, lines = standing(scans_of(data / name))
        explained = f"{walls.explained:11.3f}{lines.explained:13.3f}"
        print(f"{name:30}{ids.kept:8.3f}{explained}{walls.see_through:13.4f}")
        holds &= ids.kept >= 0.99 and walls.explained >= lines.explained - 0.02
    return holds


def speed(runs: dict[str, list[list[Step]]]) -> bool:
    print(f"\n{'Microseconds':14}segment  update  to its segments  99 % of updates  segmentations")
    ratios = []
    for name in SPINS:
        times = []
        for steps in runs[name]:
            segmenter, tracker = Segmenter(), Tracker()
            for step in steps:
                start = time.perf_counter()
                segmenter.segment(step.scan)
                segmented = time.perf_counter()
                found = tracker._correct(step.scan, step.stamp)
                corrected = time.perf_counter()
                tracker._track(found._result())
                times.append(
                    (segmented - start, time.perf_counter() - segmented, corrected - segmented)
                )
        alone, update, first_half = 1e6 * np.median(times, axis=0)
        slow = 1e6 * np.percentile(times, 99, axis=0)[1]
        ratios.append(update / alone)
        print(f"{name:14}{alone:7.0f}{update:8.0f}{first_half:17.0f}{slow:17.0f}{ratios[-1]:15.1f}")
    return max(ratios) <= 5


def main() -> bool:
    runs = {
        name: [d for seed in (1, 2, 3) for d in drives(spin, seed)] for name, spin in SPINS.items()
    }
    runs |= {name: drives(spin, 1, haste=haste) for name, (spin, haste) in OTHERS.items()}
    data = recordings()
    return all([simulated(runs), real(data) if data else True, speed(runs)])
