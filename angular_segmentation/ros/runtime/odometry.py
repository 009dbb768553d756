"""Keeps a `Robot` up to date from `odom` and /tf_static."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from tf2_msgs.msg import TFMessage

from ...frames import Robot
from ..wire import readers
from .diagnostics import Throttle
from .inlet import NO_EVENTS

# Short, because a busy node takes one reading for each scan, and so lags by the whole queue.
_ODOMETRY_QOS = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATIC_QOS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def listen_to_robot(node: Node, undo: ExitStack) -> Robot:
    """Subscribe until `undo` unwinds. Call it first: earlier subscriptions are served first.

    Not /tf: in Python, a robot's joints would cost more than all the work on a scan.
    """
    robot, warnings = Robot(), Throttle(10.0)

    def add_transforms(data: bytes) -> None:
        robot.add_transforms(deserialize_message(data, TFMessage))

    def add_odometry(data: bytes) -> None:
        robot.add_odometry(readers.odometry(readers.Reader(data, Odometry)))

    def take(topic: str, add: Callable[[bytes], None], data: bytes) -> None:
        try:
            add(data)
        except Exception as error:  # A bad message costs only itself.
            if warnings.allows():
                node.get_logger().warning(f"Ignored on {topic}: {error}")

    for topic, message_type, qos, add in [
        ("/tf_static", TFMessage, _STATIC_QOS, add_transforms),
        ("odom", Odometry, _ODOMETRY_QOS, add_odometry),
    ]:
        subscription = node.create_subscription(
            message_type, topic, partial(take, topic, add), qos, event_callbacks=NO_EVENTS, raw=True
        )
        undo.callback(node.destroy_subscription, subscription)
    return robot
