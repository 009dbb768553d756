"""What a `Tracker` returns, in the sensor's frame at the scan's stamp."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from .results import Lines, Segmentation


class End(IntEnum):
    """Why a wall ends where it does."""

    CORNER = 0  # it meets another wall
    EDGE = 1  # beams pass it, as at a doorway
    HIDDEN = 2  # something nearer, or the sensor's limits, cut the view


@dataclass(slots=True, eq=False)
class Walls(Lines):
    """K walls, oldest first. `point_count` is that of a wall's latest sighting."""

    id: NDArray[np.uint32]  # from 1, and never given again
    start_kind: NDArray[np.uint8]  # an End
    end_kind: NDArray[np.uint8]
    seen: NDArray[np.bool_]  # in this scan; if false, the wall is remembered


@dataclass(slots=True, eq=False)
class Tracked:
    """The result for one scan."""

    segmentation: Segmentation  # of this scan alone, corrected for motion
    walls: Walls
    velocity: tuple[float, float, float]  # vx, vy and yaw rate; zeros if there is none
    velocity_source: str  # "given", "estimated" or "none"
    sweep: str  # "unknown", "forwards", "backwards" or "instant"
    sweep_time: float  # s from the earliest beam to the latest; 0 if unknown or instant
