"""Docking: single scans, invented docks, time, steadiness, and whole approaches."""

import time

import numpy as np

from angular_segmentation import DockFinder, Segmenter
from angular_segmentation.simulation import PLANS, SENSORS, observations, observe
from angular_segmentation.simulation.drives import SPINS
from testbed import recorded
from testbed.docking_robot import TOLERANCE, drive_in, follower
from testbed.docks import NOTCH, OUTLINES, TRAPEZOID, error, errors, room, share_found, viewpoint

from ..data import recordings

LIDARS = ("xv11_360", "urg_681", "hokuyo_1081")
STARTS = 100


def single_scans() -> bool:
    print(f"{'Single scans':24}found at 1.2 m  mm at 0.4 m  degrees  invented  segmentations")
    rng, holds = np.random.default_rng(1), True
    for lidar in LIDARS:
        sensor = SENSORS[lidar]
        elsewhere = [seen.scan for plan in PLANS for seen in observations(plan, lidar, 100, 1)]
        for name, outline in OUTLINES.items():
            finder = DockFinder(outline)
            found = share_found(errors(finder, sensor, 1.2, 100, rng))
            shift, turn = np.median(errors(finder, sensor, 0.4, 100, rng), axis=0)
            invented = np.mean([finder.find(scan) is not None for scan in elsewhere])
            near = [
                observe(room(outline), sensor, rng, viewpoint(0.7, rng)).scan for _ in range(30)
            ]
            cost = max(_cost(finder, scans) for scans in (near, elsewhere))
            print(f"{name:11}{lidar:13}{found:14.2f}{1e3 * shift:13.1f}{turn:9.2f}", end="")
            print(f"{invented:10.3f}{cost:15.1f}")
            holds &= found >= 0.9 and shift <= 0.006 and turn <= 1.2
            holds &= invented <= 0.01 and cost < 10
    return bool(holds)


def _cost(finder, scans):
    segmenter, times = Segmenter(), []
    for scan in scans:
        began = time.perf_counter()
        segmenter.segment(scan)
        middle = time.perf_counter()
        finder.find(scan)
        times.append((middle - began, time.perf_counter() - middle))
    segmenting, finding = np.median(times, axis=0)
    return finding / segmenting


def real(data) -> None:
    print(f"\n{'Scans with a dock where none is':34}" + "".join(f"{n:>12}" for n in OUTLINES))
    for name in recorded.PEER:
        scans, finders = recorded.sample(data, name), map(DockFinder, OUTLINES.values())
        shares = [np.mean([each.find(scan) is not None for scan in scans]) for each in finders]
        print(f"{name:34}" + "".join(f"{share:12.3f}" for share in shares))


def approaches() -> bool:
    """Two outlines take turns, each with odometry and without."""
    print(
        f"\n{'Approaches':15}arrived  median mm  degrees  worst mm  degrees  yaw error / a scan's"
    )
    holds = True
    for name, spin in SPINS.items():
        rng, ends, yaws = np.random.default_rng(1), [], []
        for start in range(STARTS):
            outline = (TRAPEZOID, NOTCH)[start % 2]
            follow = follower(outline, odometry=start % 4 < 2)

            def detect(step, follow=follow, yaws=yaws):
                pose, single = follow(step), follow.approach.finder.find(step.points)
                yaws.append((error(pose, step.pose)[1], error(single, step.pose)[1]))
                return pose

            ends.append(drive_in(room(outline, rng), spin, detect, rng))
        arrived = int((np.array(ends) <= TOLERANCE).all(axis=1).sum())
        usual, worst = np.median(ends, axis=0), np.max(ends, axis=0)
        steadied, single = np.median(yaws, axis=0)
        print(f"{name:15}{arrived:7}{1e3 * usual[0]:11.1f}{usual[1]:9.2f}", end="")
        print(f"{1e3 * worst[0]:10.1f}{worst[1]:9.2f}{steadied / single:22.2f}")
        holds &= arrived >= 98 and steadied < single
    return bool(holds)


def main() -> bool:
    holds = single_scans()
    if data := recordings():
        real(data)
    return approaches() and holds
