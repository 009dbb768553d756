"""Tracked walls and a dock, drawn over a scan."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ...results import Floats
from ...tracked import End, Walls
from .panels import FAINT_INK, FONT_SIZE, INK, colors_of

DOCK = "#c2187a"
END_MARKERS = {End.CORNER: "s", End.EDGE: "o", End.HIDDEN: "X"}
UNSEEN = 0.35  # the opacity of a wall that is only remembered
LABEL_OFFSET = 12  # points


def draw_walls(axes: Axes, walls: Walls) -> None:
    """Each in the colour of its id, with that id behind it and a mark for the kind of each end."""
    colors = colors_of(walls.id.astype(np.int64))
    colors[~walls.seen, 3] = UNSEEN
    ends = np.stack([walls.start, walls.end], axis=1).reshape(-1, 2, 2)
    axes.add_collection(LineCollection(list(ends), colors=colors, linewidths=3.5, zorder=2.5))
    kinds = np.column_stack([walls.start_kind, walls.end_kind])
    for kind, marker in END_MARKERS.items():
        rows, sides = np.nonzero(kinds == kind)
        x, y = ends[rows, sides].T
        axes.scatter(x, y, s=42, c=colors[rows], marker=marker, edgecolors=INK, lw=0.7, zorder=4.5)
    for id_, middle, angle, color in zip(
        walls.id, ends.mean(axis=1), walls.angle, colors, strict=True
    ):
        axes.annotate(
            str(id_),
            tuple(middle),
            (LABEL_OFFSET * np.cos(angle), LABEL_OFFSET * np.sin(angle)),
            textcoords="offset points",
            color=tuple(color),
            size=FONT_SIZE - 1,
            weight="bold",
            ha="center",
            va="center",
        )
    if axes.get_legend() is None:
        keys = [
            Line2D([], [], marker=marker, ls="", color="white", mec=INK, label=kind.name.lower())
            for kind, marker in END_MARKERS.items()
        ]
        spacing = {"handletextpad": 0.0, "columnspacing": 0.6, "borderaxespad": 0.1}
        text = {"fontsize": FONT_SIZE - 2, "labelcolor": FAINT_INK}
        axes.legend(handles=keys, loc="lower right", ncol=3, frameon=False, **spacing, **text)


def draw_dock(axes: Axes, outline: Floats) -> None:
    """An outline's corners (N, 2), where the dock was found."""
    axes.add_collection(LineCollection([outline], colors=DOCK, linewidths=2.5, zorder=5.5))
    farthest = outline[np.argmax(np.hypot(*outline.T))]
    offset = 2 * LABEL_OFFSET * farthest / max(np.hypot(*farthest), 1e-9)
    axes.annotate(
        "dock",
        tuple(farthest),
        tuple(offset),
        textcoords="offset points",
        color=DOCK,
        size=FONT_SIZE,
        ha="center",
        va="center",
    )
