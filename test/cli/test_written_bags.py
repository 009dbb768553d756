"""The bags that `extract` writes."""

import os
from pathlib import Path

import numpy as np
import pytest
import yaml
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import Reader

from angular_segmentation import Segmenter, Tracker
from angular_segmentation.docking import DockPose
from angular_segmentation.recordings.bags.writer import BagWriter
from testbed import bags, clouds
from testbed.samples import START, assert_same, change, read, repeated, storage_file, write_ros2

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


@pytest.mark.parametrize("form", ["ros1", "mcap"])
def test_a_cloud_stays_as_it_is_with_a_label_for_each_point(tool, deserialize, form):
    points, hit = clouds.see(clouds.LAYOUTS["camera"](), 0.3)
    cloud = clouds.cloud(clouds.to_optical(points), "depth_optical_frame")
    bag = bags.write(Path("in"), form, [bags.cloud_record(cloud)])
    assert tool("extract", bag, "-o", "out.mcap").status == 0
    topics = deserialize(Path("out.mcap"))
    assert sorted(topics) == sorted(["/cloud", *LINE_TOPICS])
    [copy], [lines] = topics["/cloud"], topics["/line_segments"]
    assert bytes(copy.data) == cloud.data.tobytes()
    assert (copy.header.frame_id, lines.header.frame_id) == ("depth_optical_frame", "depth_frame")
    ahead = int(np.argmin([abs(line.angle) for line in lines.line_segments]))
    assert np.mean(hit.ravel()[np.array(lines.labels) == ahead] == 3) > 0.98


def test_echoes_stay_as_they_are(tool, deserialize):
    beams = [[0.5, 2 / np.cos(bearing / 100)] for bearing in range(50)]
    bag = bags.write(Path("in"), "ros1", [bags.echoes_record(clouds.echoes(beams, 0.0, 0.01))])
    assert tool("extract", bag, "-o", "out.db3").status == 0
    topics = deserialize(Path("out.db3"))
    np.testing.assert_allclose([beam.echoes for beam in topics["/echoes"][0].ranges], beams, 1e-6)
    assert [line.radius for line in topics["/line_segments"][0].line_segments] == pytest.approx([2])


def test_walls_and_their_markers(tmp_path, deserialize):
    tracker = Tracker()
    with BagWriter(tmp_path / "out", "mcap") as bag:
        for scan in repeated(SCANS[:1], 8):
            tracked = tracker.update(scan.geometry(), scan.stamp / 1e9)
            bag.write(scan, tracked.segmentation, tracked=tracked)
    topics, walls = deserialize(tmp_path / "out"), tracked.walls
    assert sorted(topics) == sorted(["/scan", *LINE_TOPICS, "/walls", "/wall_markers"])
    written = topics["/walls"][-1]
    assert (written.header, bool(written.walls)) == (topics["/scan"][-1].header, True)
    for name in ("id", "start_kind", "end_kind", "seen"):
        assert [getattr(wall, name) for wall in written.walls] == getattr(walls, name).tolist()
    np.testing.assert_allclose([wall.segment.end for wall in written.walls], walls.end, 1e-6)
    texts = [marker for marker in topics["/wall_markers"][-1].markers if marker.text]
    assert [(text.id, int(text.text)) for text in texts] == list(enumerate(walls.id))
    places = [(text.pose.position.x, text.pose.position.y) for text in texts]
    np.testing.assert_allclose(places, (walls.start + walls.end) / 2, atol=0.3)


def test_the_pose_of_a_dock_only_where_it_was_found(tmp_path, deserialize):
    outline = np.array([[0.1, 0.2], [0, 0], [0.1, -0.2]])
    with BagWriter(tmp_path / "out", "sqlite3", outline=outline) as bag:
        for scan, dock in zip(SCANS, [None, DockPose(1.0, 0.5, np.pi / 3), None], strict=False):
            bag.write(scan, Segmenter().segment(scan.geometry()), dock=dock)
    topics = deserialize(tmp_path / "out")
    [found] = topics["/detected_dock_pose"]
    position, turn = found.pose.position, found.pose.orientation
    assert found.header == topics["/scan"][1].header
    assert (position.x, position.y, turn.z, turn.w) == pytest.approx((1, 0.5, 0.5, 0.75**0.5))
    assert [len(array.markers[0].points) for array in topics["/dock_markers"]] == [0, 4, 0]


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


def test_a_spoilt_time_of_arrival_gives_way_to_the_stamp(tool):
    file = storage_file(write_ros2(Path("in"), SCANS[:1]))
    change(file, "UPDATE messages SET timestamp = -1")
    assert tool("extract", file, "-o", "out.mcap").status == 0
    assert [scan.received for scan in read(Path("out.mcap"))[0]] == [START]


def test_a_stamp_that_a_bag_cannot_hold(tool):
    Path("wall.csv").write_text("stamp,x_m,y_m\n3000000000,1,1\n")
    assert "stamp 3e+09 s is outside" in tool("extract", "wall.csv", "-o", "out").error
