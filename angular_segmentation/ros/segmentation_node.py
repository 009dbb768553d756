"""The lifecycle node that turns laser scans into line segments, circles, corners and walls."""

import os
from contextlib import ExitStack
from dataclasses import replace

from visualization_msgs.msg import MarkerArray

from ..drawing.markers import MarkerSettings, WallPainter, draw_circles, draw_corners, draw_lines
from ..frames import moved_walls
from ..node_settings import SEGMENTATION_SETTINGS, InputSettings, SweepSettings, TrackingSettings
from ..parameters import Parameters, describe
from ..tracked import Walls
from .runtime.diagnostics import OK, WARN, Report, Throttle
from .runtime.lifecycle import ManagedNode
from .runtime.odometry import listen_to_robot
from .runtime.outlets import Outlets
from .runtime.process import run
from .runtime.scans import TOPICS, Arrival, ScanSupply
from .runtime.tracking import Tracking
from .wire import messages
from .wire.interfaces import CircleList, CornerList, LineSegmentList, WallList
from .wire.readers import Header

_OUTPUTS = {
    "line_segments": LineSegmentList,
    "circles": CircleList,
    "corners": CornerList,
    "walls": WallList,
    "line_markers": MarkerArray,
    "circle_markers": MarkerArray,
    "corner_markers": MarkerArray,
    "wall_markers": MarkerArray,
}
_WALL_TOPICS = {"walls", "wall_markers"}
_TRACKER_SETTINGS = {each.name for cls in (Parameters, SweepSettings) for each in describe(cls)}


class SegmentationNode(ManagedNode):
    """Answers each scan on every output topic that has a subscriber."""

    def __init__(self) -> None:
        super().__init__("angular_segmentation", *SEGMENTATION_SETTINGS)
        self._tracking = Tracking(self.settings(Parameters), self.settings(SweepSettings))
        self._painter = WallPainter()
        self._wanted: set[str] = set()
        self._frame_problem, self._frame_warnings = "", Throttle(10.0)

    def configure(self, undo: ExitStack) -> None:
        self._outlets = Outlets(self, undo, _OUTPUTS)

    def activate(self, undo: ExitStack) -> None:
        undo.callback(self._outlets.erase_all)
        # Only while active: rclpy gates publishers, not subscriptions.
        self._robot, self._frame_problem = listen_to_robot(self, undo), ""
        self._tracking.start(self._robot)
        self._supply = ScanSupply(self, self._answer, self._inputs())
        undo.callback(self._supply.close)
        self.get_logger().info(f"Segmenting scans from {self._supply.choices}")

    def settings_changed(self, names: set[str]) -> None:
        if names & _TRACKER_SETTINGS:
            self._tracking.tune(self.settings(Parameters), self.settings(SweepSettings))
        if "input" in names and self.state == "active":
            self._supply.choose(self._inputs())

    def diagnose(self) -> Report:
        report = self._supply.diagnose()
        if self._frame_problem and report.level == OK:
            report = replace(report, level=WARN, message=self._frame_problem)
        return replace(report, values={**report.values, **self._tracking.values()})

    def _inputs(self) -> list[str]:
        return [name for name in TOPICS if self.settings(InputSettings).input in (name, "auto")]

    def _answer(self, scan: Arrival) -> bool:
        """Publish what a robot steers by first, and what a person looks at last."""
        out, header, self._frame_problem = self._outlets, scan.header, ""
        # Asking for subscribers takes time, so the last scan's answer stands until these are out.
        if "line_segments" not in self._wanted:
            self._wanted = out.wanted()
        if not self._wanted:
            self._tracking.skip()
            return False
        deskew = self.settings(TrackingSettings).deskew
        segmenter = self._tracking.correct(scan) if deskew else self._tracking.leave_as_is(scan)
        if "line_segments" in self._wanted:
            out.publish(
                "line_segments", messages.line_segment_list(header, segmenter, scan.relabel)
            )
            os.sched_yield()  # The subscriber is often woken on this core, behind the work below.
            self._wanted = out.wanted()

        wanted, style = self._wanted, self.settings(MarkerSettings)
        result = segmenter._result(
            circles="circles" in wanted or "circle_markers" in wanted,
            corners="corners" in wanted or "corner_markers" in wanted,
            stages="line_markers" in wanted and style.needs_stages,
        )
        if "circles" in wanted:
            out.publish("circles", messages.circle_list(header, result))
        if "corners" in wanted:
            out.publish("corners", messages.corner_list(header, result))

        if wanted & _WALL_TOPICS:
            corrected = result if deskew else self._tracking.correct(scan)._result()
            self._publish_walls(header, self._tracking.track(corrected).walls, wanted)
        elif deskew:
            self._tracking.track(result)
        else:
            self._tracking.skip()

        if "line_markers" in wanted:
            points = self._tracking.points() if deskew else scan.geometry
            out.draw("line_markers", header, draw_lines(points, result, style))
        if "circle_markers" in wanted:
            out.draw("circle_markers", header, draw_circles(result, style))
        if "corner_markers" in wanted:
            out.draw("corner_markers", header, draw_corners(result, style))
        return True

    def _publish_walls(self, header: Header, walls: Walls, wanted: set[str]) -> None:
        walls = self._tracking.numbered(walls)
        if frame := self.settings(TrackingSettings).target_frame:
            try:
                walls = moved_walls(walls, self._robot.pose(header.frame_id, frame, header.seconds))
            except ValueError as error:
                self._frame_problem = f"No walls in target_frame {frame!r}: {error}"
                if self._frame_warnings.allows():
                    self.get_logger().warning(self._frame_problem)
                self._outlets.erase("wall_markers")
                return
            header = header._replace(frame_id=frame)
        if "walls" in wanted:
            self._outlets.publish("walls", messages.wall_list(header, walls))
        if "wall_markers" in wanted:
            drawings = self._painter.draw(walls, self.settings(MarkerSettings))
            self._outlets.draw("wall_markers", header, drawings)


def main() -> int:
    return run(SegmentationNode)


if __name__ == "__main__":
    raise SystemExit(main())
