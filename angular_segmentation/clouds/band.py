"""A 3D cloud as the scan of a 2D lidar in its place."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..core.clouds import band as compiled
from ..core.clouds.floor import find_floor
from ..results import Floats, Indices
from .layout import Layout
from .settings import CloudSettings
from .survey import take_sample

HALF_HEIGHT = 0.1  # m
SPREAD = 0.025  # rad to either side, so that far away one ring of a sparse lidar is still within
MOST_GROWTH = 0.5  # m
CLEARANCE = 0.1  # m above the floor
RISING = 0.02  # m above the origin
FINEST, COARSEST = 2048, 64  # sectors of a full turn; a power of two
TALLEST = 256  # points of a sector. Wider ones would gather the dust over open ground into walls.
DENSE = 128  # points of a sector
FILLED = 0.9  # of the sectors in view


class Band(NamedTuple):
    """Limits of z - slope_x x - slope_y y, that move apart with range and never pass `floor`."""

    low: float
    high: float
    slope_x: float = 0.0
    slope_y: float = 0.0
    spread: float = 0.0
    most_growth: float = 0.0
    floor: float = -math.inf


def flatten(
    cloud: Layout, sample: Floats, settings: CloudSettings
) -> tuple[Floats, Indices, Indices]:
    """A point for each sector, the indices of the cloud's points in the band, and their sectors."""
    cloud = cloud.as_singles()
    floor = None if settings.has_band else find_floor(sample.T)
    band = Band(settings.min_height, settings.max_height) if settings.has_band else _above(floor)
    indices, sectors, places, sizes = compiled.pick(cloud, band, FINEST)
    if not (settings.has_band or floor):
        # A lidar that looks up sees too little floor for the sample, but it can reach the band.
        closer = take_sample(cloud, indices)[:, : sample.shape[1]]
        mixed = np.stack([closer.T, sample.T[: closer.shape[1]]], axis=1).reshape(-1, 3)
        if floor := find_floor(mixed):
            indices, sectors, places, sizes = compiled.pick(cloud, _above(floor), FINEST)
    sizes = _widened(sizes, max(COARSEST, len(cloud) // TALLEST))
    sectors >>= (FINEST // len(sizes)).bit_length() - 1
    # Where a wall would put several points in a sector, a lone one is dust.
    least = 2 if len(cloud) >= DENSE * len(sizes) else 1
    return compiled.merge(sectors, places, sizes, least), indices, sectors


def _above(floor: tuple[float, float, float] | None) -> Band:
    """At the height of the origin, parallel to the floor and clear of it."""
    # A floor that was not found may still be there, so then only beams that rise are used.
    slope_x, slope_y, level = floor or (0.0, 0.0, RISING - CLEARANCE)
    return Band(-HALF_HEIGHT, HALF_HEIGHT, slope_x, slope_y, SPREAD, MOST_GROWTH, level + CLEARANCE)


def _widened(sizes: Indices, fewest: int) -> Indices:
    """The counts of sectors that the sensor fills. Finer ones would be empty by turns."""
    while len(sizes) >= 2 * fewest:
        wider = sizes[::2] + sizes[1::2]
        if np.count_nonzero(sizes) >= 2 * FILLED * np.count_nonzero(wider):
            break
        sizes = wider
    return sizes
