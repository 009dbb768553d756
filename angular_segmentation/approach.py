"""One dock, followed from scan to scan on the way to it. Internal: the dock node's logic."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .docking import DockFinder, DockPose, Sighting
from .pose_filter import PoseFilter
from .results import Floats
from .scan import Scan
from .tracked import Tracked

CONFIRMED = 3  # sure sightings, after which a dock need only fit where it is expected
MEMORY = 5.0  # s that a dock is kept without a sure sighting
PATIENCE = 1.0  # s that a dock which stood alone may be missed before another is taken
CLOSE = 1.5  # widths; nearer than this, a sensor may no longer see all of a dock
SAME_PLACE = 0.6  # widths; two docks are at least one apart
SAME_YAW = 0.5  # rad
USUAL_PERIOD = 0.1  # s between scans
LONGEST_SWEEP = 0.25  # s; a driver that states more is wrong


@dataclass
class _Held:
    estimate: PoseFilter
    seen: float  # the times of the last sighting and of the last that vouched for it
    trusted: float
    sure_count: int = 1
    has_company: bool = False


class Approach:
    """Takes the nearest dock, stays with it, and steadies its pose by the sensor's motion."""

    def __init__(self, finder: DockFinder) -> None:
        self.finder = finder
        self.others: list[DockPose] = []  # docks in the last scan that are not the one followed
        self._width = float(np.ptp(finder.outline[:, 1]))
        self._held: _Held | None = None
        self._stamp = self._time = 0.0
        self._velocity: Floats | None = None

    def release(self) -> None:
        """Choose afresh in the next scan."""
        self._held = None

    def update(
        self, scan: Scan | Floats, points: Floats, stamp: float, tracked: Tracked
    ) -> DockPose | None:
        """The dock's pose at `stamp`, or None unless it shows in the scan's corrected points."""
        velocity = None if tracked.velocity_source == "none" else np.array(tracked.velocity)
        self._advance(stamp, velocity)
        # Until the tracker knows which way the lidar sweeps, it corrects nothing. Either way the
        # middle of the sweep is the best guess of when the dock was measured.
        delay = 0.0
        if tracked.sweep == "unknown" and isinstance(scan, Scan):
            delay = min(abs(scan.time_increment) * len(scan), LONGEST_SWEEP) / 2
        held = self._held
        sightings = self.finder._sightings(points, *([held.estimate.pose] if held else []))
        if delay and velocity is not None:
            sightings = [PoseFilter.earlier(each, velocity, delay) for each in sightings]

        own = self._follow(held, sightings) if held else None
        others = [each for each in sightings if each.sure and each is not own]
        if own is None and others and self._may_choose():
            own = others.pop(0)
            held = self._held = _Held(PoseFilter(own), self._time, self._time)
        self.others = [self.finder._pose(*each[:3]) for each in others]
        if held is None or own is None:
            return None
        held.has_company |= bool(others)
        return self.finder._pose(*held.estimate.pose)

    def _advance(self, stamp: float, velocity: Floats | None) -> None:
        elapsed, before = stamp - self._stamp, self._velocity
        self._stamp, self._velocity = stamp, velocity
        if elapsed == 0:  # Stamps that stall say nothing of the motion, but time still passes.
            elapsed, before = USUAL_PERIOD, None
        self._time += max(elapsed, 0.0)
        if self._held and (elapsed < 0 or self._time - self._held.trusted > MEMORY):
            self.release()
        if self._held:
            self._held.estimate.move(before, velocity, elapsed)

    def _follow(self, held: _Held, sightings: list[Sighting]) -> Sighting | None:
        """Take in the sighting of the dock that is held, if there is one."""
        x, y, yaw = held.estimate.pose
        for each in sightings:
            near = math.hypot(each.x - x, each.y - y) < SAME_PLACE * self._width
            if not near or abs(math.remainder(each.yaw - yaw, math.tau)) > SAME_YAW:
                continue
            if not each.sure and held.sure_count < CONFIRMED:
                continue
            if not held.estimate.correct(each):
                if not each.sure:
                    continue
                held.estimate = PoseFilter(each)  # The wheels slipped, or the robot was pushed.
            held.seen, held.sure_count = self._time, held.sure_count + each.sure
            if each.sure or math.hypot(x, y) < CLOSE * self._width:
                held.trusted = self._time
            return each
        return None

    def _may_choose(self) -> bool:
        """Someone who walks before one of two docks must not send the robot to the other."""
        held = self._held
        return held is None or (not held.has_company and self._time - held.seen > PATIENCE)
