"""The least that an rclpy node can do for a scan: answer with an empty list."""

import contextlib

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import LaserScan

from angular_segmentation_msgs.msg import LineSegmentList

if __name__ == "__main__":
    rclpy.init()
    node = rclpy.create_node("baseline")
    publisher = node.create_publisher(LineSegmentList, "line_segments", 10)
    node.create_subscription(
        LaserScan,
        "scan",
        lambda scan: publisher.publish(LineSegmentList(header=scan.header)),
        QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT),
    )
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)
