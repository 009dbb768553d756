"""The lifecycle node that turns laser scans into line segments, circles and corners."""

import time
from contextlib import ExitStack

from rclpy.duration import Duration
from rclpy.publisher import Publisher, PublisherEventCallbacks
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from ..drawing.markers import Drawing, MarkerSettings, draw_circles, draw_corners, draw_lines
from ..node_settings import SEGMENTATION_SETTINGS, WatchdogSettings
from ..parameters import Parameters
from ..scan import Scan
from ..segmenter import Segmenter
from .runtime.diagnostics import Report, Throttle
from .runtime.health import ScanHealth
from .runtime.lifecycle import ManagedNode
from .runtime.process import run
from .wire import messages
from .wire.interfaces import CircleList, CornerList, LineSegmentList

# Best effort in and reliable out match every peer. A queue of one holds only the newest scan.
_SCAN_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_OUTPUT_QOS = QoSProfile(depth=10, reliability=ReliabilityPolicy.RELIABLE)
# rclpy would poll two more handles for each publisher, several times a scan, only to warn of a
# mismatch that the subscriber is told of too.
_NO_EVENTS = PublisherEventCallbacks(use_default_callbacks=False)
_ERASE_TIMEOUT = Duration(seconds=0.1)
_OUTPUTS = {
    "line_segments": LineSegmentList,
    "circles": CircleList,
    "corners": CornerList,
    "line_markers": MarkerArray,
    "circle_markers": MarkerArray,
    "corner_markers": MarkerArray,
}


class SegmentationNode(ManagedNode):
    """Answers each scan on every output topic that has a subscriber."""

    def __init__(self) -> None:
        super().__init__("angular_segmentation", *SEGMENTATION_SETTINGS)
        self._segmenter = Segmenter(self.settings(Parameters))
        self._outputs: dict[str, Publisher] = {}
        self._drawn: dict[str, tuple[Header, list[Drawing]]] = {}
        self._refusals, self._silences = Throttle(10.0), Throttle(60.0)

    def configure(self, undo: ExitStack) -> None:
        undo.callback(self._outputs.clear)
        for topic, message_type in _OUTPUTS.items():
            self._outputs[topic] = self.create_lifecycle_publisher(
                message_type, topic, _OUTPUT_QOS, event_callbacks=_NO_EVENTS
            )
            undo.callback(self.destroy_lifecycle_publisher, self._outputs[topic])

    def activate(self, undo: ExitStack) -> None:
        self._health = ScanHealth()
        undo.callback(self._erase_markers)
        # Only while active: rclpy gates publishers, not subscriptions.
        self._scans = self.create_subscription(LaserScan, "scan", self._on_scan, _SCAN_QOS)
        undo.callback(self.destroy_subscription, self._scans)
        self.get_logger().info(f"Segmenting scans from {self._scans.topic_name}")

    def settings_changed(self, names: set[str]) -> None:
        self._segmenter = Segmenter(self.settings(Parameters))

    def diagnose(self) -> Report:
        topic, timeout = self._scans.topic_name, self.settings(WatchdogSettings).scan_timeout
        report = self._health.report(topic, self.count_publishers(topic), timeout)
        if self._health.is_silent(timeout) and self._silences.allows():
            self.get_logger().warning(report.message)
        return report

    def _on_scan(self, message: LaserScan) -> None:
        began = time.perf_counter()
        try:
            scan = Scan(
                message.ranges,
                message.angle_min,
                message.angle_increment,
                message.range_min,
                message.range_max,
            )
            wanted = {topic for topic, out in self._outputs.items() if out.get_subscription_count()}
            if wanted:
                self._answer(message.header, scan, wanted)
        except Exception as error:  # Whatever one scan does, the next deserves an answer.
            reason = str(error) if isinstance(error, ValueError) else repr(error)
            self._health.refused(message.header.frame_id, reason)
            if self._refusals.allows():
                self.get_logger().warning(f"Refused a scan: {reason}")
        else:
            seconds = time.perf_counter() - began if wanted else None
            self._health.accepted(message.header.frame_id, seconds)

    def _answer(self, header: Header, scan: Scan, wanted: set[str]) -> None:
        style = self.settings(MarkerSettings)
        result = self._segmenter.segment(
            scan,
            circles="circles" in wanted or "circle_markers" in wanted,
            corners="corners" in wanted or "corner_markers" in wanted,
            stages="line_markers" in wanted and style.needs_stages,
        )
        # What a robot steers by goes out before what a person looks at.
        if "line_segments" in wanted:
            self._outputs["line_segments"].publish(
                messages.line_segment_list(header, result.lines, result.labels)
            )
        if "circles" in wanted:
            self._outputs["circles"].publish(messages.circle_list(header, result))
        if "corners" in wanted:
            self._outputs["corners"].publish(messages.corner_list(header, result))
        if "line_markers" in wanted:
            self._draw("line_markers", header, draw_lines(scan, result, style))
        if "circle_markers" in wanted:
            self._draw("circle_markers", header, draw_circles(result, style))
        if "corner_markers" in wanted:
            self._draw("corner_markers", header, draw_corners(result, style))

    def _draw(self, topic: str, header: Header, drawings: list[Drawing]) -> None:
        self._outputs[topic].publish(messages.marker_array(header, drawings))
        self._drawn[topic] = header, drawings

    def _erase_markers(self) -> None:
        drawn, self._drawn = self._drawn, {}
        for topic, (header, drawings) in drawn.items():
            blanks = [Drawing(each.ns, each.type) for each in drawings]
            self._outputs[topic].publish(messages.marker_array(header, blanks))
        # The publishers may be destroyed next, and what is still under way would go with them.
        for topic in drawn:
            self._outputs[topic].wait_for_all_acked(_ERASE_TIMEOUT)


def main() -> int:
    return run(SegmentationNode)


if __name__ == "__main__":
    raise SystemExit(main())
