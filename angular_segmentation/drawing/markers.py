"""What the markers show, described without ROS, for the node and the bag writer. Internal.

Each topic carries the same few markers every time: a list marker to a namespace, with id 0, and a
text for each wall. They replace themselves, so RViz neither flickers nor keeps what an earlier scan
drew.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..parameters import Settings, setting
from ..scan import Scan

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..results import Segmentation
    from ..tracked import Walls

# The constants of visualization_msgs/Marker.
LINE_LIST, CUBE_LIST, SPHERE_LIST, POINTS, TEXT_VIEW_FACING = 5, 6, 7, 8, 9
ADD, DELETE = 0, 2

Color = tuple[float, float, float, float]
RED: Color = (1.0, 0.2, 0.2, 1.0)
CYAN: Color = (0.1, 0.8, 1.0, 1.0)
YELLOW: Color = (1.0, 0.85, 0.1, 1.0)
GREEN: Color = (0.2, 1.0, 0.3, 1.0)
GREY: Color = (0.5, 0.5, 0.5, 1.0)
_PALETTE = np.array(
    [
        (0.90, 0.62, 0.00, 1.0),
        (0.34, 0.71, 0.91, 1.0),
        (0.00, 0.70, 0.45, 1.0),
        (0.94, 0.89, 0.26, 1.0),
        (0.80, 0.47, 0.65, 1.0),
        (0.20, 0.45, 0.95, 1.0),
        (0.60, 0.90, 0.30, 1.0),
        (0.65, 0.35, 0.95, 1.0),
        GREY,
    ],
    dtype=np.float32,
)
_CHORDS_PER_ARC = 24
_REMEMBERED = 0.5  # the brightness of a wall that this scan did not see
# By the kind of a wall's end: namespace, type, size in line widths, and colour.
_ENDS = (
    ("corner_ends", CUBE_LIST, 4, YELLOW),
    ("edge_ends", SPHERE_LIST, 5, GREEN),
    ("hidden_ends", SPHERE_LIST, 3, GREY),
)


@dataclass(frozen=True)
class MarkerSettings(Settings):
    """How the markers look."""

    marker_points: str = setting(
        "none",
        "Also draw the returns on line_markers, coloured by this, with noise in grey.",
        choices=("none", "segment", "angular_cluster"),
    )
    marker_width: float = setting(0.03, "Width of the drawn lines.", "m", 0.001, 10.0)

    @property
    def needs_stages(self) -> bool:
        """Whether `draw_lines` needs a result computed with `stages=True`."""
        return self.marker_points == "angular_cluster"


@dataclass(frozen=True)
class Drawing:
    """The fields of one Marker. It is not rotated, and has the header of what it shows."""

    ns: str
    type: int
    scale: float = 1.0  # m, for x, y and z alike
    color: Color = GREY
    points: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 3)))
    colors: NDArray[np.float32] = field(default_factory=lambda: np.empty((0, 4), np.float32))
    id: int = 0
    position: tuple[float, float, float] = (0.0, 0.0, 0.0)
    text: str = ""

    @property
    def action(self) -> int:
        """A marker with nothing to show removes its predecessor."""
        return ADD if len(self.points) or self.text else DELETE

    def erased(self) -> Drawing:
        """The marker that removes this one."""
        return Drawing(self.ns, self.type, id=self.id)


def colors_of(labels: NDArray[np.integer[Any]]) -> NDArray[np.float32]:
    """A colour for each label or id, as (N, 4), always the same one. Negative labels are grey."""
    labels = labels.astype(np.int64)
    return _PALETTE[np.where(labels < 0, -1, labels % (len(_PALETTE) - 1))]


def draw_lines(
    scan: Scan | NDArray[np.float64], result: Segmentation, style: MarkerSettings
) -> list[Drawing]:
    """The markers of `line_markers`: the segments and, if asked for, the returns."""
    ends = np.stack([result.lines.start, result.lines.end], axis=1)
    lines = _drawing("lines", LINE_LIST, style.marker_width, RED, ends)
    if style.marker_points == "none":
        return [lines, Drawing("points", POINTS)]
    labels = result.labels
    if style.needs_stages:
        if result.stages is None:
            raise ValueError("drawing angular clusters needs segment(scan, stages=True)")
        labels = result.stages.angular_cluster
    colors = colors_of(labels)
    points = scan.points() if isinstance(scan, Scan) else scan
    # Wider than the lines, which would otherwise hide them.
    size = 1.5 * style.marker_width
    return [lines, _drawing("points", POINTS, size, GREY, points[:, None], colors)]


def draw_circles(result: Segmentation, style: MarkerSettings) -> list[Drawing]:
    """The markers of `circle_markers`: the arcs and their centres."""
    circles = result.circles
    if circles is None:
        raise ValueError("drawing circles needs segment(scan, circles=True)")
    chord_ends = np.linspace(0.0, 1.0, _CHORDS_PER_ARC + 1).repeat(2)[1:-1]
    angles = circles.start_angle[:, None] + circles.extent[:, None] * chord_ends
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    centers = circles.center[:, None]
    arcs = centers + circles.radius[:, None, None] * directions
    return [
        _drawing("arcs", LINE_LIST, style.marker_width, CYAN, arcs),
        _drawing("centers", SPHERE_LIST, 2 * style.marker_width, CYAN, centers),
    ]


def draw_corners(result: Segmentation, style: MarkerSettings) -> list[Drawing]:
    """The markers of `corner_markers`: convex corners in yellow, concave ones in cyan."""
    corners = result.corners
    if corners is None:
        raise ValueError("drawing corners needs segment(scan, corners=True)")
    positions, size = corners.position[:, None], 4 * style.marker_width
    return [
        _drawing("convex", SPHERE_LIST, size, YELLOW, positions[corners.convex]),
        _drawing("concave", SPHERE_LIST, size, CYAN, positions[~corners.convex]),
    ]


class WallPainter:
    """Draws `wall_markers`. Keep one for a topic: it knows how many texts there are to remove."""

    def __init__(self) -> None:
        self._most_texts = 0

    def draw(self, walls: Walls, style: MarkerSettings) -> list[Drawing]:
        """Each wall in the colour of its id, the kinds of its ends, and its id before its front."""
        width, colors = style.marker_width, colors_of(walls.id)
        colors[~walls.seen, :3] *= _REMEMBERED
        ends = np.stack([walls.start, walls.end], axis=1)
        kinds = np.stack([walls.start_kind, walls.end_kind], axis=1)
        # Wider than a scan's segments and just below them, so that RViz shows both.
        lines = _drawing("walls", LINE_LIST, 2.5 * width, GREY, ends, colors)
        drawings = [replace(lines, position=(0.0, 0.0, -width / 3))]
        for kind, (ns, shape, size, color) in enumerate(_ENDS):
            drawings.append(_drawing(ns, shape, size * width, color, ends[kinds == kind][:, None]))

        height = 7 * width
        along = (walls.end - walls.start) @ (1, 1j)
        places = ends.mean(axis=1) @ (1, 1j) + 1j * height * np.exp(1j * np.angle(along))
        texts: list[Drawing] = []
        for row in np.flatnonzero(np.isfinite(places)):
            place, color = complex(places[row]), tuple(colors[row].tolist())
            at, text = (place.real, place.imag, 0.0), str(walls.id[row])
            texts.append(
                Drawing(
                    "ids", TEXT_VIEW_FACING, height, color, id=len(texts), position=at, text=text
                )
            )
        # Every time, so that a lost message leaves no text behind.
        self._most_texts = max(self._most_texts, len(texts))
        unused = range(len(texts), self._most_texts)
        return drawings + texts + [Drawing("ids", TEXT_VIEW_FACING, id=row) for row in unused]


def _drawing(
    ns: str,
    kind: int,
    scale: float,
    color: Color,
    shapes: NDArray[np.floating],
    colors: NDArray[np.float32] | None = None,
) -> Drawing:
    """Draw `shapes` (count, vertices, 2), less those not finite: RViz rejects a marker with any."""
    finite = np.isfinite(shapes).all(axis=(1, 2))
    flat = shapes[finite].reshape(-1, 2)
    points = np.zeros((len(flat), 3))
    points[:, :2] = flat
    if colors is None:
        return Drawing(ns, kind, scale, color, points)
    return Drawing(ns, kind, scale, color, points, colors[finite].repeat(shapes.shape[1], axis=0))
