"""A subscription to a sensor's topic that matches any publisher and keeps only the newest."""

from collections.abc import Callable

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription, SubscriptionEventCallbacks

_DATAGRAM = 65_000  # bytes; a larger message comes in parts, and is lost with any of them
NO_EVENTS = SubscriptionEventCallbacks(use_default_callbacks=False)


class Inlet:
    """Hands each message's bytes to `receive`.

    It is best-effort, which matches every publisher and holds up none. For large messages it turns
    reliable while all the publishers are, so that a lost part is sent again.
    """

    def __init__(
        self,
        node: Node,
        message_type: type,
        topic: str,
        receive: Callable[[bytes], None],
        large: bool = False,
    ) -> None:
        self._node, self._type, self._name = node, message_type, topic
        self._receive, self._large = receive, large
        self._subscriptions: dict[ReliabilityPolicy, Subscription] = {}
        self._last = b""
        self._want(ReliabilityPolicy.BEST_EFFORT)
        self.topic: str = self._subscriptions[self._wanted].topic_name  # after remapping

    def review(self) -> None:
        """Follow the publishers. Call it now and then."""
        if self._large:
            publishers = self._node.get_publishers_info_by_topic(self.topic)
            offers = {each.qos_profile.reliability for each in publishers}
            reliable = offers == {ReliabilityPolicy.RELIABLE}
            self._want(ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT)

    def close(self) -> None:
        self._keep_only(None)

    def _want(self, reliability: ReliabilityPolicy) -> None:
        self._wanted = reliability
        if reliability not in self._subscriptions:
            self._subscriptions[reliability] = self._node.create_subscription(
                self._type,
                self._name,
                lambda data: self._take(reliability, data),
                QoSProfile(depth=1, reliability=reliability),
                event_callbacks=NO_EVENTS,
                raw=True,
            )

    def _take(self, reliability: ReliabilityPolicy, data: bytes) -> None:
        self._large = self._large or len(data) > _DATAGRAM
        # The old subscription stays until the new one delivers, so a message may come by both.
        if len(self._subscriptions) > 1:
            repeated, self._last = data == self._last, data
            if reliability == self._wanted:
                self._keep_only(reliability)
            if repeated:
                return
        self._receive(data)

    def _keep_only(self, reliability: ReliabilityPolicy | None) -> None:
        self._last = b""
        for other in self._subscriptions.keys() - {reliability}:
            self._node.destroy_subscription(self._subscriptions.pop(other))
