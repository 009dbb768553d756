"""What the node published for one scan, as a table and as a picture."""

import math
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple, cast

import numpy as np
from visualization_msgs.msg import MarkerArray

from ..drawing.plots import save_scan
from ..results import Segmentation
from ..ros.wire.interfaces import LineSegment, LineSegmentList, WallList
from ..tracked import End


class Answer(NamedTuple):
    lines: LineSegmentList
    walls: WallList
    markers: MarkerArray  # line_markers, for the returns as the node corrected them


def print_table(answer: Answer) -> None:
    """The scan's segments, and the walls that have been seen often enough to have an id."""
    heading = "  distance  direction   length  returns  rms error"
    print("The last scan's segments:", heading, *map(_row, answer.lines.line_segments), sep="\n")
    print(f"The tracked walls:\n{heading}    id  from    to")
    for wall in answer.walls.walls:
        start, end = (End(kind).name.lower() for kind in (wall.start_kind, wall.end_kind))
        remark = "" if wall.seen else "remembered"
        print(f"{_row(wall.segment)}{wall.id:6d}  {start:8}{end:8}{remark}".rstrip())


def draw(path: Path, answer: Answer, title: str) -> None:
    """The messages have all the fields of a result that a picture needs."""
    dots = [p for marker in answer.markers.markers if marker.ns == "points" for p in marker.points]
    points = np.array([(each.x, each.y) for each in dots]).reshape(-1, 2)
    lines, labels = _Table(answer.lines.line_segments), np.full(len(points), -1)
    result = SimpleNamespace(labels=labels, lines=lines, circles=None, corners=None)
    walls = _Table([each.segment for each in answer.walls.walls])
    for name, kind in {"id": int, "start_kind": int, "end_kind": int, "seen": bool}.items():
        setattr(walls, name, np.array([getattr(each, name) for each in answer.walls.walls], kind))
    save_scan(path, points, cast(Segmentation, result), title, walls=walls)


def _row(line: LineSegment) -> str:
    return (
        f"{line.radius:8.2f} m{math.degrees(line.angle):7.1f} deg"
        f"{math.dist(line.start, line.end):7.2f} m{line.point_count:9d}"
        f"{line.rms_error * 1000:8.1f} mm"
    )


class _Table:
    """Segments as columns."""

    def __init__(self, segments: list[LineSegment]) -> None:
        self.start = np.reshape([each.start for each in segments], (-1, 2))
        self.end = np.reshape([each.end for each in segments], (-1, 2))
        self.angle = np.array([each.angle for each in segments])

    def __len__(self) -> int:
        return len(self.angle)
