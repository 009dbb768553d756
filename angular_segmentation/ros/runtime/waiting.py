"""`launch_helper`: prefixes with which the launch files hold a program until the graph is ready.

`rviz INPUT COMMAND...` starts RViz in the frame of the first scan, cloud or echoes, unless it is
given one. In that frame, and in no other, RViz draws with no TF tree, and every lidar driver names
it differently.

`relay INPUT` runs beside RViz, and republishes what that cannot draw. It has no display for echoes,
and its display for scans hands tf2 their frame as it is, which refuses ROS 1's leading slash.

`player TOPIC COMMAND...` starts a bag once the segmentation node listens to the topic. No fixed
delay suits both a desktop and a Raspberry Pi.

If the graph never gets ready, the command starts after a warning.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import rclpy
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import LaserScan, MultiEchoLaserScan, PointCloud2

from ...clouds import from_cloud, from_echoes

PATIENCE = 30.0  # s. A small computer takes several to start a node, and a lidar to spin up.
_TYPES = {"scan": LaserScan, "cloud": PointCloud2, "echoes": MultiEchoLaserScan}
_RELAYED = "rviz_scan"


def rviz(node: Node, source: str, program: str, *arguments: str) -> list[str]:
    """Return the command with a frame, and with a relay unless the input is known to need none."""
    frame = None if "-f" in arguments else _first_frame(node, source)
    command = [program, *(["-f", frame.lstrip("/")] if frame else []), *arguments]
    if source == "cloud" or (source == "scan" and frame and not frame.startswith("/")):
        return command
    relay = [sys.executable, sys.argv[0], "relay", source, str(os.getpid()), *arguments]
    subprocess.Popen(relay)
    rule = f"scan:={_RELAYED}"
    # Of two rules for one name, the first holds.
    return [
        *(rule if part.startswith("scan:=") else part for part in command),
        "--ros-args",
        "-r",
        rule,
    ]


def relay(node: Node, source: str, parent: str, *ros_arguments: str) -> list[str]:
    """Republish the input as scans that RViz draws, for as long as the parent process lives."""
    publisher = node.create_publisher(LaserScan, _RELAYED, qos_profile_sensor_data)

    def republish(message: Any) -> None:
        try:
            scan = message if source == "scan" else _chosen_echoes(message)
        except ValueError:
            return  # The node says what is wrong with it.
        scan.header.frame_id = scan.header.frame_id.lstrip("/")
        publisher.publish(scan)

    node.create_subscription(_TYPES[source], source, republish, qos_profile_sensor_data)
    while os.getppid() == int(parent):
        rclpy.spin_once(node, timeout_sec=0.2)
    return []


def player(node: Node, topic: str, *command: str) -> list[str]:
    """Wait for the segmentation node to subscribe, and return the command."""

    def is_heard() -> bool:
        listeners = node.get_subscriptions_info_by_topic(topic)
        return any(each.node_name == "angular_segmentation" for each in listeners)

    node.get_logger().info(f"The bag starts when the node listens to {topic}")
    if not _wait(node, is_heard):
        node.get_logger().warning(f"The node does not listen to {topic}. Playing all the same.")
    return list(command)


def _first_frame(node: Node, source: str) -> str | None:
    messages: list[Any] = []
    inlet = node.create_subscription(
        _TYPES[source], source, messages.append, qos_profile_sensor_data
    )
    node.get_logger().info(f"RViz opens with the first scan on {inlet.topic_name}")
    if not _wait(node, lambda: bool(messages)):
        node.get_logger().warning("No scan came. Set RViz's Fixed Frame to the scan's frame_id.")
        return None
    if source == "cloud":
        with suppress(ValueError):  # From above a camera's optical frame, walls are seen edge-on.
            return from_cloud(messages[0]).frame_id
    return str(messages[0].header.frame_id)


def _chosen_echoes(message: MultiEchoLaserScan) -> LaserScan:
    shared = LaserScan.get_fields_and_field_types().keys() - {"ranges", "intensities"}
    ranges = from_echoes(message).ranges.tolist()
    return LaserScan(ranges=ranges, **{name: getattr(message, name) for name in shared})


def _wait(node: Node, condition: Callable[[], bool]) -> bool:
    end = time.monotonic() + PATIENCE
    while not condition() and time.monotonic() < end:
        rclpy.spin_once(node, timeout_sec=0.1)
    return condition()


def main() -> None:
    """Wait, then become the command. Its namespace and remappings apply to the wait too."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Nothing here deserves a traceback.
    jobs: dict[str, Callable[..., list[str]]] = {"rviz": rviz, "relay": relay, "player": player}
    if len(sys.argv) < 4 or sys.argv[1] not in jobs:
        sys.exit(__doc__)
    job, *arguments = sys.argv[1:]
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(f"waiting_{job}", start_parameter_services=False)
    command = jobs[job](node, *arguments)
    node.destroy_node()
    rclpy.shutdown()
    if command:
        os.execvp(command[0], command)
