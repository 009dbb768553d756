"""A lifecycle node's output topics."""

from collections.abc import Mapping
from contextlib import ExitStack

from rclpy.duration import Duration
from rclpy.lifecycle import LifecycleNode
from rclpy.publisher import Publisher, PublisherEventCallbacks
from rclpy.qos import QoSProfile, ReliabilityPolicy

from ...drawing.markers import Drawing
from ..wire import messages
from ..wire.readers import Header

_QOS = QoSProfile(depth=10, reliability=ReliabilityPolicy.RELIABLE)  # Matches every subscriber.
# rclpy would poll two more handles for each publisher, only to warn of a mismatch that the
# subscriber is told of too.
_NO_EVENTS = PublisherEventCallbacks(use_default_callbacks=False)
_ERASE_TIMEOUT = Duration(seconds=0.1)


class Outlets:
    """A publisher for each of `types`, by topic, until `undo` unwinds. Make it in `configure`."""

    def __init__(self, node: LifecycleNode, undo: ExitStack, types: Mapping[str, type]) -> None:
        self._publishers: dict[str, Publisher] = {}
        self._drawn: dict[str, tuple[Header, list[Drawing]]] = {}
        for topic, message_type in types.items():
            self._publishers[topic] = node.create_lifecycle_publisher(
                message_type, topic, _QOS, event_callbacks=_NO_EVENTS
            )
            undo.callback(node.destroy_lifecycle_publisher, self._publishers[topic])

    def wanted(self) -> set[str]:
        """The topics that have a subscriber."""
        return {name for name, each in self._publishers.items() if each.get_subscription_count()}

    def publish(self, topic: str, message: object) -> None:
        """Publish a message or its bytes."""
        self._publishers[topic].publish(message)

    def draw(self, topic: str, header: Header, drawings: list[Drawing]) -> None:
        self.publish(topic, messages.marker_array(header, drawings))
        self._drawn[topic] = header, drawings

    def erase(self, topic: str) -> None:
        """Remove the markers last drawn on a topic, if there are any."""
        if topic in self._drawn:
            header, drawings = self._drawn.pop(topic)
            self.publish(topic, messages.marker_array(header, map(Drawing.erased, drawings)))

    def erase_all(self) -> None:
        """Remove every marker. Push this on the stack of `activate`."""
        topics = list(self._drawn)
        for topic in topics:
            self.erase(topic)
        # The publishers may be destroyed next, and what is still under way would go with them.
        for topic in topics:
            self._publishers[topic].wait_for_all_acked(_ERASE_TIMEOUT)
