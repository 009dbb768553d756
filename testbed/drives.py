"""Measures of the Tracker: against a simulated drive's truth, and on recordings that have none."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from angular_segmentation import End, Scan, Segmenter, Tracked, Tracker
from angular_segmentation.simulation import PLANS
from angular_segmentation.simulation.drives import SPINS, Path, Spin, Step, drive, steady, weave
from angular_segmentation.simulation.sensors import cast

from .scoring import Fit, Tally, ends

XV11 = SPINS["xv11_5hz"]
STANDING = steady((0, 0, 0), (0, 0, 0))
TURNING_BAGS = ("bags/lds02_turning.db3", "bags/rplidar_turning.bag")
STANDING_BAGS = ("bags/lds02", "bags/rplidar_standing.db3")
WARM_UP = 3.0  # s of a drive that are not scored
AT_JOINT = 0.15  # m, and a beam's spacing, within which an end is that of the true wall


def drives(spin: Spin, seed: int, seconds: float = 12, haste: float = 1.0) -> list[list[Step]]:
    """A weave through one plan of each kind."""
    rng = np.random.default_rng(seed)
    return [
        list(drive(make(rng), spin, weave(rng, haste), seconds, rng)) for make in PLANS.values()
    ]


def stop_and_go(legs: list[tuple[float, tuple]]) -> Path:
    """From the origin, for so many seconds at each velocity, with no time to change it."""

    def path(times):
        poses, pose, since = np.zeros((3, len(times))), (0.0, 0.0, 0.0), 0.0
        for seconds, velocity in legs:
            leg = steady(pose, velocity, since)
            poses = np.where(times >= since, leg(times), poses)
            since += seconds
            pose = tuple(np.ravel(leg(np.array([since]))))
        return poses

    return path


def follow(steps: list[Step], odometry: bool = False, **settings) -> list[Tracked]:
    tracker = Tracker(**settings)
    return [tracker.update(s.scan, s.stamp, s.odometry if odometry else None) for s in steps]


def skew(points: np.ndarray, step: Step) -> float:
    """How far the returns are from where they belong, on average."""
    return float(np.nanmean(np.hypot(*(points - step.points).T)))


def pairs(lines) -> np.ndarray:
    """(K, 2) complex starts and ends."""
    return ends(lines).view(complex)


def in_world(lines, step: Step) -> np.ndarray:
    return pairs(lines) * np.exp(1j * step.pose[2]) + complex(*step.pose[:2])


@dataclass
class Ids:
    """The share of the walls that the next scan has in the same place, under the same id."""

    walls: int = 0
    stayed: int = 0
    last: dict = field(default_factory=dict)

    @property
    def kept(self) -> float:
        return self.stayed / max(self.walls, 1)

    def add(self, ids, places) -> None:
        now = dict(zip(ids.tolist(), places, strict=True))
        assert len(now) == len(ids), "two walls share an id"
        self.walls += len(self.last)
        self.stayed += sum(i in now and _alike(place, now[i]) for i, place in self.last.items())
        self.last = now


def _alike(one, other) -> bool:
    length = abs(one[1] - one[0])
    p, q = (other - one[0]) * np.conj(one[1] - one[0]) / length
    shared, joint = min(q.real, length) - max(p.real, 0), max(q.real, length) - min(p.real, 0)
    return bool(max(abs(p.imag), abs(q.imag)) < 0.1 and shared > 0.7 * joint)


class TrueEnds:
    """What the ends of walls are, by casting exact rays on both sides of each joint of the plan.

    A joint is where a wall stops or crosses another. It is what it was when it was last in view.
    An end that is at no joint, or at one that was never in view, is hidden.
    """

    def __init__(self, first: Step) -> None:
        walls = first.walls.view(complex)
        start, way = walls[:, :1], walls[:, 1:] - walls[:, :1]
        a, b = (walls[:, 0] - start) / way, (walls[:, 1] - start) / way  # in each wall's own units
        with np.errstate(divide="ignore", invalid="ignore"):
            share = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
        rows, others = np.nonzero((a.imag * b.imag < 0) & (share > 1e-6) & (share < 1 - 1e-6))
        every = np.arange(len(walls))
        self.row = np.concatenate([every, every, rows, rows])
        self.share = np.concatenate([0 * every, 0 * every + 1, *2 * [share[rows, others]]])
        self.outwards = np.repeat([-1, 1, -1, 1], [len(walls), len(walls), len(rows), len(rows)])
        self.kind = np.full(len(self.row), End.HIDDEN)

    def look(self, step: Step) -> None:
        scan, (start, end) = step.scan, step.walls.view(complex)[self.row].T
        self.at = start + self.share * (end - start)
        self.way = self.outwards * (end - start) / abs(end - start)
        rays = np.concatenate([self.at - 0.002 * self.way, self.at + 0.002 * self.way])
        reach, _ = cast(step.walls, step.discs, np.angle(rays))
        before, beyond = (reach - abs(rays)).reshape(2, -1)
        bearing = (np.angle(self.at) - scan.angle_min) % (2 * np.pi)
        next_beam = abs(self.at) + _spacing(self.at, self.way, step)
        in_view = (abs(before) < 1e-4) & (beyond > -0.05) & (next_beam < scan.range_max)
        in_view &= bearing <= len(scan) * scan.angle_increment
        self.kind[in_view] = np.where(beyond > 0.05, End.EDGE, End.CORNER)[in_view]

    def of(self, end: complex, other: complex, step: Step) -> End:
        """The truth for the end of a wall that runs from `other`."""
        way = (end - other) / abs(end - other)
        apart = (self.at - end) * np.conj(way)
        spacing = _spacing(end, way, step)
        near = (abs(apart.imag) < 0.07) & (abs(apart.real) < AT_JOINT + min(spacing, 0.5))
        near &= (self.way * np.conj(way)).real > 0.99
        if not near.any():
            return End.HIDDEN
        return End(self.kind[np.where(near, abs(apart), np.inf).argmin()])


def _spacing(at, way, step: Step):
    """Of the beams along a wall that runs a way through a place."""
    return step.scan.angle_increment * abs(at) ** 2 / (abs((at * np.conj(way)).imag) + 1e-9)


@dataclass
class Score:
    """A Tracker's results over any number of drives."""

    uncorrected: Tally = field(default_factory=Tally)
    lines: Tally = field(default_factory=Tally)
    walls: Tally = field(default_factory=Tally)
    ids: Ids = field(default_factory=Ids)
    kinds: Counter = field(default_factory=Counter)  # of (true, reported)
    sweeps: set = field(default_factory=set)
    found_after: float = 0.0  # s, the longest that the sweep was unknown

    @property
    def ends_right(self) -> float:
        return sum(n for (a, b), n in self.kinds.items() if a == b) / sum(self.kinds.values())

    def add(self, steps: list[Step], odometry: bool = False, every: int = 1) -> Score:
        segmenter, truth = Segmenter(), TrueEnds(steps[0])
        self.ids.last = {}
        for k, (step, result) in enumerate(zip(steps, follow(steps, odometry), strict=True)):
            walls = result.walls
            truth.look(step)
            if result.sweep == "unknown":
                self.found_after = max(self.found_after, step.stamp)
            else:
                self.sweeps.add(result.sweep)
            if step.stamp < WARM_UP:
                continue
            self.ids.add(walls.id, in_world(walls, step))
            if k % every:
                continue
            self.uncorrected.add(step, ends(segmenter.segment(step.scan).lines))
            self.lines.add(step, ends(result.segmentation.lines))
            self.walls.add(step, ends(walls))
            for (a, b), *kinds in zip(pairs(walls), walls.start_kind, walls.end_kind, strict=True):
                self.kinds[truth.of(a, b, step), End(kinds[0])] += 1
                self.kinds[truth.of(b, a, step), End(kinds[1])] += 1
        return self


def off_square(lines) -> np.ndarray:
    """Degrees by which each pair of long, nearly parallel or square segments misses being so."""
    way = np.diff(pairs(lines))[:, 0]
    angle = np.angle(way[abs(way) > 0.6])
    between = (angle[:, None] - angle)[np.triu_indices(len(angle), 1)]
    miss = abs((between + np.pi / 4) % (np.pi / 2) - np.pi / 4)
    return np.degrees(miss[miss < 0.3])


def scans_of(bag, topic="/scan") -> list[tuple[Scan, float]]:
    from angular_segmentation.recordings import (
        open_recording,
    )  # the library's tests have no rosbags

    return [(each.geometry(), 1e-9 * each.stamp) for each in open_recording(bag, topic)]


def turning(scans: list[tuple[Scan, float]]) -> tuple[float, float, str]:
    """How far a square room is off square in turns, before and after, and the sweep found.

    The tracker is given nothing but the scans. Its own estimate says which of them are turns.
    """
    segmenter, tracker, before, after = Segmenter(), Tracker(), [], []
    for scan, stamp in scans:
        result = tracker.update(scan, stamp)
        if abs(result.velocity[2]) > 0.35:
            before += list(off_square(segmenter.segment(scan).lines))
            after += list(off_square(result.segmentation.lines))
    return float(np.median(before)), float(np.median(after)), result.sweep


def standing(scans: list[tuple[Scan, float]]) -> tuple[Ids, Fit, Fit]:
    """After ten scans: the ids, and how well the walls and single scans' segments fit."""
    tracker, ids, walls, lines = Tracker(), Ids(), Fit(), Fit()
    for k, (scan, stamp) in enumerate(scans):
        result = tracker.update(scan, stamp)
        if k >= 10:
            ids.add(result.walls.id, pairs(result.walls))
            walls.add(scan, ends(result.walls))
            lines.add(scan, ends(result.segmentation.lines))
    return ids, walls, lines
