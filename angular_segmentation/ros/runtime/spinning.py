"""Runs a node's callbacks one at a time, with a wait set of their own for its subscriptions.

rclpy builds its wait set anew for each message, twice, and looks through it before any callback
runs. A lifecycle node's dozen services would make that cost more than segmenting a scan. So the
services, timers and events wait in a second thread, which a message does not wake.
"""

import threading
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.exceptions import InvalidHandle
from rclpy.executors import Executor
from rclpy.node import Node
from rclpy.subscription import Subscription


class Spinner:
    """Spins a node until it is closed. If a callback raises, it calls `on_failure`.

    Only a node whose default callback group is reentrant gets the second thread. An exclusive group
    would turn one thread away while the other works, and nothing would call it back.
    """

    def __init__(self, node: Node, on_failure: Callable[[], None]) -> None:
        self._node, self._on_failure = node, on_failure
        self._failure: BaseException | None = None
        self._stopping = False
        self._queue, self._turn = threading.Lock(), threading.Lock()
        split = isinstance(node.default_callback_group, ReentrantCallbackGroup)
        self._lanes: list[_Lane] = []
        for kinds in [{False}, {True}] if split else [{False, True}]:
            self._lanes.append(_Lane(node, self._lanes, is_subscription=kinds))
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
        self._node.executor = None
        for lane in self._lanes:
            lane.shutdown()
        if self._failure:
            raise self._failure

    def _spin(self, lane: Executor) -> None:
        try:
            while not self._stopping:
                self._run_next(lane)
        except BaseException as error:
            self._failure = self._failure or error
            self._on_failure()

    def _run_next(self, lane: Executor) -> None:
        try:
            handler, entity, _ = lane.wait_for_ready_callbacks(None, [self._node])
        except InvalidHandle:  # The other lane has just destroyed something.
            return
        # Whoever waits holds the queue, so that a flood of scans cannot take every turn.
        with self._queue:
            self._turn.acquire()
        try:
            handler()
        finally:
            self._turn.release()
        # Humble raises for a subscription that was destroyed after its message came.
        error = handler.exception()
        if error and not (isinstance(error, InvalidHandle) and isinstance(entity, Subscription)):
            raise error


class _Lane(Executor):
    """An executor that waits only for a node's subscriptions, or only for the rest, or for both."""

    def __init__(self, node: Node, lanes: list["_Lane"], is_subscription: set[bool]) -> None:
        self._lanes, self._is_subscription = lanes, is_subscription
        super().__init__(context=node.context)

    def wake(self) -> None:
        """A node tells only one executor that its entities have changed."""
        for lane in self._lanes:
            Executor.wake(lane)

    def can_execute(self, entity: Any) -> bool:
        ours = isinstance(entity, Subscription) in self._is_subscription
        return ours and bool(super().can_execute(entity))
