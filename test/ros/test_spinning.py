"""The two threads that spin a node."""

import threading
import time

import pytest
import rclpy
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from std_msgs.msg import Empty

from angular_segmentation.ros.runtime.spinning import Spinner
from testbed.ros.harness import DEADLINE


class Reentrant(Node):
    default_callback_group = ReentrantCallbackGroup()


@pytest.mark.parametrize(("kind", "threads"), [(Reentrant, 2), (Node, 1)])
def test_callbacks_take_turns_however_busy_the_node_is(ros, kind, threads):
    context = rclpy.Context()
    rclpy.init(args=[], context=context)
    ros.callback(context.try_shutdown)
    node = kind("busy", context=context)
    ros.callback(node.destroy_node)
    echo, events, used, failed = (
        node.create_publisher(Empty, "echo", 1),
        [],
        set(),
        threading.Event(),
    )

    def work(name):
        events.append(name)
        used.add(threading.get_ident())
        echo.publish(Empty())  # The next message is always waiting.
        time.sleep(0.01)
        events.append("done")

    def tick():
        if not list(node.subscriptions):  # From one thread, while the other waits.
            node.create_subscription(Empty, "echo", lambda _: work("message"), 1)
        work("timer")
        if events.count("message") >= 20:
            raise KeyError("enough")

    node.create_timer(0.001, tick)
    spinner = Spinner(node, failed.set)
    failed.wait(DEADLINE)
    with pytest.raises(KeyError, match="enough"):
        spinner.close()
    assert set(events[1::2]) == {"done"}
    assert events.count("timer") >= 5
    assert len(used) == threads
