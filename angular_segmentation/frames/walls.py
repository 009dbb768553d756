"""Walls as another frame sees them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..tracked import Walls
from .transforms import Transform

_MIN_FORESHORTENING = 0.5  # the cosine of the tilt between the two frames' planes


def moved_walls(walls: Walls, pose: Transform) -> Walls:
    """The walls' footprints in the x, y plane of the frame in which the sensor has `pose`.

    A wall's front stays on the left from start to end, also if the sensor is upside down.
    """
    linear, shift = pose.rotation[:2, :2], pose.translation[:2]
    (a, b), (c, d) = linear
    area = a * d - b * c
    if abs(area) < _MIN_FORESHORTENING:
        raise ValueError("its x, y plane is tilted by over 60 degrees against the scan's")

    # The line n . p = r becomes m . p = r + m . shift, where m = linear^-T n is not a unit vector.
    normal = np.column_stack([np.cos(walls.angle), np.sin(walls.angle)])
    normal = normal @ np.array([[d, -b], [-c, a]]) / area
    stretch = np.hypot(*normal.T)
    radius = (walls.radius + normal @ shift) / stretch
    side = np.where(radius < 0, -1.0, 1.0)
    x, y = normal.T * side / stretch
    angle = np.arctan2(y, x)

    # Of the new (radius, angle) by the old. A turn of the line moves it at a distant origin.
    turning = 1 / (area * stretch**2)
    slopes = np.zeros((len(radius), 2, 2))
    slopes[:, 0, 0] = side / stretch
    slopes[:, 0, 1] = (x * shift[1] - y * shift[0]) * turning
    slopes[:, 1, 1] = turning

    ends = [walls.start @ linear.T + shift, walls.end @ linear.T + shift]
    kinds = [walls.start_kind, walls.end_kind]
    first, last = (0, 1) if area > 0 else (1, 0)
    return replace(
        walls,
        start=ends[first],
        end=ends[last],
        start_kind=kinds[first],
        end_kind=kinds[last],
        radius=np.abs(radius),
        angle=np.where(angle == -np.pi, np.pi, angle),
        covariance=slopes @ walls.covariance @ slopes.transpose(0, 2, 1),
    )
