"""Builds ROS 2 messages with rosbags. Our own types are read from their .msg files."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from ...docking import DockPose
from ...drawing.markers import Drawing
from ...results import Circles, Corners, Indices, Lines
from ...tracked import Walls
from ..features import as_dicts
from ..recording import NANOSECONDS, Recorded, RecordedPoints, RecordedScan

PACKAGE = "angular_segmentation_msgs"
_RECORDINGS = Path(__file__).resolve().parents[1]
# Where the build puts them, and where a checkout has them.
MSG_FOLDERS = (_RECORDINGS / "msg", _RECORDINGS.parents[1] / PACKAGE / "msg")
FLOAT32_FIELD = 7  # of sensor_msgs/PointField
SCAN_FIELDS = (
    *("angle_min", "angle_max", "angle_increment", "time_increment", "scan_time"),
    *("range_min", "range_max"),
)


class Messages:
    """Makes the messages of one scan at a time."""

    def __init__(self) -> None:
        # The standard types that we use are the same in every later distribution.
        self.types = get_typestore(Stores.ROS2_HUMBLE)
        files = next(filter(None, (sorted(folder.glob("*.msg")) for folder in MSG_FOLDERS)), None)
        if files is None:
            raise FileNotFoundError(f"the .msg files are missing from {MSG_FOLDERS[0]}: reinstall")
        definitions: dict[str, Any] = {}
        for file in files:
            definitions |= get_types_from_msg(file.read_text("utf-8"), f"{PACKAGE}/msg/{file.stem}")
        self.types.register(definitions)

    def header(self, recorded: Recorded) -> Any:
        stamp = self._new("builtin_interfaces/Time", *divmod(recorded.stamp, NANOSECONDS))
        return self._new("std_msgs/Header", stamp, recorded.frame_id)

    def laser_scan(self, scan: RecordedScan) -> Any:
        return self._new(
            "sensor_msgs/LaserScan",
            header=self.header(scan),
            ranges=scan.ranges,
            intensities=scan.intensities,
            **{name: np.float32(getattr(scan, name)) for name in SCAN_FIELDS},
        )

    def point_cloud(self, cloud: RecordedPoints) -> Any:
        points = np.zeros((len(cloud.points), 3), "<f4")
        points[:, :2] = cloud.points
        fields = [
            self._new("sensor_msgs/PointField", name, axis * points.itemsize, FLOAT32_FIELD, 1)
            for axis, name in enumerate("xyz")
        ]
        return self._new(
            "sensor_msgs/PointCloud2",
            header=self.header(cloud),
            height=1,
            width=len(points),
            fields=fields,
            is_bigendian=False,
            point_step=3 * points.itemsize,
            row_step=points.nbytes,
            data=points.view(np.uint8).ravel(),
            is_dense=bool(np.isfinite(points).all()),
        )

    def line_segments(self, header: Any, lines: Lines, labels: Indices) -> Any:
        segments = self._features("LineSegment", lines)
        return self._new(f"{PACKAGE}/LineSegmentList", header, segments, labels)

    def walls(self, header: Any, walls: Walls) -> Any:
        lines = Lines(*(getattr(walls, field.name) for field in dataclasses.fields(Lines)))
        kinds = walls.start_kind.tolist(), walls.end_kind.tolist()
        columns = (
            walls.id.tolist(),
            self._features("LineSegment", lines),
            *kinds,
            walls.seen.tolist(),
        )
        rows = [self._new(f"{PACKAGE}/Wall", *row) for row in zip(*columns, strict=True)]
        return self._new(f"{PACKAGE}/WallList", header, rows)

    def dock_pose(self, header: Any, dock: DockPose) -> Any:
        pose = self._pose((dock.x, dock.y, 0.0), dock.yaw)
        return self._new("geometry_msgs/PoseStamped", header, pose)

    def circles(self, header: Any, circles: Circles) -> Any:
        return self._new(f"{PACKAGE}/CircleList", header, self._features("Circle", circles))

    def corners(self, header: Any, corners: Corners) -> Any:
        return self._new(f"{PACKAGE}/CornerList", header, self._features("Corner", corners))

    def markers(self, header: Any, drawings: Iterable[Drawing]) -> Any:
        markers = [self._marker(header, drawing) for drawing in drawings]
        return self._new("visualization_msgs/MarkerArray", markers)

    def _features(self, name: str, features: Lines | Circles | Corners) -> list[Any]:
        messages = []
        for fields in as_dicts(features):
            for field, value in fields.items():
                if isinstance(value, list):
                    fields[field] = np.array(value, "f4" if isinstance(value[0], float) else "u4")
            messages.append(self._new(f"{PACKAGE}/{name}", **fields))
        return messages

    def _marker(self, header: Any, drawing: Drawing) -> Any:
        new, no_bytes = self._new, np.empty(0, np.uint8)
        no_header = new("std_msgs/Header", new("builtin_interfaces/Time", 0, 0), "")
        return new(
            "visualization_msgs/Marker",
            header=header,
            ns=drawing.ns,
            id=drawing.id,
            type=drawing.type,
            action=drawing.action,
            pose=self._pose(drawing.position, 0.0),
            scale=new("geometry_msgs/Vector3", *[drawing.scale] * 3),
            color=new("std_msgs/ColorRGBA", *drawing.color),
            lifetime=new("builtin_interfaces/Duration", 0, 0),
            frame_locked=False,
            points=[new("geometry_msgs/Point", *point) for point in drawing.points.tolist()],
            colors=[new("std_msgs/ColorRGBA", *color) for color in drawing.colors.tolist()],
            texture_resource="",
            texture=new("sensor_msgs/CompressedImage", no_header, "", no_bytes),
            uv_coordinates=[],
            text=drawing.text,
            mesh_resource="",
            mesh_file=new("visualization_msgs/MeshFile", "", no_bytes),
            mesh_use_embedded_materials=False,
        )

    def _pose(self, position: tuple[float, float, float], yaw: float) -> Any:
        turn = self._new("geometry_msgs/Quaternion", 0, 0, math.sin(yaw / 2), math.cos(yaw / 2))
        return self._new("geometry_msgs/Pose", self._new("geometry_msgs/Point", *position), turn)

    def _new(self, name: str, /, *values: Any, **fields: Any) -> Any:
        return self.types.types[name.replace("/", "/msg/")](*values, **fields)
