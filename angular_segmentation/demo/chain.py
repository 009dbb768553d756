"""The demo's processes, and the node through which it talks to them."""

import array
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.time import Time
from sensor_msgs.msg import LaserScan
from visualization_msgs.msg import MarkerArray

from ..recordings import RecordedScan
from ..ros.wire.interfaces import LineSegmentList, WallList
from .answers import Answer

PATIENCE = 60.0  # s, for a node to start on a slow and busy machine
_TOPICS = {"line_segments": LineSegmentList, "walls": WallList, "line_markers": MarkerArray}


class ChainError(RuntimeError):
    """A process has ended, or does not answer."""


class Chain(ExitStack):
    """The segmentation node as a process, with any others. They end when the chain closes."""

    def __enter__(self) -> "Chain":
        with ExitStack() as undo:
            undo.callback(self.close)
            self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
            self._processes: dict[str, subprocess.Popen[bytes]] = {}
            rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
            self.callback(rclpy.shutdown)
            self.node = rclpy.create_node("demo")
            self.callback(self.node.destroy_node)
            self._executor = SingleThreadedExecutor()
            self._executor.add_node(self.node)
            self.callback(self._executor.shutdown)
            self._parts: dict[int, dict[str, Any]] = defaultdict(dict)
            self.answers: dict[int, Answer] = {}  # by stamp, in ns
            for topic, kind in _TOPICS.items():
                self.node.create_subscription(kind, topic, partial(self._collect, topic), 10)
            self.start("ros.segmentation_node", "--ros-args", "-p", "marker_points:=segment")
            undo.pop_all()
        return self

    def start(self, module: str, *arguments: str) -> None:
        """Run a module of the package."""
        command = [sys.executable, "-m", f"angular_segmentation.{module}", *arguments]
        # Elsewhere, a folder with the package's name would be imported in its place.
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, cwd=self.folder)
        self._processes[module] = process
        self.callback(_end, process)

    def poll(self, condition: Callable[[], object], timeout: float) -> bool:
        """Receive messages until the condition holds or time is up, and return whether it holds."""
        end = time.monotonic() + timeout
        while not condition():
            for module, process in self._processes.items():
                if process.poll() is not None:
                    raise ChainError(f"{module} ended with status {process.returncode}")
            if time.monotonic() > end:
                return False
            self._executor.spin_once(timeout_sec=0.05)
        return True

    def _collect(self, topic: str, message: Any) -> None:
        header = message.markers[0].header if topic == "line_markers" else message.header
        stamp = Time.from_msg(header.stamp).nanoseconds
        self._parts[stamp][topic] = message
        if len(self._parts[stamp]) == len(_TOPICS):
            parts = self._parts.pop(stamp)
            self.answers[stamp] = Answer(*(parts[each] for each in _TOPICS))

    def runs_compiled_code(self) -> bool:
        """Whether the segmentation node has loaded the extension modules of core/."""
        maps = Path(f"/proc/{self._processes['ros.segmentation_node'].pid}/maps").read_bytes()
        return b"/angular_segmentation/core/" in maps


def laser_scan(recorded: RecordedScan, stamp: int) -> LaserScan:
    """A recorded scan as a message, with another stamp (ns)."""
    fields = (
        "angle_min",
        "angle_max",
        "angle_increment",
        "time_increment",
        "range_min",
        "range_max",
    )
    message = LaserScan(**{name: float(getattr(recorded, name)) for name in fields})
    message.ranges = array.array("f", recorded.ranges.tobytes())
    message.header.frame_id = recorded.frame_id
    message.header.stamp = Time(nanoseconds=stamp).to_msg()
    return message


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.terminate()
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
