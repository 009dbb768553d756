"""The lifecycle node that tells Nav2's docking server where the dock is."""

import math
from contextlib import ExitStack
from dataclasses import replace

from geometry_msgs.msg import PoseStamped
from visualization_msgs.msg import MarkerArray

from ..approach import Approach
from ..docking import DockFinder, DockPose
from ..drawing.dock_markers import draw_docks
from ..node_settings import SweepSettings, WatchdogSettings
from ..outline import DockSettings
from ..parameters import Parameters
from .runtime.diagnostics import OK, Report
from .runtime.lifecycle import ManagedNode
from .runtime.odometry import listen_to_robot
from .runtime.outlets import Outlets
from .runtime.process import run
from .runtime.scans import Arrival, ScanSupply
from .runtime.tracking import Tracking
from .wire.readers import Header

DOCK_SETTINGS = (DockSettings, SweepSettings, WatchdogSettings)
_POSE, _MARKERS = "detected_dock_pose", "dock_markers"


class DockNode(ManagedNode):
    """Publishes a pose for each scan that shows the dock, and none for any other."""

    def __init__(self) -> None:
        super().__init__("dock", *DOCK_SETTINGS)
        self._tracking = Tracking(Parameters(), self.settings(SweepSettings))
        self._view: tuple[str, bool] | None = None
        self._pose: DockPose | None = None
        self._heard = False

    def configure(self, undo: ExitStack) -> None:
        self.settings(DockSettings).corners()
        self._outlets = Outlets(self, undo, {_POSE: PoseStamped, _MARKERS: MarkerArray})

    def activate(self, undo: ExitStack) -> None:
        undo.callback(self._outlets.erase_all)
        self._robot, self._view, self._pose = listen_to_robot(self, undo), None, None
        self._tracking.start(self._robot)
        self._supply = ScanSupply(self, self._answer)
        undo.callback(self._supply.close)
        self.get_logger().info(f"Looking for the dock in scans from {self._supply.topic}")

    def settings_changed(self, names: set[str]) -> None:
        if "outline" in names:
            self.settings(DockSettings).corners()
            self._view = None
        if names & {"sweep", "sweep_time"}:
            self._tracking.tune(Parameters(), self.settings(SweepSettings))

    def diagnose(self) -> Report:
        report, pose = self._supply.diagnose(), self._pose
        values = {**report.values, **self._tracking.values()}
        if report.level != OK or self._view is None:
            return replace(report, values=values)
        values["Subscribed"] = "yes" if self._heard else "no"
        values["Other docks in view"] = len(self._approach.others)
        if pose:
            values["Distance (m)"] = f"{math.hypot(pose.x, pose.y):.3f}"
            values["Yaw (degrees)"] = f"{math.degrees(pose.yaw):.1f}"
        # A robot spends most of its time away from its dock, so that is no fault.
        return replace(report, message="Dock in view" if pose else "No dock in view", values=values)

    def _answer(self, scan: Arrival) -> bool:
        """Work even if nobody listens: the sweep is best learnt on the way to the dock."""
        header, wanted, self._pose = scan.header, self._outlets.wanted(), None
        self._face(header.frame_id)
        # With subscribe_toggle, the server subscribes at the staging pose of the dock it means.
        if _POSE in wanted and not self._heard:
            self._approach.release()
        self._heard = _POSE in wanted

        result = self._tracking.correct(scan)._result()
        points, tracked = self._tracking.points(), self._tracking.track(result)
        self._pose = self._approach.update(scan.geometry, points, header.seconds, tracked)
        if self._pose and self._heard:
            self._outlets.publish(_POSE, _pose_stamped(header, self._pose))
        if _MARKERS in wanted:
            drawings = draw_docks(self._approach.finder.outline, self._pose, self._approach.others)
            self._outlets.draw(_MARKERS, header, drawings)
        return True

    def _face(self, frame: str) -> None:
        """Start afresh for another sensor. One that hangs upside down sees the dock mirrored."""
        view = frame, self._robot.is_upside_down(frame)
        if view != self._view:
            corners = self.settings(DockSettings).corners() * (1, -1 if view[1] else 1)
            self._view, self._approach = view, Approach(DockFinder(corners))


def _pose_stamped(header: Header, pose: DockPose) -> PoseStamped:
    message = PoseStamped()
    stamp, position, rotation = (
        message.header.stamp,
        message.pose.position,
        message.pose.orientation,
    )
    stamp.sec, stamp.nanosec = header.stamp.sec, header.stamp.nanosec
    message.header.frame_id = header.frame_id
    position.x, position.y = pose.x, pose.y
    rotation.z, rotation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)
    return message


def main() -> int:
    return run(DockNode)


if __name__ == "__main__":
    raise SystemExit(main())
