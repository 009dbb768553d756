"""The heartbeat by which Nav2's lifecycle manager knows that an active node is alive."""

import uuid
from contextlib import ExitStack

from bond.msg import Status
from rclpy.duration import Duration
from rclpy.node import Node

from ..wire.cdr import serialize
from .diagnostics import steady_timer

# The manager listens only after the activation, and for half its `bond_timeout`, 4 s by default.
_PERIOD, _TIMEOUT = 0.25, 4.0  # s
_FAREWELL = Duration(seconds=0.1)


class Bond:
    """One side of a bond. It never listens: a node goes on working when its manager is gone."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(Status, "bond", 5)

    def keep(self, undo: ExitStack) -> None:
        """Beat until `undo` unwinds. Beats take turns with the work, so a hung node has none."""
        instance = str(uuid.uuid4())
        self._beat(instance, True)
        undo.callback(self._publisher.wait_for_all_acked, _FAREWELL)  # The process may end next.
        undo.callback(self._beat, instance, False)
        timer = steady_timer(self._node, _PERIOD, lambda: self._beat(instance, True))
        undo.callback(self._node.destroy_timer, timer)

    def _beat(self, instance: str, active: bool) -> None:
        sec, nanosec = self._node.get_clock().now().seconds_nanoseconds()
        status = {
            "header": {"stamp": {"sec": sec, "nanosec": nanosec}},
            "id": self._node.get_name(),
            "instance_id": instance,
            "active": active,
            "heartbeat_timeout": _TIMEOUT,
            "heartbeat_period": _PERIOD,
        }
        self._publisher.publish(serialize(Status, status))
