"""Time for a whole scan, from ranges to lines, in stable sorts of as many random floats.

Every scan is new, and a sort runs between two scans, so neither the caches nor the branch
predictor have seen what comes. The unit carries over between machines better than seconds do.
"""

from time import perf_counter

import numpy as np

from angular_segmentation import Scan, Segmenter
from angular_segmentation.simulation import PLANS, observations

MAX_SORTS = 3.0
SENSORS = ["xv11_360", "hokuyo_1081", "dense_3200"]


def measure(scans: list[Scan], **extras: bool) -> tuple[float, float, float]:
    """The median and the 99th percentile in microseconds, and the median in sorts."""
    segmenter, rng, times = Segmenter(), np.random.default_rng(0), []
    for scan in scans:
        fields = scan.ranges, scan.angle_min, scan.angle_increment, 0.0, scan.range_max
        values = rng.random(len(scan))
        start = perf_counter()
        segmenter.segment(Scan(*fields), **extras)
        middle = perf_counter()
        np.argsort(values, kind="stable")
        times.append((middle - start, perf_counter() - middle))
    ours, sorts = 1e6 * np.array(times).T
    return np.median(ours), np.percentile(ours, 99), np.median(ours) / np.median(sorts)


def main() -> bool:
    print(f"{'beams':>6}{'median us':>11}{'99 % us':>9}{'sorts':>7}  with circles and corners")
    worst = 0.0
    for sensor in SENSORS:
        scans = [seen.scan for plan in PLANS for seen in observations(plan, sensor, 250, seed=1)]
        median, slowest, sorts = measure(scans)
        more = measure(scans, circles=True, corners=True)[2]
        print(f"{len(scans[0]):6}{median:11.0f}{slowest:9.0f}{sorts:7.2f}{more:6.2f}")
        worst = max(worst, sorts)
    print(f"Target: at most {MAX_SORTS:g} sorts")
    return worst <= MAX_SORTS
