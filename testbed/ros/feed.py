"""Sends scans to a segmentation node, one at a time, and collects its answers."""

import array
import itertools
import math
import struct

import numpy as np
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import LaserEcho, LaserScan, MultiEchoLaserScan, PointCloud2, PointField
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from angular_segmentation import Scan
from angular_segmentation_msgs.msg import CircleList, CornerList, LineSegmentList, WallList

from .harness import DEADLINE

SEGMENTATION = ("angular_segmentation.ros.segmentation_node", "angular_segmentation")
OUTPUTS = {
    "line_segments": LineSegmentList,
    "circles": CircleList,
    "corners": CornerList,
    "walls": WallList,
    "line_markers": MarkerArray,
    "circle_markers": MarkerArray,
    "corner_markers": MarkerArray,
    "wall_markers": MarkerArray,
}
GEOMETRY = ("angle_min", "angle_increment", "range_min", "range_max")
_tokens = itertools.count(1000)  # ns; above any count of markers that precedes a stamp


def to_message(scan, stamp=0, frame_id="laser", **changes):
    """A LaserScan, rounded to float32 as it will arrive. `stamp` is in nanoseconds."""
    fields = {name: getattr(scan, name) for name in GEOMETRY}
    fields["time_increment"] = getattr(scan, "time_increment", 0.0)
    fields["angle_max"] = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1)
    ranges = np.asarray(changes.pop("ranges", scan.ranges), np.float32)
    message = LaserScan(**{name: float(np.float32(v)) for name, v in (fields | changes).items()})
    message.ranges = array.array("f", ranges.tobytes())
    return stamped(message, stamp, frame_id)


def to_cloud(points, stamp=0, frame_id="laser"):
    """A PointCloud2 of (N, 3) points, with four bytes of padding as most drivers have."""
    padded = np.zeros((len(points), 4), np.float32)
    padded[:, :3] = points
    fields = [
        PointField(name=name, offset=4 * axis, datatype=PointField.FLOAT32, count=1)
        for axis, name in enumerate("xyz")
    ]
    message = PointCloud2(height=1, width=len(points), point_step=16, row_step=padded.nbytes)
    message.fields, message.data = fields, array.array("B", padded.tobytes())
    return stamped(message, stamp, frame_id)


def to_echoes(scan, beams):
    """A MultiEchoLaserScan like a LaserScan, with a list of ranges for each beam."""
    fields = {name: getattr(scan, name) for name in ("header", "time_increment", *GEOMETRY)}
    return MultiEchoLaserScan(ranges=[LaserEcho(echoes=each) for each in beams], **fields)


def to_odometry(velocity, stamp=0, pose=(0.0, 0.0, 0.0), frame_id="odom", child="base_link"):
    """An Odometry from vx, vy and yaw rate, and x, y and heading."""
    message = Odometry(child_frame_id=child)
    twist, at = message.twist.twist, message.pose.pose
    twist.linear.x, twist.linear.y, twist.angular.z = map(float, velocity)
    at.position.x, at.position.y, heading = map(float, pose)
    at.orientation.z, at.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
    return stamped(message, stamp, frame_id)


def publish_mounts(ros, *links):
    """Latch each (parent, child, position, quaternion) on /tf_static, by its own publisher."""
    for parent, child, position, quaternion in links:
        link = stamped(TransformStamped(child_frame_id=child), 0, parent)
        shift, turn = link.transform.translation, link.transform.rotation
        shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w = map(
            float, (*position, *quaternion)
        )
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        ros.node.create_publisher(TFMessage, "/tf_static", latched).publish(
            TFMessage(transforms=[link])
        )


def stamped(message, stamp, frame_id):
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp, 10**9)
    message.header.frame_id = frame_id
    return message


def to_scan(message):
    fields = (getattr(message, name) for name in GEOMETRY)
    return Scan(message.ranges, *fields, time_increment=message.time_increment)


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

    def __init__(
        self, ros, topics=("line_segments",), namespace="", qos=10, scan="scan", kind=LaserScan
    ):
        self.ros = ros
        prefix = f"/{namespace}/" if namespace else "/"
        self.publisher = ros.node.create_publisher(kind, prefix + scan, qos)
        self.inboxes = {t: ros.listen(OUTPUTS[t], prefix + t, raw=True) for t in topics}

    def connect(self, frame_id="<probe>", stamp=0):
        """Send empty scans until every topic answers the latest, which leaves none under way."""

        def attempt():
            scan = stamped(self.publisher.msg_type(), stamp + next(_tokens), frame_id)
            self.publisher.publish(scan)
            token = struct.pack("<iI", scan.header.stamp.sec, scan.header.stamp.nanosec)
            inboxes = self.inboxes.values()
            return self.ros.poll(
                lambda: all(i and token in i[-1][:16] for i in inboxes), next(wait)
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
