"""The launch files under the real `ros2 launch`."""

import json
import os
import shutil
import sys

import numpy as np
import psutil
import pytest

pytest.importorskip("launch_ros", reason="needs launch_ros, which is not among the ROS 2 wheels")

from sensor_msgs.msg import LaserScan, PointCloud2

import angular_segmentation
from angular_segmentation.simulation import observations
from angular_segmentation_msgs.msg import LineSegmentList
from testbed.ros.feed import Feed, to_cloud, to_message
from testbed.ros.launching import assert_ends_cleanly, launch

SCAN = next(observations("room", "xv11_360", 1, seed=0)).scan


@pytest.fixture
def rviz(tmp_path):
    """An environment whose `rviz2` prints its arguments, for there may be no display."""
    index = tmp_path / "share/ament_index/resource_index/packages/rviz2"
    program = tmp_path / "lib/rviz2/rviz2"
    for folder in (index.parent, program.parent, tmp_path / "share/rviz2"):
        folder.mkdir(parents=True)
    index.touch()
    program.write_text(f"#!{sys.executable}\nimport json, sys\nprint(json.dumps(sys.argv[1:]))\n")
    program.chmod(0o755)
    return {"AMENT_PREFIX_PATH": f"{tmp_path}:{os.environ['AMENT_PREFIX_PATH']}"}


def rviz_arguments(process):
    process.wait_for_log('segmentation.rviz"')
    [line] = (line for line in process.log.splitlines() if 'segmentation.rviz"' in line)
    arguments = json.loads(line[line.index('["') :])
    assert os.path.isfile(arguments[arguments.index("-d") + 1])
    return arguments


def test_segmentation_answers_with_no_argument(ros):
    process = launch(ros, "segmentation")
    assert Feed(ros).connect().lines(to_message(SCAN)).line_segments
    assert process.get("use_sim_time") is False
    assert_ends_cleanly(process, 1)


def test_namespace_and_scan_topic(ros):
    launch(ros, "segmentation", "front/angular_segmentation", namespace="front", scan_topic="raw")
    feed = Feed(ros, namespace="front", scan="raw").connect()
    assert feed.lines(to_message(SCAN)).line_segments


@pytest.mark.parametrize("section", ["/**", "angular_segmentation", "/angular_segmentation"])
def test_arguments_override_the_parameter_file(ros, section):
    file = ros.folder / "my robot.yaml"
    file.write_text(f"{section}:\n  ros__parameters: {{min_length: 0.75, autostart: true}}\n")
    node = launch(ros, "segmentation", params_file=file, autostart="false", use_sim_time="True")
    node.wait_for_log("lifecycle manager")
    assert node.state() == "unconfigured"
    assert (node.get("min_length"), node.get("use_sim_time")) == (0.75, True)


def test_the_parameter_file_holds_where_no_argument_is_given(ros):
    file = ros.folder / "robot.yaml"
    file.write_text("/**:\n  ros__parameters: {autostart: false, use_sim_time: true}\n")
    node = launch(ros, "segmentation", params_file=file)
    assert (node.get("autostart"), node.get("use_sim_time")) == (False, True)


@pytest.mark.parametrize(
    ("file", "name"),
    [("segmentation", "params_file"), ("xv11", "xv11_params_file"), ("replay", "bag")],
)
def test_a_missing_file_stops_the_launch(ros, file, name):
    process = launch(ros, file, namespace=ros.folder.name, **{name: "/no/such/file"})
    assert process.wait() != 0
    assert f"{name}: /no/such/file does not exist" in process.log
    marker = f"__ns:=/{ros.folder.name}"
    orphans = (
        each for each in psutil.process_iter(["cmdline"]) if marker in (each.info["cmdline"] or [])
    )
    assert not list(orphans)


def test_respawn_restarts_a_killed_node(ros):
    process = launch(ros, "segmentation", respawn="true").wait_for_state()
    os.kill(int(process.log.split("process started with pid [")[1].split("]")[0]), 9)
    ros.until(lambda: process.log.count("process started") == 2, "the restart")
    assert Feed(ros).connect().lines(to_message(SCAN)).line_segments


def test_rviz_opens_in_the_frame_of_the_scan(ros, rviz):
    process = launch(ros, "segmentation", env=rviz, rviz="true", namespace="a", scan_topic="/raw")
    publisher = ros.node.create_publisher(LaserScan, "/raw", 1)
    ros.node.create_timer(0.1, lambda: publisher.publish(to_message(SCAN, frame_id="base_scan")))
    arguments = rviz_arguments(process)
    assert arguments[arguments.index("-f") + 1] == "base_scan"
    assert {"__ns:=/a", "scan:=/raw"} <= set(arguments)


def test_rviz_opens_at_once_in_a_given_frame(ros, rviz):
    process = launch(ros, "segmentation", env=rviz, rviz="true", fixed_frame="/odom")
    arguments = rviz_arguments(process)
    assert arguments[arguments.index("-f") + 1] == "odom"


def test_a_cloud_in_place_of_the_scan(ros, rviz):
    arguments = {"cloud_topic": "/points", "odom_topic": "/wheels", "deskew": "false"}
    process = launch(ros, "segmentation", env=rviz, rviz="true", target_frame="2", **arguments)
    answers = ros.listen(LineSegmentList, "/line_segments")
    publisher = ros.node.create_publisher(PointCloud2, "/points", 1)
    cloud = to_cloud(np.pad(SCAN.points(), [(0, 0), (0, 1)]), frame_id="/velodyne")
    ros.node.create_timer(0.1, lambda: publisher.publish(cloud))
    ros.until(lambda: answers and answers[-1].line_segments, "walls")
    assert [process.get(name) for name in ("input", "deskew", "target_frame")] == [
        "cloud",
        False,
        "2",
    ]
    arguments = rviz_arguments(process)
    assert arguments[:2] == ["-f", "velodyne"] and "cloud:=/points" in arguments


def test_two_inputs_stop_the_launch(ros):
    process = launch(ros, "segmentation", cloud_topic="a", echoes_topic="b")
    assert process.wait() != 0
    assert "one of them, not both" in process.log


def test_uncompiled_source_in_the_working_directory_does_no_harm(ros, rviz, tmp_path, monkeypatch):
    [source] = angular_segmentation.__path__
    shutil.copytree(
        source, tmp_path / "angular_segmentation", ignore=shutil.ignore_patterns("*.so")
    )
    monkeypatch.chdir(tmp_path)
    process = launch(ros, "xv11", env=rviz, emulator="true", rviz="true")
    assert rviz_arguments(process)[:2] == ["-f", "laser"]


def test_xv11_on_the_emulator_leaves_the_real_motor_alone(ros):
    answers = ros.listen(LineSegmentList, "/robot/line_segments")
    arguments = {"emulator": "true", "namespace": "robot", "frame_id": "2", "motor": "pwm"}
    driver = launch(ros, "xv11", "robot/xv11", **arguments)
    ros.until(lambda: answers and len(answers[-1].line_segments) >= 4, "walls")
    assert answers[-1].header.frame_id == "2"
    assert driver.get("motor") == "none"
    assert_ends_cleanly(driver, 3)


def test_xv11_on_a_port(ros):
    port = ros.folder / "lidar"
    ros.run(sys.executable, "-m", "angular_segmentation.xv11.emulator", "--port", port)
    answers = ros.listen(LineSegmentList, "/line_segments")
    process = launch(ros, "xv11", serial_port=port, scan_topic="neato")
    ros.until(lambda: answers and answers[-1].line_segments, "walls")
    ros.until(lambda: ros.node.count_publishers("/neato"), "the remapped scan topic")
    assert_ends_cleanly(process, 2)
