"""The parts of the launch files that can be checked with neither launch_ros nor RViz."""

import json
import signal
import sys

import pytest
import yaml
from ament_index_python.packages import get_package_prefix
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserEcho, LaserScan, MultiEchoLaserScan

from testbed.ros.feed import SEGMENTATION, to_cloud
from testbed.ros.harness import ROOT

DISPLAY_OF = {
    "sensor_msgs/msg/LaserScan": "rviz_default_plugins/LaserScan",
    "sensor_msgs/msg/PointCloud2": "rviz_default_plugins/PointCloud2",
    "visualization_msgs/msg/MarkerArray": "rviz_default_plugins/MarkerArray",
}
HELPER = f"{get_package_prefix('angular_segmentation')}/lib/angular_segmentation/launch_helper"
RVIZ = ("rviz", "scan", "echo", "-d", "file")
PLAYER = ("player", "/scan", "echo", "playing")


def test_every_drawable_topic_of_the_node_has_its_display(ros):
    config = yaml.safe_load((ROOT / "config/segmentation.rviz").read_text())
    displays = [each for each in config["Visualization Manager"]["Displays"] if "Topic" in each]
    shown = {f"/robot/{each['Topic']['Value']}": each["Class"] for each in displays}
    enabled = {each["Topic"]["Value"] for each in displays if each["Enabled"]}
    assert {"scan", "line_markers"} <= enabled and not {
        "circle_markers",
        "corner_markers",
    } & enabled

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
    process = ros.run(HELPER, *RVIZ, "--ros-args", "-r", "__ns:=/robot", "-r", "scan:=raw")
    assert process.wait() == 0
    assert "-f base_scan -d file --ros-args -r __ns:=/robot -r scan:=raw\n" in process.log


def test_rviz_looks_down_on_a_depth_cameras_cloud(ros):
    cloud = to_cloud([[0.0, 0.0, 2.0]], frame_id="camera_optical_frame")
    publisher = ros.node.create_publisher(type(cloud), "/cloud", 1)
    ros.node.create_timer(0.1, lambda: publisher.publish(cloud))
    process = ros.run(HELPER, "rviz", "cloud", "echo")
    assert process.wait() == 0
    assert "-f camera_frame\n" in process.log


@pytest.mark.parametrize(
    ("source", "frame", "given"),
    [("scan", "/laser", []), ("scan", "/laser", ["-f", "odom"]), ("echoes", "laser", [])],
)
def test_what_rviz_cannot_draw_is_relayed_while_it_runs(ros, source, frame, given):
    message = LaserScan(ranges=[2.0, 3.0])
    if source == "echoes":
        message = MultiEchoLaserScan(ranges=[LaserEcho(echoes=e) for e in ([0.5, 2.0], [3.0])])
    message.header.frame_id, message.angle_increment, message.range_max = frame, 0.5, 10.0
    publisher = ros.node.create_publisher(type(message), "/robot/raw", 1)
    ros.node.create_timer(0.1, lambda: publisher.publish(message))
    drawn = ros.listen(LaserScan, "/robot/rviz_scan", qos_profile_sensor_data)
    program = ros.folder / "rviz2"
    program.write_text(
        f"#!{sys.executable}\nimport json, signal, sys\n"
        "print(json.dumps(sys.argv[1:]))\nsignal.pause()"
    )
    program.chmod(0o755)

    rules = ["--ros-args", "-r", "__ns:=/robot", "-r", f"{source}:=raw"]
    process = ros.run(HELPER, "rviz", source, program, *given, *rules)
    scan = ros.until(lambda: drawn, "a relayed scan")[0]
    assert (scan.header.frame_id, list(scan.ranges), scan.angle_increment) == ("laser", [2, 3], 0.5)
    process.wait_for_log('"]')
    arguments = json.loads(process.log[process.log.index('["') :].splitlines()[0])
    assert arguments[:2] == (given or ["-f", "laser"])
    assert {each for each in arguments if each.startswith("scan:=")} == {"scan:=rviz_scan"}

    process.stop(signal.SIGKILL)
    ros.until(lambda: not ros.node.count_publishers("/robot/rviz_scan"), "the relay to end")


def test_neither_wait_lasts_for_ever(ros):
    ros.listen(LaserScan, "/scan")  # Not the node.
    helper = ros.folder / "impatient.py"
    helper.write_text(
        "from angular_segmentation.ros.runtime import waiting\n"
        "waiting.PATIENCE = 1.0\nwaiting.main()"
    )
    rviz, player = (ros.run(sys.executable, helper, *each) for each in (RVIZ, PLAYER))
    assert (rviz.wait(), player.wait()) == (0, 0)
    assert "No scan came" in rviz.log and "\n-d file" in rviz.log
    assert "does not listen to /scan" in player.log and "playing" in player.log.splitlines()


def test_the_wait_is_interrupted_quietly(ros):
    process = ros.run(HELPER, *RVIZ)
    process.wait_for_log("first scan on /scan")
    assert process.stop() == -signal.SIGINT
    assert "Traceback" not in process.log


def test_the_player_waits_for_the_node_to_be_active(ros):
    node = ros.start(*SEGMENTATION, {"autostart": False})
    assert node.change_state("configure")
    player = ros.run(HELPER, *PLAYER)
    player.wait_for_log("The bag starts when")
    assert not ros.poll(lambda: "playing" in player.log, 1.0)
    assert node.change_state("activate")
    assert player.wait() == 0
    assert "playing" in player.log and "does not listen" not in player.log
