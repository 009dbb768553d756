"""The bags that `extract` writes."""

import os
from pathlib import Path

import numpy as np
import pytest
import yaml
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import Reader

from testbed.samples import START, assert_same, read

from .conftest import SCANS

LINE_TOPICS = ["/line_segments", "/line_markers"]
OTHER_TOPICS = ["/circles", "/circle_markers", "/corners", "/corner_markers"]
PARTS = {"/line_segments": "lines", "/circles": "circles", "/corners": "corners"}


@pytest.fixture
def deserialize():
    """Reads a bag's messages as ROS 2 does, with the types that colcon generated."""
    if os.environ.get("CI") != "true":
        pytest.importorskip("rclpy", reason="needs ROS 2: run the tests through scripts/run")
    from importlib import import_module

    from rclpy.serialization import deserialize_message

    def messages(path):
        found = {}
        with Reader(path) as reader:
            for connection, _, data in reader.messages():
                module, _, name = connection.msgtype.replace("/", ".").rpartition(".")
                message = deserialize_message(bytes(data), getattr(import_module(module), name))
                found.setdefault(connection.topic, []).append(message)
        return found

    return messages


@pytest.mark.parametrize(
    "output", ["out.mcap", "OUT.DB3", "out", "out --format mcap", "50%25#1?.db3", "a#b"]
)
def test_the_scans_come_back(tool, bag, output):
    assert tool("extract", bag, "-o", *output.split()) == (0, "", "")
    found, damage = read(Path(output.split()[0]))
    assert damage == ""
    assert_same(found, SCANS)
    assert found[0].received == START + 7
    assert [path.name for path in Path().iterdir()] == output.split()[:1]


@pytest.mark.parametrize("output", ["out.mcap", "out"])
def test_rclpy_reads_what_was_found(tool, bag, deserialize, output):
    options = "--circles", "--corners", "-p", "marker_points:=angular_cluster"
    records = tool("extract", bag, *options).records
    assert tool("extract", bag, "-o", output, *options).status == 0
    topics = deserialize(Path(output))
    assert sorted(topics) == sorted(["/scan", *LINE_TOPICS, *OTHER_TOPICS])
    for number, record in enumerate(records):
        scan = topics["/scan"][number]
        np.testing.assert_array_equal(scan.ranges, SCANS[number].ranges)
        for topic, part in PARTS.items():
            message = topics[topic][number]
            assert message.header == scan.header
            for feature, expected in zip(getattr(message, topic[1:]), record[part], strict=True):
                assert set(feature.get_fields_and_field_types()) == set(expected)
                for name, value in expected.items():
                    np.testing.assert_array_equal(getattr(feature, name), np.float32(value))
        labels = np.array(topics["/line_segments"][number].labels)
        counts = [line["point_count"] for line in record["lines"]]
        assert (len(labels), np.bincount(labels[labels >= 0]).tolist()) == (681, counts)
        lines, points = topics["/line_markers"][number].markers
        ends = [line[end] for line in record["lines"] for end in ("start", "end")]
        assert [[point.x, point.y] for point in lines.points] == ends
        assert (lines.header, lines.type, lines.pose.orientation.w) == (scan.header, 5, 1)
        assert len(points.colors) == len(points.points) > 600


def test_points_become_a_cloud(tool, deserialize):
    Path("wall.csv").write_text("x_m,y_m\n" + "".join(f"2,{y / 50}\n" for y in range(50)))
    assert tool("extract", "wall.csv", "-o", "out.mcap", "-p", "marker_points=segment").status == 0
    topics = deserialize(Path("out.mcap"))
    [cloud], [lines] = topics["/points"], topics["/line_segments"]
    assert [(field.name, field.offset) for field in cloud.fields] == [("x", 0), ("y", 4), ("z", 8)]
    assert np.frombuffer(cloud.data, "<f4").reshape(cloud.width, 3)[25].tolist() == [2, 0.5, 0]
    assert [line.radius for line in lines.line_segments] == pytest.approx([2])


@pytest.mark.parametrize("output", ["out.mcap", "out.db3"])
def test_a_bag_describes_its_own_types(tool, bag, output):
    tool("extract", bag, "-o", output)
    with AnyReader([Path(output)]) as reader:
        messages = {
            c.topic: reader.deserialize(data, c.msgtype) for c, _, data in reader.messages()
        }
    assert list(messages) == ["/scan", *LINE_TOPICS]
    assert messages["/line_segments"].line_segments[0].point_count > 0


def test_the_metadata_is_what_humble_parses(tool, bag):
    tool("extract", bag, "-o", "out")
    metadata = yaml.safe_load(Path("out/metadata.yaml").read_text())["rosbag2_bagfile_information"]
    assert (metadata["version"], metadata["storage_identifier"]) == (8, "sqlite3")
    assert Path("out", *metadata["relative_file_paths"]).is_file()
    topics = metadata["topics_with_message_count"]
    offers = [(t["message_count"], t["topic_metadata"]["offered_qos_profiles"]) for t in topics]
    assert offers == [(4, "")] * 3


def test_a_stamp_that_a_bag_cannot_hold(tool):
    Path("wall.csv").write_text("stamp,x_m,y_m\n3000000000,1,1\n")
    assert "stamp 3e+09 s is outside" in tool("extract", "wall.csv", "-o", "out").error
