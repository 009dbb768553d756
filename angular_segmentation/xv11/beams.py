"""A turn's readings as the beams of a scan, by REP 117."""

import math

import numpy as np
from numpy.typing import NDArray

from .decoder import Turn
from .protocol import BEAMS
from .settings import ScanSettings

Floats = NDArray[np.float32]

# Where the beam starts, with x along the beam: 25 mm from the axis, 82 degrees clockwise.
_BEAM_START = 0.025 * np.exp(-1j * math.radians(82))
# Neighbours whose ranges differ by more than this share lie on different surfaces.
_MAX_STEP = 0.1


def beams(turn: Turn, settings: ScanSettings) -> tuple[Floats, Floats]:
    """Return ranges and intensities: -inf is too near, +inf too far and NaN not measured."""
    ranges, intensities = turn.ranges.copy(), turn.intensities.copy()
    if settings.drop_weak:
        ranges[turn.weak], intensities[turn.weak] = np.nan, 0
    if settings.correct_off_axis:
        ranges, intensities = _seen_from_axis(ranges, intensities)
    ranges[ranges < settings.range_min] = -np.inf
    ranges[ranges > settings.range_max] = np.inf
    return ranges, intensities


def _seen_from_axis(ranges: Floats, intensities: Floats) -> tuple[Floats, Floats]:
    """Move each point to where it is, then read the surfaces off at whole degrees."""
    points = ranges + _BEAM_START
    distance = np.abs(points)
    turned = np.degrees(np.angle(points))
    bearing = np.arange(BEAMS) + turned
    next_distance = np.roll(distance, -1)
    span = 1 + np.roll(turned, -1) - turned
    joined = np.abs(next_distance - distance) < _MAX_STEP * distance

    # The end of a surface, or a lone point, goes to the nearest degree so that none is lost.
    ends = np.flatnonzero(np.isfinite(ranges) & ~(joined & np.roll(joined, 1)))
    hits = [(ends, np.round(bearing[ends]), distance[ends])]
    for degree in (np.ceil(bearing), np.ceil(bearing) + 1):  # A span is under two degrees.
        (pairs,) = np.nonzero(joined & (degree - bearing < span))
        share = (degree - bearing)[pairs] / span[pairs]
        # Along a straight wall it is the inverse of the range that changes evenly.
        between = 1 / ((1 - share) / distance[pairs] + share / next_distance[pairs])
        hits.append((pairs, degree[pairs], between))

    source, target, hit_range = (np.concatenate(column) for column in zip(*hits, strict=True))
    nearest_first = np.argsort(hit_range)
    beam, first = np.unique(target[nearest_first].astype(int) % BEAMS, return_index=True)
    new_ranges, new_intensities = np.full_like(ranges, np.nan), np.zeros_like(intensities)
    new_ranges[beam] = hit_range[nearest_first[first]]
    new_intensities[beam] = intensities[source[nearest_first[first]]]
    return new_ranges, new_intensities
