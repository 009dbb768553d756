"""The part of the plane that a picture shows."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...parameters import MAX_RANGE
from ...results import Floats, Lines, Segmentation

STRAY_SHARE = 0.03  # of the returns at each side, which must not shrink the walls to a speck
MARGIN = 0.07
LEAST_SIZE = 0.5  # m
SHAPES = (0.7, 1.9)  # the least and the greatest ratio of width to height
VIEWS_KEPT = 512


class View(NamedTuple):
    """Bounds in metres."""

    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def of(cls, points: Floats, result: Segmentation, walls: Lines | None = None) -> View:
        """Holds the sensor, all that was found, and most of the other returns."""
        shown = [np.zeros((1, 2)), result.lines.start, result.lines.end]
        if walls is not None:
            shown += [walls.start, walls.end]
        if result.circles is not None:
            center, radius = result.circles.center, result.circles.radius[:, None]
            shown += [center - radius, center + radius]
        returns = points[(np.abs(points) <= MAX_RANGE).all(axis=1)]
        if len(returns):
            shown.append(np.quantile(returns, [STRAY_SHARE, 1 - STRAY_SHARE], axis=0))
        corners = np.vstack([np.reshape(part, (-1, 2)) for part in shown])
        return cls(*corners.min(axis=0), *corners.max(axis=0))

    @classmethod
    def usual(cls, views: Iterable[View]) -> View:
        """Holds nine in ten of the views on each side, going by an even sample of them."""
        sample, step = [], 1
        for number, view in enumerate(views):
            if number % step == 0:
                sample.append(view)
            if len(sample) == VIEWS_KEPT:
                sample, step = sample[::2], 2 * step
        outwards = np.array([-1, -1, 1, 1])
        return cls(*outwards * np.quantile(outwards * sample, 0.9, axis=0, method="higher"))

    @property
    def shape(self) -> float:
        return (self.right - self.left) / (self.top - self.bottom)

    def framed(self) -> View:
        """With a margin, and in a shape that suits a page."""
        low, high = np.array(self[:2]), np.array(self[2:])
        size = np.maximum(high - low, LEAST_SIZE)
        width, height = size + 2 * MARGIN * size.max()
        half = np.array([max(width, SHAPES[0] * height), max(height, width / SHAPES[1])]) / 2
        middle = (low + high) / 2
        return View(*(middle - half), *(middle + half))
