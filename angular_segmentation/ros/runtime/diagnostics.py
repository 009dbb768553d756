"""A node's status on /diagnostics and in its log, on a steady clock."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.timer import Timer

OK, WARN, ERROR = 0, 1, 2
_PERIOD = 1.0  # s


@dataclass(frozen=True)
class Report:
    """How a node is doing."""

    level: int
    message: str
    values: Mapping[str, object] = field(default_factory=dict)
    hardware_id: str = ""


class Throttle:
    """Lets a warning through once a period.

    rclpy's own throttle follows the wall clock, which jumps on a robot with no battery-backed one,
    and inspects the stack even for the calls it drops.
    """

    def __init__(self, period: float) -> None:
        self._period, self._next = period, time.monotonic()

    def allows(self) -> bool:
        now = time.monotonic()
        if now < self._next:
            return False
        self._next = now + self._period
        return True


def steady_timer(node: Node, period: float, callback: Callable[[], None]) -> Timer:
    """A timer that runs when simulated time stands still or jumps."""
    return node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def publish_diagnostics(node: Node, diagnose: Callable[[], Report]) -> None:
    """Publish what `diagnose` returns once a second, for as long as the node lives."""
    publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
    # With the namespace, since the topic is shared by every robot and lidar.
    name = f"{node.get_namespace()}/{node.get_name()}".lstrip("/") + ": status"

    def publish() -> None:
        report = diagnose()
        status = DiagnosticStatus(
            level=bytes([report.level]),
            name=name,
            message=report.message,
            hardware_id=report.hardware_id,
            values=[KeyValue(key=key, value=str(value)) for key, value in report.values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = node.get_clock().now().to_msg()
        publisher.publish(message)

    steady_timer(node, _PERIOD, publish)
