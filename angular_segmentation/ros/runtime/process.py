"""A node as a process: start, signals and a clean exit."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack

import rclpy
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from .lifecycle import ManagedNode


def run(make_node: Callable[[], Node]) -> int:
    """Spin a node until a signal comes, destroy it, and return the exit status.

    The node is destroyed while ROS is still up, and also if a callback raises.
    """
    # Over shared memory, a publisher may go on writing to a killed subscriber's segment for ever,
    # and its successor hears nothing.
    os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")
    stop = _StopSignals()
    with ExitStack() as undo:
        try:
            # rclpy's own handlers would end the context before the node's last messages.
            rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
            undo.callback(rclpy.try_shutdown)
            node = make_node()
        except (ValueError, RuntimeError, ParameterException) as error:  # Bad arguments.
            print(f"Cannot start: {error}", file=sys.stderr)
            return 2
        undo.callback(node.destroy_node)
        executor = SingleThreadedExecutor()
        undo.callback(executor.shutdown)
        executor.add_node(node)
        undo.callback(executor.remove_node, node)
        undo.callback(stop.close)
        stop.wake(node)
        if isinstance(node, ManagedNode):
            node.autostart()
        while not stop.requested:
            executor.spin_once()
    return 0


class _StopSignals:
    """Turns SIGINT, SIGTERM and SIGHUP into a flag, so that none interrupts a callback."""

    def __init__(self) -> None:
        self.requested = False
        self._signals = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # Respect nohup.
            self._signals.append(signal.SIGHUP)
        self._reader, self._writer = os.pipe()
        os.set_blocking(self._writer, False)
        signal.set_wakeup_fd(self._writer, warn_on_full_buffer=False)
        for number in self._signals:
            signal.signal(number, self._request)

    def wake(self, node: Node) -> None:
        """Have a signal end the executor's wait, during which Python runs no handler."""
        guard = node.create_guard_condition(lambda: None)

        def relay() -> None:
            while os.read(self._reader, 1):
                guard.trigger()

        self._relay = threading.Thread(target=relay, daemon=True)
        self._relay.start()

    def close(self) -> None:
        """Ignore further signals: a second Ctrl-C must not cut the shutdown short."""
        for number in self._signals:
            signal.signal(number, signal.SIG_IGN)
        signal.set_wakeup_fd(-1)
        os.close(self._writer)
        self._relay.join()
        os.close(self._reader)

    def _request(self, number: int, frame: object) -> None:
        self.requested = True
