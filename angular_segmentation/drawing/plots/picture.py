"""A whole picture: one scan with its lines, or the stages that led to them."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...results import Floats, Indices, Segmentation, Stages
from ...tracked import Walls
from . import overlays, panels
from .view import View

DPI = 150
# Inches. Margins are fixed, since an automatic layout would shake from frame to frame.
MAP_AREA, STAGE_MAP_AREA, GRAPH_HEIGHT = 34.0, 11.5, 2.0
LEFT, RIGHT, BOTTOM, TOP, ROW_GAP = 0.75, 0.2, 0.6, 0.45, 0.65


@contextmanager
def own_style() -> Iterator[None]:
    """The same picture, byte for byte, whatever the user's matplotlibrc says."""
    # A title is the user's text: no formula, and no complaint about a glyph that the font lacks.
    own = {"text.parse_math": False, "svg.hashsalt": "lines"}
    with matplotlib.style.context(["default", own]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class Picture:
    """A figure that scans are drawn on, one after the other."""

    def __init__(self, view: View, stages: bool = False) -> None:
        self._view = view = view.framed()
        height = np.sqrt((STAGE_MAP_AREA if stages else MAP_AREA) / view.shape)
        width = height * view.shape
        self._stage_axes: list[tuple[Axes, Axes]] = []
        with own_style():
            if stages:
                self._lay_out_stages(width, height)
            else:
                self.figure = Figure((LEFT + width + RIGHT, BOTTOM + height + TOP))
                self._result_axes = self._add_map(LEFT, BOTTOM, width, height)
            top = 1 - 0.15 / self.figure.get_figheight()
            left = LEFT / self.figure.get_figwidth()
            self._title = self.figure.text(left, top, "", va="top", size=13, color=panels.INK)

    def draw(
        self,
        points: Floats,
        result: Segmentation,
        title: str,
        *,
        ids: Indices | None = None,
        walls: Walls | None = None,
        dock: Floats | None = None,
    ) -> None:
        """Replace the scan that is shown.

        `ids` has the id of each line's wall, so that its returns keep their colour from scan to
        scan. `dock` is an outline, placed where the dock was found.
        """
        title = "".join(character if character.isprintable() else "?" for character in title)
        with own_style():
            for axes in self.figure.axes:
                for artist in [*axes.collections, *axes.texts]:
                    artist.remove()
            panels.draw_result(self._result_axes, points, result, ids)
            summary = _summary(result)
            if walls is not None:
                overlays.draw_walls(self._result_axes, walls)
                summary += f", {_counted(len(walls), 'wall')}"
            if dock is not None:
                overlays.draw_dock(self._result_axes, dock)
            if self._stage_axes and result.stages is not None:
                self._title.set_text(title)
                self._draw_stages(points, result.stages)
                panels.set_heading(self._result_axes, f"3. Result: {summary}")
            else:
                heading = f"{title}: {summary}" if title else summary
                panels.set_heading(self._result_axes, heading)

    def save(self, path: Path, suffix: str) -> None:
        kind = suffix.lower().lstrip(".")
        metadata = {"Date": None} if kind == "svg" else None
        with own_style():
            # A tight box grows around a long title.
            self.figure.savefig(path, format=kind, dpi=DPI, metadata=metadata, bbox_inches="tight")

    def _lay_out_stages(self, width: float, height: float) -> None:
        """Two columns of a map above a graph, and then the result, as tall as both."""
        tall = GRAPH_HEIGHT + ROW_GAP + height
        wide = min(tall * self._view.shape, 1.7 * width)
        column = LEFT + width + RIGHT
        self.figure = Figure((2 * column + LEFT + wide + RIGHT, BOTTOM + tall + 2 * TOP))
        for number, quantity in enumerate(("local angle (°)", "signed distance (m)")):
            left = number * column + LEFT
            graph = self._add_axes(left, BOTTOM, width, GRAPH_HEIGHT)
            panels.set_up(graph, "bearing (°)", quantity)
            graph.set(xlim=(-180, 180), xticks=range(-180, 181, 90))
            above = self._add_map(left, BOTTOM + tall - height, width, height)
            self._stage_axes.append((above, graph))
        self._stage_axes[0][1].set(ylim=(-6, 186), yticks=range(0, 181, 45))
        reach = np.hypot(*np.abs(self._view).reshape(2, 2).max(axis=0))  # of the farthest corner
        self._stage_axes[1][1].set(ylim=(-reach, reach))
        self._result_axes = self._add_map(2 * column + LEFT, BOTTOM, wide, tall)
        # The map fills its box, and shows more of the plane if the box is the taller.
        middle = (self._view.bottom + self._view.top) / 2
        half = (self._view.right - self._view.left) * tall / wide / 2
        self._result_axes.set_ylim(middle - half, middle + half)

    def _draw_stages(self, points: Floats, stages: Stages) -> None:
        bearings = np.degrees(np.arctan2(points[:, 1], points[:, 0]))
        steps = (
            ("1. By local angle", np.degrees(stages.local_angle), stages.angular_cluster),
            ("2. By distance", stages.distance, stages.distance_cluster),
        )
        for (above, graph), (name, values, labels) in zip(self._stage_axes, steps, strict=True):
            panels.draw_returns(above, points, labels, size=14)
            panels.draw_dots(graph, np.column_stack([bearings, values]), labels, size=11)
            panels.set_heading(above, f"{name}: {_counted(_clusters(labels), 'cluster')}")

    def _add_axes(self, left: float, bottom: float, width: float, height: float) -> Axes:
        across, up = self.figure.get_size_inches()
        return self.figure.add_axes((left / across, bottom / up, width / across, height / up))

    def _add_map(self, left: float, bottom: float, width: float, height: float) -> Axes:
        axes = self._add_axes(left, bottom, width, height)
        panels.set_up_map(axes, self._view)
        return axes


def save_scan(
    path: str | PathLike[str], points: Floats, result: Segmentation, title: str, **overlaid: Any
) -> None:
    """Draw a scan's points (N, 2) as PNG or SVG. The keywords are those of `Picture.draw`."""
    picture = Picture(View.of(points, result, overlaid.get("walls")))
    picture.draw(points, result, title, **overlaid)
    picture.save(Path(path), Path(path).suffix)


def _summary(result: Segmentation) -> str:
    parts = [_counted(len(result.lines.start), "line")]
    if result.circles is not None:
        parts.append(_counted(len(result.circles.radius), "circle"))
    if result.corners is not None:
        parts.append(_counted(len(result.corners.position), "corner"))
    return ", ".join(parts)


def _clusters(labels: Indices) -> int:
    return len(np.unique(labels[labels >= 0]))


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
