"""A node's `Tracker`: fed with odometry, started afresh when it must be, and reported on."""

from dataclasses import replace

from ...frames import Robot
from ...node_settings import SweepSettings
from ...parameters import Parameters
from ...results import Floats, Segmentation
from ...segmenter import Segmenter
from ...tracked import Tracked, Walls
from ...tracker import Tracker
from .scans import Arrival

_SOURCES = {"given": "odometry", "estimated": "estimated from the scans", "none": "none"}


class Tracking:
    """Keep one for the node's life, so that no wall's id is given again."""

    def __init__(self, parameters: Parameters, sweep: SweepSettings) -> None:
        self._highest_id = 0
        self.tune(parameters, sweep)
        self.start(Robot())

    def tune(self, parameters: Parameters, sweep: SweepSettings) -> None:
        """Start afresh with other settings."""
        self._tracker = Tracker(parameters, sweep=sweep.sweep, sweep_time=sweep.sweep_time)
        self._id_offset = self._highest_id
        self._last: Tracked | None = None

    def start(self, robot: Robot) -> None:
        """Start afresh with the next scan, and take the velocity from `robot`."""
        self._robot = robot
        self._frame: str | None = None
        self._last = None

    def correct(self, scan: Arrival) -> Segmenter:
        """The first half of `Tracker.update`, which is all that the segments need."""
        frame, stamp = scan.header.frame_id, scan.header.seconds
        if frame != self._frame:
            self._frame, self._last = frame, None
            self._tracker.reset()
        velocity = self._robot.velocity(frame, stamp, self._last.sweep_time if self._last else 0.0)
        return self._tracker._correct(scan.geometry, stamp, velocity)

    def leave_as_is(self, scan: Arrival) -> Segmenter:
        """Find a scan's segments with no correction, and tell the tracker nothing of it."""
        segmenter = self._tracker._segmenter
        segmenter._find(scan.geometry)
        return segmenter

    def track(self, result: Segmentation) -> Tracked:
        """The second half. The next scan's correction needs it too."""
        self._last = self._tracker._track(result)
        return self._last

    def skip(self) -> None:
        """Note that a scan went by, so that the diagnostics claim no correction."""
        self._last = None

    def points(self) -> Floats:
        """The last scan's points, corrected."""
        return self._tracker._points()

    def numbered(self, walls: Walls) -> Walls:
        """The walls, with ids above all that were published under earlier settings."""
        ids = walls.id + self._id_offset
        self._highest_id = int(ids.max(initial=self._highest_id))
        return replace(walls, id=ids)

    def values(self) -> dict[str, object]:
        """For the diagnostics, of the last scan."""
        last = self._last
        if last is None:
            return {"Velocity": "none", "Sweep": "unknown"}
        values: dict[str, object] = {"Velocity": _SOURCES[last.velocity_source]}
        if last.velocity_source != "given" and self._robot.has_odometry:
            values["Odometry unused"] = self._robot.odometry_problem or "at odds with the scans"
        return values | {"Sweep": last.sweep, "Sweep time (s)": f"{last.sweep_time:.3f}"}
