"""Results as serialised messages, ready to publish."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from geometry_msgs.msg import Point
from numpy.typing import NDArray
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import MarkerArray

from ...core import export, packing
from ...drawing.markers import Drawing
from ...results import Indices, Segmentation
from ...segmenter import Segmenter
from ...tracked import Walls
from .cdr import head, record_type, sequence, serialize
from .interfaces import (
    Circle,
    Corner,
    Wall,
)
from .readers import Header


def line_segment_list(
    header: Header, segmenter: Segmenter, relabel: Callable[[Indices], Indices] | None = None
) -> bytes:
    """Of the segments that `segmenter` has just found."""
    w = segmenter._workspace
    labels = relabel and np.ascontiguousarray(relabel(export.labels(w)), np.int32)
    message: bytes = packing.line_segment_list(head(*header.stamp, header.frame_id), w, labels)
    return message


def circle_list(header: Header, result: Segmentation) -> bytes:
    return _list(header, _records(Circle, result.circles))


def corner_list(header: Header, result: Segmentation) -> bytes:
    return _list(header, _records(Corner, result.corners))


def wall_list(header: Header, walls: Walls) -> bytes:
    return _list(header, _records(Wall, walls))


def marker_array(header: Header, drawings: Iterable[Drawing]) -> bytes:
    markers = [
        {
            "header": _header(header),
            "ns": each.ns,
            "id": each.id,
            "type": each.type,
            "action": each.action,
            "pose": {
                "position": dict(zip("xyz", each.position, strict=True)),
                "orientation": {"w": 1.0},
            },
            "scale": dict.fromkeys("xyz", each.scale),
            "color": dict(zip("rgba", each.color, strict=True)),
            "points": _rows(Point, each.points),
            "colors": _rows(ColorRGBA, each.colors),
            "text": each.text,
        }
        for each in drawings
    ]
    return serialize(MarkerArray, {"markers": markers})


def _list(header: Header, records: NDArray[np.void]) -> bytes:
    return head(*header.stamp, header.frame_id) + sequence(records)


def _header(header: Header) -> dict[str, Any]:
    stamp = header.stamp
    return {"stamp": {"sec": stamp.sec, "nanosec": stamp.nanosec}, "frame_id": header.frame_id}


def _records(message_type: type, table: Any) -> NDArray[np.void]:
    """A record for each row of a result's table, whose arrays are named as the message's fields."""
    records = np.zeros(len(table), record_type(message_type))
    for name in records.dtype.names or ():
        column = getattr(table, name)
        records[name] = column.reshape(-1, 4) if name == "covariance" else column
    return records


def _rows(message_type: type, array: NDArray[Any]) -> NDArray[np.void]:
    """A record for each row of an array, for a message whose fields are all of one type."""
    dtype = record_type(message_type)
    return np.ascontiguousarray(array, dtype[0]).reshape(-1).view(dtype)
