"""Sends scans to a segmentation node, one at a time, and collects its answers."""

import array
import itertools

import numpy as np
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import LaserScan
from visualization_msgs.msg import MarkerArray

from angular_segmentation import Scan
from angular_segmentation_msgs.msg import CircleList, CornerList, LineSegmentList

from .harness import DEADLINE

SEGMENTATION = ("angular_segmentation.ros.segmentation_node", "angular_segmentation")
OUTPUTS = {
    "line_segments": LineSegmentList,
    "circles": CircleList,
    "corners": CornerList,
    "line_markers": MarkerArray,
    "circle_markers": MarkerArray,
    "corner_markers": MarkerArray,
}
GEOMETRY = ("angle_min", "angle_increment", "range_min", "range_max")
_tokens = itertools.count()


def to_message(scan, stamp=0, frame_id="laser", **changes):
    """A LaserScan, rounded to float32 as it will arrive. `stamp` is in nanoseconds."""
    fields = {name: getattr(scan, name) for name in GEOMETRY}
    fields["angle_max"] = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1)
    ranges = np.asarray(changes.pop("ranges", scan.ranges), np.float32)
    message = LaserScan(**{name: float(np.float32(v)) for name, v in (fields | changes).items()})
    message.ranges = array.array("f", ranges.tobytes())
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp, 10**9)
    message.header.frame_id = frame_id
    return message


def to_scan(message):
    return Scan(message.ranges, *(getattr(message, name) for name in GEOMETRY))


def assert_rows_equal(messages, table):
    """Assert that each field of each message is that of a row of a result's table."""
    assert len(messages) == len(table)
    for row, message in enumerate(messages):
        for name in message.get_fields_and_field_types():
            expected = np.ravel(getattr(table, name)[row]).astype(np.float32)
            np.testing.assert_array_equal(np.ravel(getattr(message, name)), expected, name)


def assert_same_lines(answer, result):
    assert_rows_equal(answer.line_segments, result.lines)
    np.testing.assert_array_equal(answer.labels, result.labels)


class Feed:
    """A publisher of `scan` and subscribers to `topics`, whose inboxes hold serialised messages."""

    def __init__(self, ros, topics=("line_segments",), namespace="", qos=10, scan="scan"):
        self.ros = ros
        prefix = f"/{namespace}/" if namespace else "/"
        self.publisher = ros.node.create_publisher(LaserScan, prefix + scan, qos)
        self.inboxes = {t: ros.listen(OUTPUTS[t], prefix + t, raw=True) for t in topics}

    def connect(self):
        """Send empty scans until every topic answers the latest, which leaves none under way."""

        def attempt():
            token = f"<probe {next(_tokens)}>"
            self.publisher.publish(to_message(Scan([], 0, 0), frame_id=token))
            inboxes = self.inboxes.values()
            return self.ros.poll(
                lambda: all(i and token.encode() in i[-1] for i in inboxes), next(wait)
            )

        wait = (min(0.02 * 1.5**attempts, 5.0) for attempts in itertools.count())
        self.ros.until(attempt, "the node's first answers")
        for inbox in self.inboxes.values():
            inbox.clear()
        return self

    def send(self, message, timeout=DEADLINE):
        """Publish a scan once, and return the next serialised message of each topic."""
        self.publisher.publish(message)
        return self.receive(timeout)

    def receive(self, timeout=DEADLINE):
        self.ros.until(lambda: all(self.inboxes.values()), "an answer on each topic", timeout)
        return {topic: inbox.pop(0) for topic, inbox in self.inboxes.items()}

    def ask(self, message):
        """Publish a scan once, and return the next message of each topic."""
        return decode(self.send(message))

    def lines(self, message):
        """The LineSegmentList that answers a scan."""
        answer = self.ask(message)["line_segments"]
        assert answer.header == message.header
        return answer


def decode(answers):
    return {topic: deserialize_message(raw, OUTPUTS[topic]) for topic, raw in answers.items()}
