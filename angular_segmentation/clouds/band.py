"""A 3D cloud as the scan of a 2D lidar in its place."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..core.clouds import band as compiled
from ..core.clouds.floor import find_floor
from ..results import Floats, Indices
from .layout import Layout
from .settings import CloudSettings
from .survey import is_slab, take_sample

HALF_HEIGHT = 0.1  # m
SPREAD = 0.025  # rad to either side, so that far away one ring of a sparse lidar is still within
MOST_GROWTH = 0.5  # m
CLEARANCE = 0.1  # m above the floor
LEVEL = 0.02  # m above or below the origin
LOOKING_UP = 0.25  # a lidar with a smaller share of its points below it
LOWEST_CEILING = 1.0  # m above the origin
STEEPEST_CEILING = 0.2  # beyond it, a roof is likelier than a tilt
NEXT_TO_NONE = 0.002  # of the points
FINEST, COARSEST = 2048, 64  # sectors of a full turn; a power of two
TALLEST = 256  # points of a sector. Wider ones would gather the dust over open ground into walls.
DENSE = 128  # points of a sector
FILLED = 0.85  # of the sectors in view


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
    if settings.has_band:
        picked = compiled.pick(cloud, Band(settings.min_height, settings.max_height), FINEST)
    else:
        picked = _clear_of_the_floor(cloud, sample)
    indices, sectors, places, sizes = picked
    sizes = _widened(sizes, max(COARSEST, len(cloud) // TALLEST))
    sectors >>= (FINEST // len(sizes)).bit_length() - 1
    # Where a wall would put several points in a sector, a lone one is dust.
    least = 2 if len(cloud) >= DENSE * len(sizes) else 1
    return compiled.merge(sectors, places, sizes, least), indices, sectors


def _clear_of_the_floor(cloud: Layout, sample: Floats) -> tuple[Any, ...]:
    """What `pick` finds at the height of the origin, parallel to the floor."""
    band = Band(-HALF_HEIGHT, HALF_HEIGHT, spread=SPREAD, most_growth=MOST_GROWTH)
    if is_slab(sample):
        return compiled.pick(cloud, band, FINEST)
    floor = find_floor(sample.T)
    looks_up = not floor and np.count_nonzero(sample[2] < -LEVEL) < LOOKING_UP * sample.shape[1]
    if looks_up:
        floor = _by_the_ceiling(sample)
    if not floor:
        # It may still be there for the lowest beams, so those that fall are left out, if others
        # are left. Where none falls, the level ones are the lowest.
        lowest = -LEVEL if sample[2].min() < -LEVEL else LEVEL
        picked = compiled.pick(cloud, band._replace(floor=lowest), FINEST)
        if len(picked[0]) < NEXT_TO_NONE * len(cloud):
            return compiled.pick(cloud, band, FINEST)
        if not looks_up:
            return picked
        # A lidar that looks up sees too little floor for the sample, but it can reach the band.
        closer = take_sample(cloud, picked[0])[:, : sample.shape[1]]
        mixed = np.stack([closer.T, sample.T[: closer.shape[1]]], axis=1).reshape(-1, 3)
        if not (floor := find_floor(mixed)):
            return picked
    slope_x, slope_y, level = floor
    band = band._replace(slope_x=slope_x, slope_y=slope_y, floor=level + CLEARANCE)
    return compiled.pick(cloud, band, FINEST)


def _by_the_ceiling(sample: Floats) -> tuple[float, float, float] | None:
    """For a lidar that looks up: the highest that a floor parallel to the ceiling could be."""
    if mirrored := find_floor(sample.T * (1, 1, -1)):
        slope_x, slope_y, height = (-value for value in mirrored)
        if height > LOWEST_CEILING and math.hypot(slope_x, slope_y) < STEEPEST_CEILING:
            return slope_x, slope_y, -LEVEL - CLEARANCE
    return None


def _widened(sizes: Indices, fewest: int) -> Indices:
    """The counts of sectors that the sensor fills. Finer ones would be empty by turns."""
    while len(sizes) >= 2 * fewest:
        wider = sizes[::2] + sizes[1::2]
        if np.count_nonzero(sizes) >= 2 * FILLED * np.count_nonzero(wider):
            break
        sizes = wider
    return sizes
