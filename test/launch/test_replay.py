"""replay.launch.py under the real `ros2 launch`."""

import os

import numpy as np
import pytest

pytest.importorskip("launch_ros", reason="needs launch_ros, which is not among the ROS 2 wheels")
pytest.importorskip("ros2bag", reason="needs `ros2 bag play`")
pytest.importorskip("rosbags", reason="needs rosbags, to write the bags")

from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from angular_segmentation.simulation import observations
from angular_segmentation_msgs.msg import LineSegmentList
from testbed.ros.feed import to_cloud, to_echoes, to_message
from testbed.ros.launching import launch

SCAN = next(observations("room", "xv11_360", 1, seed=0)).scan
MESSAGES = {
    "scan": to_message(SCAN),
    "cloud": to_cloud(np.pad(SCAN.points(), [(0, 0), (0, 1)])),
    "echoes": to_echoes(to_message(SCAN), [[each] for each in SCAN.ranges.tolist()]),
}


def write_bag(folder, topics):
    """Three seconds of the same message on each topic."""
    store = get_typestore(Stores.ROS2_JAZZY)
    with Writer(folder / "my bag", version=8, storage_plugin=StoragePlugin.MCAP) as writer:
        for topic, message in topics.items():
            kind = f"{type(message).__module__.split('.')[0]}/msg/{type(message).__name__}"
            connection = writer.add_connection(topic, kind, typestore=store)
            for index in range(30):
                writer.write(connection, (index + 1) * 10**8, serialize_message(message))
    return folder / "my bag"


@pytest.fixture
def bag(tmp_path):
    return write_bag(tmp_path, {"/scan": MESSAGES["scan"]})


def assert_is_played(ros, **arguments):
    answers = ros.listen(LineSegmentList, "/line_segments")
    process = launch(ros, "replay", **arguments)
    assert process.wait() == 0
    assert answers and all(each.line_segments for each in answers), process.log
    assert process.log.count("process has finished cleanly") == 2, process.log
    assert "ERROR" not in process.log and "Progress" not in process.log


@pytest.mark.parametrize("source", MESSAGES)
def test_each_input_is_played_and_the_launch_ends_with_the_bag(ros, tmp_path, source):
    bag = write_bag(tmp_path, {"/lidar": MESSAGES[source]})
    assert_is_played(ros, bag=bag, **{f"{source}_topic": "/lidar"})


def test_a_converted_file_plays_its_scans_odometry_and_mounts_alone(ros, tmp_path):
    topics = {"scan": MESSAGES["scan"], "wheels": Odometry(), "tf_static": TFMessage()}
    [file] = write_bag(tmp_path, topics | {"chatter": String()}).glob("*.mcap")
    kept = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    mounts, odometry = ros.listen(TFMessage, "/tf_static", kept), ros.listen(Odometry, "/wheels")
    chatter, listeners = ros.listen(String, "/chatter"), set()
    ros.node.create_timer(
        0.1,
        lambda: listeners.update(
            each.node_name for each in ros.node.get_subscriptions_info_by_topic("/wheels")
        ),
    )
    assert_is_played(ros, bag=file, odom_topic="/wheels")
    assert mounts and odometry and not chatter
    assert "angular_segmentation" in listeners


def test_replay_fails_with_a_node_that_cannot_start(ros, bag):
    file = ros.folder / "bad.yaml"
    file.write_text("/**:\n  ros__parameters: {min_length: -1.0}\n")
    process = launch(ros, "replay", bag=bag, params_file=file, loop="true")
    assert process.wait() != 0
    assert "Cannot start: min_length" in process.log
    assert "Playing all the same" not in process.log


def test_replay_fails_with_a_node_that_dies(ros, bag):
    answers = ros.listen(LineSegmentList, "/line_segments")
    process = launch(ros, "replay", bag=bag, loop="true")
    ros.until(lambda: answers, "an answer")
    os.kill(
        int(
            process.log.split("[segmentation_node-1]: process started with pid [")[1].split("]")[0]
        ),
        9,
    )
    assert process.wait() != 0
    assert "segmentation_node-1 ended with status -9" in process.log


def test_replay_fails_with_a_bag_that_cannot_be_played(ros):
    (ros.folder / "empty.mcap").touch()
    assert launch(ros, "replay", bag=ros.folder / "empty.mcap").wait() != 0


def test_an_interrupted_replay_is_no_failure(ros, bag):
    answers = ros.listen(LineSegmentList, "/line_segments")
    process = launch(ros, "replay", bag=bag, loop="true")
    ros.until(lambda: answers, "an answer")
    assert process.stop() == 0


@pytest.mark.parametrize("pattern", ["my bag", "my bag/*.mcap"])
def test_replay_names_the_topics_if_the_bag_lacks_the_one_given(ros, bag, pattern):
    process = launch(ros, "replay", bag=next(bag.parent.glob(pattern)), scan_topic="front/scan")
    assert process.wait() != 0
    assert "has no scans on /front/scan. It has them on: /scan" in process.log
