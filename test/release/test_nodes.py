"""The released executables run with the released parameter files, on the released topics."""

import copy
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import yaml

from testbed import interface
from testbed.interface import breaks

pytestmark = pytest.mark.usefixtures("needs_ros")

# Changed in the released file, to show that it is read. The driver must not open a real port.
FILES = {
    "segmentation_node": ("segmentation.yaml", {"min_length": 0.75}),
    "xv11_node": ("xv11.yaml", {"autostart": False}),
}


def executable(name):
    """Where `ros2 run` looks for it."""
    from ament_index_python.packages import get_package_prefix

    return Path(get_package_prefix("angular_segmentation"), "lib/angular_segmentation", name)


def start(ros, program, name, *arguments):
    from testbed.ros.harness import NodeProcess

    return NodeProcess(ros, [executable(program), "--ros-args", *arguments], None, name)


@pytest.mark.parametrize("program", ["segmentation_node", "xv11_node", "wall_follower"])
def test_topics_and_parameters(ros, v1, released, program):
    node, arguments = released["nodes"][program], []
    if program in FILES:
        name, changes = FILES[program]
        content = yaml.safe_load((v1 / name).read_text())
        content["/**"]["ros__parameters"] |= changes
        (ros.folder / name).write_text(yaml.safe_dump(content))
        arguments = ["--params-file", ros.folder / name]
        for key, value in changes.items():
            node["parameters"][key]["default"] = repr(value)
    process = start(ros, program, node["name"], *arguments)
    assert not breaks(node["parameters"], interface.parameters(process, node["parameters"]))
    if program == "xv11_node":
        assert process.change_state("configure")

    def missing():
        return breaks(node["topics"], interface.topics(ros.node, node["name"]))

    ros.poll(lambda: not missing(), 60.0)
    assert not missing()
    assert process.stop() == 0
    assert "Unknown parameter" not in process.log


def test_a_remapped_topic_and_a_narrowed_parameter_are_noticed(ros, released):
    node = released["nodes"]["wall_follower"]
    process = start(ros, "wall_follower", node["name"], "-r", "cmd_vel:=drive")
    ros.until(lambda: ros.node.count_publishers("/drive"), "the remapped topic")
    now = interface.topics(ros.node, node["name"])
    assert "/publishes/cmd_vel is gone" in breaks(node["topics"], now)

    wider = copy.deepcopy(node["parameters"])
    wider["speed"]["high"], wider["distance"]["low"] = 1e9, -1.0
    wider["side"]["choices"].append("above")
    wider["stamped"]["settable"] = True
    assert len(breaks(wider, interface.parameters(process, wider))) == 4


def test_a_bad_parameter_ends_the_node_with_status_2(ros):
    process = start(ros, "segmentation_node", "angular_segmentation", "-p", "min_length:=-1.0")
    assert process.wait() == 2


def test_the_emulators_flags(released):
    usage = subprocess.check_output([executable("xv11_emulator"), "--help"], text=True)
    assert not breaks(released["flags"]["xv11_emulator"], interface.flags(usage))


def test_the_demos_flags(released):
    pytest.importorskip("rosbags", reason="the demo needs the offline tool's libraries")
    command = [sys.executable, "-m", "angular_segmentation.demo", "--help"]
    usage = subprocess.check_output(command, text=True)
    assert not breaks(released["flags"]["demo"], interface.flags(usage))


def test_the_released_bag_is_read_with_todays_messages(v1):
    from rclpy.serialization import deserialize_message

    from angular_segmentation_msgs import msg

    query = "SELECT name, data FROM messages JOIN topics ON topic_id = topics.id"
    query += " ORDER BY timestamp DESC"
    uri = f"{(v1 / 'lines_bag/lines_bag.db3').as_uri()}?immutable=1"
    with closing(sqlite3.connect(uri, uri=True)) as database:
        first = dict(database.execute(query))
    scan = json.loads((v1 / "lines.jsonl").read_text().splitlines()[0])
    for topic, kind, key in (
        ("line_segments", msg.LineSegmentList, "lines"),
        ("circles", msg.CircleList, "circles"),
        ("corners", msg.CornerList, "corners"),
    ):
        rows = getattr(deserialize_message(first[f"/{topic}"], kind), topic)
        for row, expected in zip(rows, scan[key], strict=True):
            for field, value in expected.items():
                np.testing.assert_allclose(getattr(row, field), value, rtol=1e-6, err_msg=field)
