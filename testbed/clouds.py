"""3D lidars and depth cameras in a simulated room, and their messages."""

from types import SimpleNamespace

import numpy as np

from angular_segmentation.simulation import Plan

CEILING = 2.6
# As in the files of users that the tests write: not symmetric, so that a mirrored reading shows.
ROOM = Plan()
ROOM.path(np.array([[3, 1.5], [-2, 1.5], [-2, -2.5], [3, -2.5]]), closed=True)
DATATYPES = {"i1": 1, "u1": 2, "i2": 3, "u2": 4, "i4": 5, "u4": 6, "f4": 7, "f8": 8}


def _rays(azimuth, elevation):
    azimuth, elevation = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    flat = np.cos(elevation)
    return np.stack([flat * np.cos(azimuth), flat * np.sin(azimuth), np.sin(elevation)], -1)


def spinning(rings, low, high, columns, stagger=0.0):
    azimuth = np.arange(columns) * 360 / columns + stagger * (np.arange(rings)[:, None] % 4)
    return _rays(azimuth, np.linspace(high, low, rings)[:, None])


def scattered(count, low, high):
    rng = np.random.default_rng(0)
    return _rays(rng.uniform(0, 360, (1, count)), rng.uniform(low, high, (1, count)))


def camera(columns, rows, fov_deg):
    half = np.tan(np.radians(fov_deg / 2))
    left = np.linspace(half, -half, columns)
    up = np.linspace(half, -half, rows)[:, None] * rows / columns
    rays = np.stack(np.broadcast_arrays(1.0, left, up), -1)
    return rays / np.linalg.norm(rays, axis=-1, keepdims=True)


# The directions of the beams, as (rows, columns, 3), after the makers' fields of view.
LAYOUTS = {
    "16 rings": lambda: spinning(16, -15, 15, 1800).transpose(1, 0, 2).reshape(1, -1, 3),
    "32 wide rings": lambda: spinning(32, -45, 45, 512),
    "128 rings": lambda: spinning(128, -22.5, 22.5, 1024, stagger=1.4),
    "dome": lambda: spinning(32, 0, 85, 900),
    "scattered": lambda: scattered(20_000, -7, 52),
    "4 layers": lambda: _rays(np.arange(-137, 137, 0.25), np.array([[2.5], [0], [-2.5], [-5]])),
    "camera": lambda: camera(212, 120, 87),
}


def rotation(roll=0.0, pitch=0.0, yaw=0.0):
    """From the sensor's frame to the room's, for angles in degrees. A positive pitch looks down."""
    matrix = np.eye(3)
    for (i, j), angle in zip([(1, 2), (2, 0), (0, 1)], np.radians([roll, pitch, yaw]), strict=True):
        turn = np.eye(3)
        turn[[i, i, j, j], [i, j, i, j]] = (
            np.cos(angle),
            -np.sin(angle),
            np.sin(angle),
            np.cos(angle),
        )
        matrix = turn @ matrix
    return matrix


def see(rays, height, turn=None, plan=ROOM, noise=0.01, dust=0.002, ceiling=CEILING, seed=0):
    """Points in the sensor's frame, NaN for no return, and the wall of each or -1."""
    rng = np.random.default_rng(seed)
    dx, dy, dz = np.moveaxis(rays if turn is None else rays @ turn.T, -1, 0)
    with np.errstate(all="ignore"):
        ranges = np.where(dz < 0, -height, ceiling - height) / dz
        hit = np.full(ranges.shape, -1)
        for number, (ax, ay, bx, by) in enumerate(plan.walls):
            cross = dx * (by - ay) - dy * (bx - ax)
            reach, along = (ax * by - ay * bx) / cross, (ax * dy - ay * dx) / cross
            nearer = (reach > 0) & (reach < np.abs(ranges)) & (along >= 0) & (along <= 1)
            ranges[nearer], hit[nearer] = reach[nearer], number
    ranges[np.abs(ranges) > 60] = np.nan
    ranges += rng.normal(0, noise, ranges.shape)
    early = rng.random(ranges.shape) < dust
    ranges[early] *= rng.uniform(0.2, 0.8, early.sum())
    hit[early] = -1
    return rays * ranges[..., None], hit


def to_optical(points):
    return points[..., [1, 2, 0]] * [-1, -1, 1]


def cloud(points, frame_id="laser", kind="<f4", offsets=None, point_step=None, row_padding=0):
    """The fields of a PointCloud2, for (N, axes) or (rows, columns, axes) points."""
    points = points if points.ndim == 3 else points[None]
    (rows, columns, axes), size = points.shape, np.dtype(kind).itemsize
    offsets = offsets or [size * axis for axis in range(axes)]
    point_step = point_step or max(offsets) + 2 * size
    row_step = columns * point_step + row_padding
    data = np.full(rows * row_step, 0x7B, np.uint8)
    for axis, offset in enumerate(offsets if points.size else []):
        np.ndarray((rows, columns), kind, data, offset, (row_step, point_step))[:] = points[
            ..., axis
        ]
    return SimpleNamespace(
        header=SimpleNamespace(frame_id=frame_id),
        height=rows,
        width=columns,
        fields=[
            SimpleNamespace(name=name, offset=offset, datatype=DATATYPES[kind[1:]], count=1)
            for name, offset in zip("xyz", offsets, strict=False)
        ],
        is_bigendian=kind[0] == ">",
        point_step=point_step,
        row_step=row_step,
        data=data,
        is_dense=False,
    )


def echoes(beams, angle_min, angle_increment, range_max=30.0):
    """The fields of a MultiEchoLaserScan, for a list of ranges for each beam."""
    return SimpleNamespace(
        angle_min=angle_min,
        angle_increment=angle_increment,
        time_increment=1e-4,
        range_min=0.1,
        range_max=range_max,
        ranges=[SimpleNamespace(echoes=np.array(beam, np.float32)) for beam in beams],
    )
