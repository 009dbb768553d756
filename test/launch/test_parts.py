"""The parts of the launch files that can be checked with neither launch_ros nor RViz."""

import signal
import sys

import yaml
from sensor_msgs.msg import LaserScan

from testbed.ros.feed import SEGMENTATION
from testbed.ros.harness import ROOT

DISPLAY_OF = {
    "sensor_msgs/msg/LaserScan": "rviz_default_plugins/LaserScan",
    "visualization_msgs/msg/MarkerArray": "rviz_default_plugins/MarkerArray",
}
WAITING = (sys.executable, "-m", "angular_segmentation.ros.runtime.waiting")
RVIZ = (*WAITING, "rviz", "echo", "-d", "file")
PLAYER = (*WAITING, "player", "/scan", "echo", "playing")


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


def test_rviz_gets_the_frame_of_the_remapped_scan(ros):
    scan = LaserScan()
    scan.header.frame_id = "base_scan"
    publisher = ros.node.create_publisher(LaserScan, "/robot/raw", 1)
    ros.node.create_timer(0.1, lambda: publisher.publish(scan))
    process = ros.run(*RVIZ, "--ros-args", "-r", "__ns:=/robot", "-r", "scan:=raw")
    assert process.wait() == 0
    assert "-f base_scan -d file --ros-args -r __ns:=/robot -r scan:=raw" in process.log


def test_neither_wait_lasts_for_ever(ros):
    ros.listen(LaserScan, "/scan")  # Not the node.
    rviz, player = ros.run(*RVIZ), ros.run(*PLAYER)
    assert (rviz.wait(), player.wait()) == (0, 0)
    assert "No scan came" in rviz.log and "-d file" in rviz.log.splitlines()
    assert "does not listen to /scan" in player.log and "playing" in player.log.splitlines()


def test_the_wait_is_interrupted_quietly(ros):
    process = ros.run(*RVIZ)
    process.wait_for_log("first scan on /scan")
    assert process.stop() == -signal.SIGINT
    assert "Traceback" not in process.log


def test_the_player_waits_for_the_node_to_be_active(ros):
    node = ros.start(*SEGMENTATION, {"autostart": False})
    assert node.change_state("configure")
    player = ros.run(*PLAYER)
    player.wait_for_log("The bag starts when")
    assert not ros.poll(lambda: "playing" in player.log, 2.0)
    assert node.change_state("activate")
    assert player.wait() == 0
    assert "playing" in player.log and "does not listen" not in player.log
