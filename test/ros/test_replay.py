"""Bags replayed to the node, whose answers have to be the library's."""

import pytest

from angular_segmentation import Tracker
from angular_segmentation.simulation import observations
from testbed.ros.feed import SEGMENTATION, Feed, assert_same_lines, to_message, to_scan

pytest.importorskip("rosbags", reason="needs the extra [cli]")

from angular_segmentation.recordings import RecordedScan, open_recording
from angular_segmentation.recordings.bags.writer import BagWriter


def replay(ros, path, topic=None):
    """Return how many segments the node found in each scan."""
    node = ros.start(*SEGMENTATION)
    feed, tracker, counts = Feed(ros).connect(), Tracker(), []
    for recorded in open_recording(path, topic=topic):
        message = to_message(recorded, recorded.stamp, recorded.frame_id)
        answer = feed.lines(message)
        stamp = message.header.stamp.sec + message.header.stamp.nanosec / 1e9
        assert_same_lines(answer, tracker.update(to_scan(message), stamp).segmentation)
        counts.append(len(answer.line_segments))
    assert node.stop() == 0
    assert not feed.inboxes["line_segments"]
    return counts


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_a_generated_bag(ros, tmp_path, storage):
    with BagWriter(tmp_path / "bag", storage) as bag:
        for index, seen in enumerate(observations("room", "urg_681", count=30, seed=0)):
            bag.write_scan(RecordedScan.of(seen.scan, (index + 1) * 10**8, "laser"))
    counts = replay(ros, tmp_path / "bag")
    assert len(counts) == 30
    assert min(counts) > 0


@pytest.mark.parametrize(
    ("name", "topic", "scans"),
    [
        ("lds02", None, 351),
        ("lds02_no_metadata", None, 689),
        ("lds01.bag", None, 197),
        ("sick_lms1xx.bag", None, 89),
        ("hokuyo_urg.bag", None, 360),
        ("hokuyo_three_topics.bag", "/rear_scan", 435),
    ],
)
def test_a_real_bag(ros, data, name, topic, scans):
    counts = replay(ros, data / "bags" / name, topic)
    assert len(counts) == scans
    assert sum(counts) > scans
