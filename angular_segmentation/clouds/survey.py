"""What kind of cloud this is, told from a sample of its points."""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from ..parameters import MAX_RANGE, MIN_RANGE
from ..results import Floats, Indices
from .layout import Layout

SAMPLE_SIZE = 2048
CHAIN_SIZE = 400  # enough points to follow the outline of a room
SLAB = 0.25  # m; in a thinner cloud, nothing is seen to stand on the floor
STEP = 0.03  # m of height, from a point of a plane to the next
FOLLOWING = 0.6  # of the points, by one of the next two, for the sake of railings
MILLIMETRES = 200.0  # no sensor sees half of its points as many metres away
WIDEST_CAMERA = 2.5  # the tangent of half its field of view


def take_sample(cloud: Layout, among: Indices | None = None) -> Floats:
    """Valid points from all over the cloud in no order, as (3, N). Always the same for a cloud."""
    points = cloud.points(_draw(len(cloud)) if among is None else among[_draw(len(among))])
    extent = np.abs(points).max(axis=0)
    limit = np.inf if _is_integral(cloud) else MAX_RANGE
    return points.compress((extent >= MIN_RANGE) & (extent <= limit), axis=1)


def is_in_millimetres(cloud: Layout, sample: Floats) -> bool:
    """PointField has no unit. Whole numbers are mostly millimetres, as in REP 118."""
    if not (_is_integral(cloud) and sample.size):
        return False
    return bool(np.median(np.abs(sample).max(axis=0)) > MILLIMETRES)


def is_optical(sample: Floats, frame_id: str) -> bool:
    """Whether z points forward. Names mislead both ways, so the points have the last word."""
    z = sample[2]
    if not len(z):
        return "optical" in frame_id
    if z.min() <= 0:
        return False
    if "optical" in frame_id:
        return True
    return bool((np.abs(sample[:2]) < WIDEST_CAMERA * z).all()) and not is_planar(sample)


def is_planar(sample: Floats) -> bool:
    """Whether the points follow one another round the sensor, as those of a 2D lidar do.

    That holds in a raised or tilted plane too. The points that share a bearing in a 3D cloud
    differ in height on a wall, and in range on the floor.
    """
    if not sample[2].any():
        return True
    x, y, z = sample[:, :CHAIN_SIZE]
    order = np.arctan2(y, x).argsort()
    z = z[order]
    level = np.abs(z[1:-1] - z[:-2]) < STEP, np.abs(z[2:] - z[:-2]) < STEP
    if np.count_nonzero(level[0] | level[1]) < FOLLOWING * len(level[0]):
        return False
    if len(z) < CHAIN_SIZE:  # so few points may be far apart along a wall
        return True
    reach = np.hypot(x, y)[order]
    slack = 0.05 * reach[:-2]
    near = np.abs(reach[1:-1] - reach[:-2]) < slack, np.abs(reach[2:] - reach[:-2]) < slack
    return bool((level[0] & near[0] | level[1] & near[1]).mean() >= FOLLOWING)


def is_slab(sample: Floats) -> bool:
    """Whether the cloud is a few layers of one outline, as a band that was cut out already is."""
    x, y, z = sample
    return bool(np.ptp(z) < SLAB) and is_planar(np.array([x, y, np.ones_like(z)]))


def _is_integral(cloud: Layout) -> bool:
    return all(kind.kind != "f" for kind in cloud.types)


@lru_cache(maxsize=2)
def _draw(count: int) -> NDArray[np.intp]:
    order, within = _lots()
    if count <= SAMPLE_SIZE:
        return order[order < count]
    # One from each stretch. An even stride could keep to one ring or column.
    first, last = order * count // SAMPLE_SIZE, (order + 1) * count // SAMPLE_SIZE
    return first + (within * (last - first)).astype(np.intp)


@cache
def _lots() -> tuple[NDArray[np.intp], Floats]:
    rng = np.random.default_rng(0)
    return rng.permutation(SAMPLE_SIZE), rng.random(SAMPLE_SIZE)
