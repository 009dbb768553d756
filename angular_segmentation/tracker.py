"""Scans of a moving sensor: corrected for its motion, and with walls that keep their identity."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from .arrays import real_array, real_number
from .core.motion.corrector import Corrector
from .core.motion.keeper import Keeper
from .parameters import Parameters
from .results import Floats, Segmentation
from .scan import Scan, checked_points
from .segmenter import Segmenter
from .tracked import Tracked

SWEEPS = ("auto", "forwards", "backwards", "instant")
MAX_SWEEP_TIME = 10.0  # s


class Tracker:
    """Follows the scans of one sensor, in the order that they were taken.

    `sweep` says in which order the beams are measured, and `sweep_time` how many seconds lie
    between the earliest and the latest. By default both are found from the scans.
    """

    def __init__(
        self, parameters: Parameters | None = None, *, sweep: str = "auto", sweep_time: float = 0.0
    ) -> None:
        if not isinstance(sweep, str) or sweep not in SWEEPS:
            raise ValueError(f"sweep must be one of {', '.join(SWEEPS)}, not {sweep!r}")
        sweep_time = real_number(sweep_time, "sweep_time")
        if not 0 <= sweep_time <= MAX_SWEEP_TIME:
            raise ValueError(f"sweep_time must be 0 to {MAX_SWEEP_TIME:g} s, not {sweep_time}")
        self._segmenter = Segmenter(parameters)
        self._corrector: Any = Corrector(self.parameters, str(sweep), sweep_time)
        self._keeper = Keeper(self.parameters)
        self._line_count = 0
        self._lock = threading.Lock()

    @property
    def parameters(self) -> Parameters:
        return self._segmenter.parameters

    def update(
        self,
        scan: Scan | ArrayLike,
        stamp: float,
        velocity: Sequence[float] | Floats | None = None,
        *,
        circles: bool = False,
        corners: bool = False,
        stages: bool = False,
    ) -> Tracked:
        """Take in a Scan, or (N, 2) points in scan order, whose earliest beam is from `stamp`.

        `velocity` is (vx, vy, yaw rate) in the sensor's frame. Without one, or if the scans
        contradict it, it is estimated. After a ValueError the tracker is as it was.
        """
        with self._lock:
            segmenter = self._correct(scan, stamp, velocity)
            return self._track(segmenter._result(circles, corners, stages))

    def reset(self) -> None:
        """Forget the walls, the motion and the sweep. Ids are still not given again."""
        with self._lock:
            self._corrector.reset()

    def _correct(
        self,
        scan: Scan | ArrayLike,
        stamp: float,
        velocity: Sequence[float] | Floats | None = None,
    ) -> Segmenter:
        """The first half of `update`. It leaves the segments in the segmenter's workspace."""
        stamp = real_number(stamp, "stamp")
        if not math.isfinite(stamp):
            raise ValueError(f"stamp must be a finite time in seconds, not {stamp}")
        given = None if velocity is None else _checked_velocity(velocity)
        corrector, segmenter = self._corrector, self._segmenter
        beams = corrector.beams
        if isinstance(scan, Scan):
            beams.load_scan(scan)
        else:
            beams.load_points(checked_points(scan))
        corrector.correct(stamp, given)
        segmenter._find(beams if corrector.moved else scan)
        return segmenter

    def _track(self, segmentation: Segmentation) -> Tracked:
        """The second half, given the first one's result. The sweep is learnt here."""
        corrector, self._line_count = self._corrector, len(segmentation.lines)
        corrector.learn()
        return Tracked(
            segmentation,
            self._keeper.update(corrector, segmentation),
            corrector.velocity(),
            corrector.source,
            corrector.sweep,
            corrector.sweep_time,
        )

    def _line_ids(self) -> list[int]:
        """For each segment of the last update, the id of its wall, or -1 if that has none yet."""
        ids: list[int] = self._keeper.line_ids()
        return ids + [-1] * (self._line_count - len(ids))

    def _points(self) -> Floats:
        """The corrected (N, 2) points of the last scan, with NaN for beams that are ignored."""
        points: Floats = self._corrector.beams.points()
        return points


def _checked_velocity(velocity: Sequence[float] | Floats) -> list[float]:
    array = real_array(velocity, "velocity")
    values: list[float] = array.tolist()
    if array.shape != (3,) or not all(map(math.isfinite, values)):
        raise ValueError(f"velocity must be three finite numbers (vx, vy, yaw rate), not {values}")
    return values
