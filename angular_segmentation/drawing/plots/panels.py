"""What goes on one pair of axes."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray

from ...results import Circles, Corners, Floats, Indices, Segmentation
from .view import View

INK, FAINT_INK, GRID, NOISE = "#1f2430", "#667085", "#eceef2", "#b4bac5"
ARC = "#00838f"
# The last is for the label -1.
PALETTE = to_rgba_array(
    [
        *("#2f7ed8", "#f28e2b", "#2ca858", "#e0445a", "#9467d6"),
        *("#d9b310", "#e56bb8", "#1cb5c9", "#a8703f", "#8ab928", NOISE),
    ]
)
FONT_SIZE = 10
POINTS_IN_VECTORS = 5000  # more make an SVG slow to open


def set_up(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set_xlabel(x_label, color=FAINT_INK, size=FONT_SIZE)
    axes.set_ylabel(y_label, color=FAINT_INK, size=FONT_SIZE)
    axes.tick_params(colors=FAINT_INK, labelsize=FONT_SIZE - 1, length=0, pad=4)
    axes.grid(color=GRID, linewidth=0.8)
    axes.set_axisbelow(True)
    axes.spines[:].set_color("#d5d9e0")
    axes.set_autoscale_on(False)


def set_up_map(axes: Axes, view: View) -> None:
    set_up(axes, "x (m)", "y (m)")
    axes.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top), aspect="equal")


def set_heading(axes: Axes, text: str) -> None:
    # With a position of its own, a title is not laid out anew for each frame.
    axes.set_title(text, loc="left", y=1.0, pad=8, color=INK, size=FONT_SIZE + 1)


def draw_dots(axes: Axes, dots: Floats, labels: Indices, size: float) -> None:
    """Dots in the colours of their labels, over those of the noise."""
    shown = np.flatnonzero(np.isfinite(dots).all(axis=1))
    shown = shown[np.argsort(labels[shown] >= 0, kind="stable")]
    axes.scatter(
        *_xy(dots[shown]),
        s=np.where(labels[shown] < 0, 0.45 * size, size),
        c=colors_of(labels[shown]),
        linewidths=0,
        rasterized=len(shown) > POINTS_IN_VECTORS,
        zorder=2,
    )


def draw_returns(axes: Axes, points: Floats, labels: Indices, size: float) -> None:
    """The sensor, facing along x, and its returns with faint beams."""
    returns = points[np.isfinite(points).all(axis=1)]
    ends = returns[:: len(returns) // 400 + 1]
    beams = np.stack([np.zeros_like(ends), ends], axis=1)
    axes.add_collection(LineCollection(list(beams), colors="#e9eff8", linewidths=0.5, zorder=0.3))
    draw_dots(axes, points, labels, size)
    axes.scatter(0, 0, s=80, c=INK, marker=">", edgecolors="white", linewidths=0.8, zorder=6)


def draw_result(axes: Axes, points: Floats, result: Segmentation, ids: Indices | None) -> None:
    """The returns take the colour of their line's row, or of its id."""
    labels = np.asarray(result.labels)
    draw_returns(axes, points, labels if ids is None else np.append(ids, -1)[labels], size=26)
    ends = np.stack([result.lines.start, result.lines.end], axis=1).reshape(-1, 2, 2)
    axes.add_collection(LineCollection(list(ends), colors=INK, linewidths=1.3, zorder=3))
    axes.scatter(*_xy(ends.reshape(-1, 2)), s=13, c="white", edgecolors=INK, linewidths=1, zorder=4)
    if result.circles is not None:
        _draw_circles(axes, result.circles)
    if result.corners is not None:
        _draw_corners(axes, result.corners)


def _draw_circles(axes: Axes, circles: Circles) -> None:
    def arcs(extent: Floats) -> list[Floats]:
        angles = circles.start_angle[:, None] + extent[:, None] * np.linspace(0, 1, 65)
        rims = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        return list(circles.center[:, None] + circles.radius[:, None, None] * rims)

    whole = arcs(np.full(len(circles.radius), 2 * np.pi))
    axes.add_collection(LineCollection(whole, colors=ARC, linewidths=0.9, linestyles=":", zorder=3))
    axes.add_collection(LineCollection(arcs(circles.extent), colors=ARC, linewidths=2.2, zorder=3))
    axes.scatter(*_xy(circles.center), s=30, c=ARC, marker="+", linewidths=1, zorder=4)


def _draw_corners(axes: Axes, corners: Corners) -> None:
    """Diamonds: filled if convex, open if concave."""
    faces = to_rgba_array(["white", INK])[corners.convex.astype(int)]
    axes.scatter(*_xy(corners.position), s=44, c=faces, marker="D", edgecolors=INK, zorder=5)


def _xy(points: Floats) -> tuple[Floats, Floats]:
    return points[:, 0], points[:, 1]


def colors_of(labels: NDArray[np.integer[Any]]) -> NDArray[np.float64]:
    return np.asarray(PALETTE[np.where(labels < 0, -1, labels % (len(PALETTE) - 1))])
