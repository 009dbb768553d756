"""Runs a node's callbacks one at a time, with a wait set of their own for its subscriptions.

rclpy builds its wait set anew for each message, twice, and looks through it before any callback
runs. A lifecycle node's dozen services would make that cost more than segmenting a scan. So the
services, timers and events wait in a second thread, which a message does not wake.
"""

import threading
from collections.abc import Callable
from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.executors import Executor
from rclpy.node import Node
from rclpy.subscription import Subscription


class Spinner:
    """Spins a node until it is closed. If a callback raises, it calls `on_failure`."""

    def __init__(self, node: Node, on_failure: Callable[[], None]) -> None:
        self._on_failure = on_failure
        self._failure: BaseException | None = None
        self._stopping = False
        self._lanes: list[_Lane] = []
        turn = threading.Lock()
        self._lanes += [_Lane(node, turn, self._lanes, messages) for messages in (False, True)]
        self._lanes[0].add_node(node)
        self._threads = [threading.Thread(target=self._spin, args=[each]) for each in self._lanes]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """Let the running callback finish, and raise what a callback raised."""
        self._stopping = True
        for lane, thread in zip(self._lanes, self._threads, strict=True):
            lane.create_task(lambda: None)  # Being woken does not end a wait; having work does.
            thread.join()
        for lane in self._lanes:
            lane.shutdown()
        if self._failure:
            raise self._failure

    def _spin(self, lane: "_Lane") -> None:
        try:
            while not self._stopping:
                lane.spin_once()
        except BaseException as error:
            self._failure = self._failure or error
            self._on_failure()


class _Lane(Executor):
    """An executor for a node's subscriptions, or for all the rest. It works only in its `turn`."""

    def __init__(self, node: Node, turn: Any, lanes: list["_Lane"], messages: bool) -> None:
        self._node, self._turn, self._lanes, self._messages = node, turn, lanes, messages
        super().__init__(context=node.context)

    def wake(self) -> None:
        """A node tells only one executor that its entities have changed."""
        for lane in self._lanes:
            Executor.wake(lane)

    def can_execute(self, entity: Any) -> bool:
        if isinstance(entity, Subscription) != self._messages:
            return False
        # During the other lane's callback the group would refuse, and nothing would ask again.
        with self._turn:
            return bool(super().can_execute(entity))

    def spin_once(self, timeout_sec: float | None = None) -> None:
        try:
            handler, entity, _ = self.wait_for_ready_callbacks(timeout_sec, [self._node])
        except InvalidHandle:  # The other lane has just destroyed something.
            return
        with self._turn:
            handler()
            error = handler.exception()
            if isinstance(error, InvalidHandle) and self._is_destroyed(entity):
                # Humble gives up on such a subscription without freeing its group.
                if not entity.callback_group.can_execute(entity):
                    entity.callback_group.ending_execution(entity)
            elif error:
                raise error

    def _is_destroyed(self, entity: Any) -> bool:
        return isinstance(entity, Subscription) and entity not in self._node.subscriptions
