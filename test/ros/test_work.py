"""What the node does and does not do for a scan. It runs in this process, so as to be watched."""

import pytest
import rclpy
from sensor_msgs.msg import LaserScan

from angular_segmentation import Tracker
from angular_segmentation.ros.runtime.outlets import Outlets
from angular_segmentation.ros.segmentation_node import SegmentationNode
from angular_segmentation.ros.wire import messages
from testbed.ros.feed import OUTPUTS, Feed, decode

from .scenes import assert_sees_the_room, look

BUILDERS = {
    topic: "marker_array" if topic.endswith("markers") else f"{topic[:-1]}_list"
    for topic in OUTPUTS
}


@pytest.fixture
def node(ros):
    rclpy.init(args=[], signal_handler_options=rclpy.SignalHandlerOptions.NO)
    node = SegmentationNode()
    ros.executor.add_node(node)
    node.autostart()
    yield node
    ros.executor.remove_node(node)
    node.destroy_node()
    rclpy.shutdown()


def watch(monkeypatch, owner, name):
    """Record the calls of a function, which goes on working."""
    calls, function = [], getattr(owner, name)

    def recording(*args, **options):
        calls.append((args, options))
        return function(*args, **options)

    monkeypatch.setattr(owner, name, recording)
    return calls


@pytest.mark.parametrize("topic", OUTPUTS)
def test_only_what_is_subscribed_to_is_computed_and_built(ros, node, monkeypatch, topic):
    feed = Feed(ros, [topic]).connect()
    segmented = watch(monkeypatch, Tracker, "_correct")
    built = {name: watch(monkeypatch, messages, name) for name in set(BUILDERS.values())}
    feed.ask(look())
    extras = {"circles": "circle" in topic, "corners": "corner" in topic, "stages": False}
    assert [options for _, options in segmented] == [extras]
    assert [name for name, calls in built.items() for _ in calls] == [BUILDERS[topic]]


def test_the_segments_go_out_before_the_walls_are_tracked(ros, node, monkeypatch):
    feed = Feed(ros, OUTPUTS).connect()
    sent, track, before = watch(monkeypatch, Outlets, "publish"), Tracker._track, []
    monkeypatch.setattr(Tracker, "_track", lambda self: before.extend(sent) or track(self))
    feed.ask(look())
    assert [args[1] for args, _ in before] == ["line_segments", "circles", "corners"]


def test_nothing_is_computed_when_nobody_listens(ros, node, monkeypatch):
    segmented = watch(monkeypatch, Tracker, "_correct")
    publisher = Feed(ros, []).publisher
    ros.until(
        lambda: publisher.publish(look()) or node.diagnose().values["Scans received"], "a scan"
    )
    assert not segmented


def test_a_busy_node_skips_to_the_newest_scan(ros, node):
    feed = Feed(ros).connect()
    # On the node's own participant, so what has reached the witness has reached the node.
    witness, stamps = rclpy.create_node("witness"), []
    ros.callback(witness.destroy_node)
    witness.create_subscription(LaserScan, "scan", lambda m: stamps.append(m.header.stamp.sec), 99)
    ros.executor.add_node(witness)
    ros.until(lambda: feed.publisher.get_subscription_count() == 2, "the witness")

    ros.executor.remove_node(node)
    for second in range(20):
        feed.publisher.publish(look(stamp=second * 10**9))
    ros.until(lambda: 19 in stamps, "the scans to arrive")
    ros.executor.add_node(node)
    assert decode(feed.receive())["line_segments"].header.stamp.sec == 19
    feed.lines(look())


def test_an_unforeseen_error_costs_only_its_scan(ros, node, monkeypatch):
    feed = Feed(ros).connect()
    with monkeypatch.context() as patch:
        patch.setattr(Tracker, "_correct", lambda *args, **options: 1 / 0)
        feed.publisher.publish(look(stamp=1))
        ros.until(lambda: "ZeroDivisionError" in node.diagnose().message, "the diagnosis")
    assert_sees_the_room(feed.lines(look(stamp=2)))
