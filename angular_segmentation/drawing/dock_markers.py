"""What `dock_markers` shows, described without ROS. Internal."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..docking import DockPose
from ..results import Floats
from .markers import GREEN, GREY, LINE_LIST, YELLOW, Drawing, _drawing

_WIDTH = 0.01  # m; any wider would hide how well the returns fit
_ARROW = np.array([[-0.3, 0], [0, 0], [-0.06, 0.03], [0, 0], [-0.06, -0.03], [0, 0]])


def draw_docks(outline: Floats, pose: DockPose | None, others: Sequence[DockPose]) -> list[Drawing]:
    """The dock that is followed, an arrow that ends at its origin, and any other docks in grey."""
    faces = outline.repeat(2, axis=0)[1:-1]
    followed = [pose] if pose else []
    return [
        _drawing(
            ns, LINE_LIST, _WIDTH, color, np.reshape([p.place(ends) for p in poses], (-1, 2, 2))
        )
        for ns, color, ends, poses in (
            ("dock", GREEN, faces, followed),
            ("heading", YELLOW, _ARROW, followed),
            ("other_docks", GREY, faces, others),
        )
    ]
