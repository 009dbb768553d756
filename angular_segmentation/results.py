"""What a `Segmenter` returns. Lengths are in metres and angles in radians, in the scan's frame."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]


@dataclass(slots=True, eq=False)
class Lines:
    """K segments, each on the line `x cos(angle) + y sin(angle) = radius`."""

    start: Floats  # (K, 2); start to end runs counter-clockwise about the sensor
    end: Floats  # (K, 2)
    radius: Floats  # never negative
    angle: Floats  # in (-pi, pi]
    covariance: Floats  # (K, 2, 2), of (radius, angle)
    point_count: Indices
    rms_error: Floats
    family: Indices  # the lines of one family are parallel

    def __len__(self) -> int:
        return len(self.radius)


@dataclass(slots=True, eq=False)
class Circles:
    """K arcs, each running counter-clockwise about its centre from `start_angle`."""

    center: Floats  # (K, 2)
    radius: Floats
    start_angle: Floats  # in (-pi, pi], seen from the centre
    extent: Floats  # in (0, 2 pi]
    point_count: Indices
    rms_error: Floats

    def __len__(self) -> int:
        return len(self.radius)


@dataclass(slots=True, eq=False)
class Corners:
    """K places where two segments meet."""

    position: Floats  # (K, 2)
    angle: Floats  # the opening between the segments, in (0, pi)
    convex: NDArray[np.bool_]  # true if it points at the sensor (a box), false if away (a room)
    segments: Indices  # (K, 2) rows of the lines, counter-clockwise

    def __len__(self) -> int:
        return len(self.angle)


@dataclass(slots=True, eq=False)
class Stages:
    """What the two clustering stages saw and decided, for each beam."""

    local_angle: Floats  # of the surface's normal, in [0, pi); NaN if there is none
    angular_cluster: Indices  # -1 is noise
    distance: Floats  # signed, along the angular cluster's mean normal; NaN for noise
    distance_cluster: Indices  # -1 is noise
    range_noise: float  # the standard deviation of a range, averaged over the returns


@dataclass(slots=True, eq=False)
class Segmentation:
    """The result for one scan. Parts that were not asked for are None."""

    labels: Indices  # for each beam, its row in `lines`, or -1
    lines: Lines
    circles: Circles | None = None
    corners: Corners | None = None
    stages: Stages | None = None
