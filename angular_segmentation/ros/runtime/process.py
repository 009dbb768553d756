"""A node as a process: start, signals and a clean exit."""

import os
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack

import rclpy
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from .lifecycle import ManagedNode
from .spinning import Spinner
from .transport import avoid_shared_memory, enlarge_receive_buffers


def run(make_node: Callable[[], Node]) -> int:
    """Spin a node until a signal comes, destroy it, and return the exit status.

    The node is destroyed while ROS is still up, and also if a callback raises.
    """
    avoid_shared_memory()
    stop = _Stop()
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
        enlarge_receive_buffers()
        if isinstance(node, ManagedNode):
            node.autostart()
        undo.callback(Spinner(node, stop.request).close)
        stop.wait()
    return 0


class _Stop:
    """Turns SIGINT, SIGTERM and SIGHUP into a byte in a pipe, so that none interrupts anything."""

    def __init__(self) -> None:
        self._signals = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # Respect nohup.
            self._signals.append(signal.SIGHUP)
        self._reader, self._writer = os.pipe()
        os.set_blocking(self._writer, False)
        signal.set_wakeup_fd(self._writer, warn_on_full_buffer=False)
        for number in self._signals:
            signal.signal(number, lambda number, frame: None)

    def request(self) -> None:
        os.write(self._writer, bytes([signal.SIGTERM]))

    def wait(self) -> None:
        """Wait for a request, and ignore any further: they must not cut the shutdown short."""
        while os.read(self._reader, 1)[0] not in self._signals:
            pass
        for number in self._signals:
            signal.signal(number, signal.SIG_IGN)
