"""A launch prefix that starts RViz in the frame of the first scan.

In that frame, and in no other, RViz draws with no TF tree. Every lidar driver names it differently.
"""

import os
import signal
import sys
import time

import rclpy
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import LaserScan

_PATIENCE = 15.0  # s. A lidar that spins up, or a bag's delay, takes a few.


def first_frame(arguments: list[str]) -> str:
    """The frame of the first scan on `scan`, as `arguments` remap it, or "" if none comes."""
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("scan_frame", start_parameter_services=False)
    scans: list[LaserScan] = []
    scan = node.create_subscription(LaserScan, "scan", scans.append, qos_profile_sensor_data)
    node.get_logger().info(f"RViz opens with the first scan on {scan.topic_name}")
    end = time.monotonic() + _PATIENCE
    while not scans and time.monotonic() < end:
        rclpy.spin_once(node, timeout_sec=0.1)
    if not scans:
        node.get_logger().warning("No scan came. Set RViz's Fixed Frame to the scan's frame_id.")
    node.destroy_node()
    rclpy.shutdown()
    return str(scans[0].header.frame_id) if scans else ""


def main() -> None:
    """Become the command on the command line."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Nothing here deserves a traceback.
    program, *arguments = sys.argv[1:]
    frame = first_frame(arguments)
    os.execv(program, [program, *(["-f", frame] if frame else []), *arguments])


if __name__ == "__main__":
    main()
