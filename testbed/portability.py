"""The same scans give the same segments, walls and dock poses on two processors.

python -m testbed.portability record FILE     on one: simulate, and store scans and results
python -m testbed.portability compare FILE    on the other: compute the results again
"""

import dataclasses
import pickle
import platform
import sys
from pathlib import Path

import numpy as np

from angular_segmentation import DockFinder, Parameters, Segmenter, Tracker
from angular_segmentation.simulation import PLANS, SENSORS, observations
from angular_segmentation.simulation.drives import SPINS, drive, weave
from angular_segmentation.simulation.plans import Plan
from angular_segmentation.simulation.sensors import observe

ROUNDING = 1e-9  # m or rad
OUTLINE = np.array([[0, -0.25], [0, -0.12], [0.09, 0], [0, 0.12], [0, 0.25]])
EVERYTHING = {"circles": True, "corners": True, "stages": True}


def inputs():
    """Made once, because the simulator's sines may round differently too."""
    rng = np.random.default_rng(0)
    scans = [o.scan for p in PLANS for s in SENSORS for o in observations(p, s, 2, seed=0)]
    drives = []
    for spin in SPINS.values():
        steps = drive(PLANS["clutter"](rng), spin, weave(rng), 5.0, rng)
        drives.append([(step.scan, step.stamp, step.odometry) for step in steps])
    room = Plan()
    room.path(np.array([[0.2, -2], [0.2, 2], [-4, 2], [-4, -2]]), closed=True)
    room.path(OUTLINE)
    poses = rng.uniform([-1.2, -0.3, -0.5], [-0.6, 0.3, 0.5], (12, 3))
    docks = [observe(room, SENSORS["tof_450"], rng, tuple(pose)).scan for pose in poses]
    return scans, drives, docks


def results(scans, drives, docks):
    found = {}
    for name, parameters in (("segments", Parameters()), ("paper", Parameters.paper())):
        segmenter = Segmenter(parameters)
        found[name] = [segmenter.segment(scan, **EVERYTHING) for scan in scans]
    found["walls"] = []
    for steps in drives:
        alone, told = Tracker(), Tracker()
        for scan, stamp, odometry in steps:
            found["walls"] += [alone.update(scan, stamp), told.update(scan, stamp, odometry)]
    found["docks"] = list(map(DockFinder(OUTLINE).find, docks))
    return found


def fields(result, where):
    """Each array, number or word in a result, with its name."""
    if dataclasses.is_dataclass(result):
        for each in dataclasses.fields(result):
            yield from fields(getattr(result, each.name), f"{where}.{each.name}")
    else:
        yield where, np.asarray(result)


def difference(one, other):
    """The largest between two results and where it is. What is no float has to be equal."""
    ones, others = dict(fields(one, "")), dict(fields(other, ""))
    largest = (0.0, "")
    for name in ones.keys() | others.keys():
        a, b = ones.get(name), others.get(name)
        if a is None or b is None or a.shape != b.shape:
            return np.inf, name
        if a.dtype.kind == "f":
            same = (a == b) | (np.isnan(a) & np.isnan(b))
            gap = np.nan_to_num(np.abs(a[~same] - b[~same]), nan=np.inf).max(initial=0.0)
        else:
            gap = 0.0 if np.array_equal(a, b) else np.inf
        if gap > largest[0]:
            largest = gap, name
    return largest


def main(job, file):
    if job == "record":
        given = inputs()
        found = results(*given)
        docks = sum(each is not None for each in found["docks"])
        walls = sum(len(each.walls) for each in found["walls"])
        print(f"To compare: {walls} walls and {docks} dock poses")
        assert docks >= 6 and walls >= 100, "too little to compare"
        Path(file).write_bytes(pickle.dumps((platform.machine(), given, found)))
        return 0
    machine, given, there = pickle.loads(Path(file).read_bytes())
    worst = 0.0
    for name, here in results(*given).items():
        gap, where = max(difference(*pair) for pair in zip(there[name], here, strict=True))
        both = f"{machine} and {platform.machine()}"
        print(f"{len(here)} results of {name} on {both} differ by {gap:.1e} {where}")
        worst = max(worst, gap)
    return int(worst > ROUNDING)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
