"""What the node does and does not do for a scan. It runs in this process, so as to be watched."""

import gc

import pytest
import rclpy
from sensor_msgs.msg import LaserScan

from angular_segmentation import Segmenter, Tracker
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


def watch(monkeypatch, owner, name, calls=None):
    """Record the calls of a function, which goes on working."""
    calls, function = [] if calls is None else calls, getattr(owner, name)

    def recording(*args, **options):
        calls.append((args, options))
        return function(*args, **options)

    monkeypatch.setattr(owner, name, recording)
    return calls


@pytest.mark.parametrize("topic", OUTPUTS)
def test_only_what_is_subscribed_to_is_computed_and_built(ros, node, monkeypatch, topic):
    feed = Feed(ros, [topic]).connect()
    added = watch(monkeypatch, Segmenter, "_result")
    built = {name: watch(monkeypatch, messages, name) for name in set(BUILDERS.values())}
    feed.ask(look())
    extras = {"circles": "circle" in topic, "corners": "corner" in topic, "stages": False}
    assert [options for _, options in added] == [extras]
    assert [name for name, calls in built.items() for _ in calls] == [BUILDERS[topic]]


def test_each_output_goes_before_the_work_that_it_does_not_need(ros, node, monkeypatch):
    feed, calls = Feed(ros, OUTPUTS).connect(), []
    for owner, name in [(Outlets, "publish"), (Segmenter, "_result"), (Tracker, "_track")]:
        watch(monkeypatch, owner, name, calls)
    feed.ask(look())
    steps = [args[1] if isinstance(args[0], Outlets) else type(args[0]) for args, _ in calls]
    assert steps[:6] == ["line_segments", Segmenter, "circles", "corners", Tracker, "walls"]


def test_nothing_is_computed_when_nobody_listens(ros, node, monkeypatch):
    segmented = watch(monkeypatch, Tracker, "_correct")
    publisher = Feed(ros, []).publisher
    ros.until(
        lambda: publisher.publish(look()) or node.diagnose().values["Scans received"], "a scan"
    )
    assert not segmented


def test_a_lifecycle_cycle_leaves_nothing_of_ours_to_the_garbage_collector(ros, node):
    """Its full runs are so rare that memory would climb for hours."""
    feed = Feed(ros, OUTPUTS).connect()
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    ros.callback(gc.garbage.clear)
    ros.callback(gc.set_debug, 0)
    feed.ask(look())
    for transition in ("deactivate", "cleanup", "configure", "activate") * 2:
        getattr(node, f"trigger_{transition}")()
    gc.collect()
    kinds = {type(each) for each in gc.garbage}
    assert not [kind for kind in kinds if kind.__module__.startswith("angular_segmentation.")]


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
