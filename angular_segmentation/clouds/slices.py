"""From a cloud to what the segmenter takes, and from its labels back to the cloud."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import real_array
from ..results import Floats, Indices
from ..scan import Scan
from . import planar, survey
from .band import flatten
from .layout import Layout
from .settings import CloudSettings

DEFAULTS = CloudSettings()


@dataclass(frozen=True, eq=False)
class Slice:
    """A cloud as one planar scan."""

    geometry: Scan | Floats  # points are (N, 2) in order of bearing, NaN for no return
    frame_id: str  # of `geometry`: the cloud's own, unless that has optical axes
    size: int  # of the cloud
    indices: NDArray[np.integer[Any]]  # of some points of the cloud,
    beams: NDArray[np.integer[Any]]  # and the beam that stands for each, or -1

    def labels(self, labels: Indices) -> Indices:
        """From a label for each beam, one for each point of the cloud, row by row."""
        spread = np.full(self.size, -1, np.int32)
        spread[self.indices] = np.append(labels, -1)[self.beams]
        return spread


def from_cloud(message: Any, settings: CloudSettings | None = None) -> Slice:
    """Slice a sensor_msgs/PointCloud2. Raises ValueError if it is malformed or too large."""
    return _slice(Layout.of_message(message), settings or DEFAULTS, message.header.frame_id)


def from_points(
    points: ArrayLike, settings: CloudSettings | None = None, frame_id: str = ""
) -> Slice:
    """Slice (N, 3) or (N, 2) points in any order."""
    array = real_array(points, "points", keep_single=True)
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise ValueError(f"expected points of shape (N, 3) or (N, 2), not shape {array.shape}")
    return _slice(Layout.of_array(array), settings or DEFAULTS, frame_id)


def _slice(cloud: Layout, settings: CloudSettings, frame_id: str) -> Slice:
    sample = survey.take_sample(cloud)
    if survey.is_in_millimetres(cloud, sample):
        cloud, sample = replace(cloud, unit=0.001), sample * 0.001
    if len(cloud.offsets) == 3 and survey.is_optical(sample, frame_id):
        cloud, sample = cloud.from_optical(), np.array([sample[2], -sample[0], -sample[1]])
        frame_id = settings.cloud_frame or _forward_frame(frame_id)

    if survey.is_planar(sample):
        x, y, z = cloud.points()
        low, high = settings.min_height, settings.max_height
        x[~((z >= low) & (z <= high) if settings.has_band else np.isfinite(z))] = np.nan
        geometry, *members = planar.arrange(x, y)
        return Slice(geometry, frame_id, len(cloud), *members)
    points, indices, sectors = flatten(cloud, sample, settings)
    return Slice(points, frame_id, len(cloud), indices, sectors)


def _forward_frame(optical: str) -> str:
    """The twin of an optical frame by REP 103. The frame's own name would put walls on end."""
    name = re.sub("_optical|optical_", "", optical)
    return name if name != optical or not name else f"{optical}_forward"
