"""Prefixes with which the launch files hold a program back until the graph is ready for it.

`waiting rviz COMMAND...` starts RViz in the frame of the first scan. In that frame, and in no
other, RViz draws with no TF tree, and every lidar driver names it differently.

`waiting player TOPIC COMMAND...` starts a bag once the segmentation node listens to the topic. No
fixed delay suits both a desktop and a Raspberry Pi.

If the graph never gets ready, the command starts after a warning.
"""

import os
import signal
import sys
import time
from collections.abc import Callable

import rclpy
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import LaserScan

_PATIENCE = 30.0  # s. A small computer takes several to start a node, and a lidar to spin up.


def rviz(node: Node, program: str, *arguments: str) -> list[str]:
    """Wait for a scan, and return the command with its frame."""
    scans: list[LaserScan] = []
    scan = node.create_subscription(LaserScan, "scan", scans.append, qos_profile_sensor_data)
    node.get_logger().info(f"RViz opens with the first scan on {scan.topic_name}")
    if _wait(node, lambda: bool(scans)):
        return [program, "-f", scans[0].header.frame_id, *arguments]
    node.get_logger().warning("No scan came. Set RViz's Fixed Frame to the scan's frame_id.")
    return [program, *arguments]


def player(node: Node, topic: str, *command: str) -> list[str]:
    """Wait for the segmentation node to subscribe, and return the command."""

    def is_heard() -> bool:
        listeners = node.get_subscriptions_info_by_topic(topic)
        return any(each.node_name == "angular_segmentation" for each in listeners)

    node.get_logger().info(f"The bag starts when the node listens to {topic}")
    if not _wait(node, is_heard):
        node.get_logger().warning(f"The node does not listen to {topic}. Playing all the same.")
    return list(command)


def _wait(node: Node, condition: Callable[[], bool]) -> bool:
    end = time.monotonic() + _PATIENCE
    while not condition() and time.monotonic() < end:
        rclpy.spin_once(node, timeout_sec=0.1)
    return condition()


def main() -> None:
    """Wait, then become the command. Its namespace and remappings apply to the wait too."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Nothing here deserves a traceback.
    kind, *arguments = sys.argv[1:]
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(f"waiting_{kind}", start_parameter_services=False)
    command = (rviz if kind == "rviz" else player)(node, *arguments)
    node.destroy_node()
    rclpy.shutdown()
    os.execvp(command[0], command)


if __name__ == "__main__":
    main()
