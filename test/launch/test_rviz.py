"""What RViz is given, as far as that can be checked without RViz."""

import signal
import sys

import yaml
from sensor_msgs.msg import LaserScan

from ..ros.feed import SEGMENTATION
from ..ros.harness import ROOT

DISPLAY_OF = {
    "sensor_msgs/msg/LaserScan": "rviz_default_plugins/LaserScan",
    "visualization_msgs/msg/MarkerArray": "rviz_default_plugins/MarkerArray",
}
PREFIX = (sys.executable, "-m", "angular_segmentation.ros.scan_frame", "/bin/echo", "-d", "file")


def test_every_drawable_topic_of_the_node_has_its_display(ros):
    config = yaml.safe_load((ROOT / "config/segmentation.rviz").read_text())
    displays = [each for each in config["Visualization Manager"]["Displays"] if "Topic" in each]
    shown = {f"/robot/{each['Topic']['Value']}": each["Class"] for each in displays}
    assert [each["Name"] for each in displays if each["Enabled"]] == ["Scan", "Lines"]

    def drawable():
        topics = ros.node.get_topic_names_and_types()
        return {topic: DISPLAY_OF[kind] for topic, (kind, *_) in topics if kind in DISPLAY_OF}

    ros.start(*SEGMENTATION, namespace="robot").wait_for_state()
    ros.until(lambda: drawable() == shown, f"the node's topics to be {shown}")


def test_the_prefix_passes_on_the_frame_of_the_remapped_scan(ros):
    scan = LaserScan()
    scan.header.frame_id = "base_scan"
    publisher = ros.node.create_publisher(LaserScan, "/robot/raw", 1)
    ros.node.create_timer(0.1, lambda: publisher.publish(scan))
    process = ros.run(*PREFIX, "--ros-args", "-r", "__ns:=/robot", "-r", "scan:=raw")
    assert process.wait() == 0
    assert "-f base_scan -d file --ros-args -r __ns:=/robot -r scan:=raw" in process.log


def test_the_prefix_starts_rviz_even_with_no_scan(ros):
    process = ros.run(*PREFIX)
    assert process.wait() == 0
    assert "No scan came" in process.log
    assert "-d file" in process.log.splitlines()


def test_the_prefix_is_interrupted_quietly(ros):
    process = ros.run(*PREFIX)
    process.wait_for_log("first scan on /scan")
    assert process.stop() == -signal.SIGINT
    assert "Traceback" not in process.log
