"""Writes a ROS 2 bag with the topics that the node would have published."""

from __future__ import annotations

import re
import shutil
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Final

from rosbags.interfaces import Connection
from rosbags.rosbag2 import StoragePlugin, Writer

from ...docking import DockPose
from ...drawing.dock_markers import draw_docks
from ...drawing.markers import MarkerSettings, WallPainter, draw_circles, draw_corners, draw_lines
from ...results import Floats, Segmentation
from ...tracked import Tracked
from ..recording import NANOSECONDS, Recorded, RecordedScan, RecordingError
from .messages import Messages

STORAGES = {"mcap": StoragePlugin.MCAP, "sqlite3": StoragePlugin.SQLITE3}
# Version 9 stores the QoS as a list, which Humble cannot parse.
METADATA_VERSION: Final = 8
LATEST_TIME = 2**63 - 1  # that both storages hold; only a spoilt one is later, or negative
LATEST_STAMP = 2**31 * NANOSECONDS - 1


class BagWriter:
    """A context manager that makes the bag folder `path`.

    No QoS is recorded, so `ros2 bag play` publishes reliably, which every subscriber matches.
    """

    def __init__(
        self,
        path: Path,
        storage: str,
        style: MarkerSettings | None = None,
        *,
        outline: Floats | None = None,
    ) -> None:
        self._path = path
        self._storage = STORAGES[storage]
        self._style = style or MarkerSettings()
        self._outline = outline  # of the dock, if one is sought
        self._painter = WallPainter()
        self._messages = Messages()
        self._connections: dict[str, Connection] = {}

    def __enter__(self) -> BagWriter:
        with ExitStack() as stack:
            path = self._path
            if re.search("[?#%]", str(path)):  # rosbags hands the path to SQLite as a URI
                path = Path(stack.enter_context(TemporaryDirectory()), "bag")
                stack.callback(shutil.move, path, self._path)
            writer = Writer(path, version=METADATA_VERSION, storage_plugin=self._storage)
            self._writer = stack.enter_context(writer)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *exception: Any) -> None:
        self._stack.__exit__(*exception)

    def write_scan(self, recorded: Recorded) -> None:
        """Write a LaserScan on /scan, points on /points, and a cloud or echoes as they came."""
        if not 0 <= recorded.stamp <= LATEST_STAMP:
            time = recorded.stamp / NANOSECONDS
            raise RecordingError(f"the stamp {time:g} s is outside the times that a bag can hold")
        if recorded.source:
            self._write(recorded, recorded.source.topic, recorded.source.message)
        elif isinstance(recorded, RecordedScan):
            self._write(recorded, "/scan", self._messages.laser_scan(recorded))
        else:
            self._write(recorded, "/points", self._messages.point_cloud(recorded))

    def write(
        self,
        recorded: Recorded,
        result: Segmentation,
        *,
        tracked: Tracked | None = None,
        points: Floats | None = None,
        dock: DockPose | None = None,
    ) -> None:
        """Write a scan, what was found in it, and the markers. `points` are the corrected ones."""
        self.write_scan(recorded)
        make, header, style = self._messages, self._messages.header(recorded), self._style
        source = recorded.source
        labels = source.labels(result.labels) if source and source.labels else result.labels
        lines = draw_lines(recorded.geometry() if points is None else points, result, style)
        messages = {
            "/line_segments": make.line_segments(header, result.lines, labels),
            "/line_markers": make.markers(header, lines),
        }
        if result.circles is not None:
            messages["/circles"] = make.circles(header, result.circles)
            messages["/circle_markers"] = make.markers(header, draw_circles(result, style))
        if result.corners is not None:
            messages["/corners"] = make.corners(header, result.corners)
            messages["/corner_markers"] = make.markers(header, draw_corners(result, style))
        if tracked:
            messages["/walls"] = make.walls(header, tracked.walls)
            messages["/wall_markers"] = make.markers(
                header, self._painter.draw(tracked.walls, style)
            )
        if dock:
            messages["/detected_dock_pose"] = make.dock_pose(header, dock)
        if self._outline is not None:
            messages["/dock_markers"] = make.markers(header, draw_docks(self._outline, dock, ()))
        for topic, message in messages.items():
            self._write(recorded, topic, message)

    def _write(self, recorded: Recorded, topic: str, message: Any) -> None:
        types, kind = self._messages.types, message.__msgtype__
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(topic, kind, typestore=types)
        # A sensor's stamps can stand still or jump, and the player paces itself by these times.
        time = recorded.received
        if time is None or not 0 <= time <= LATEST_TIME:
            time = recorded.stamp
        self._writer.write(self._connections[topic], time, types.serialize_cdr(message, kind))
