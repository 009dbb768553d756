"""Situations that users of lidars have reported, rebuilt from their geometry.

Each makes a random `Case`, in other sizes too.
"""

from collections.abc import Callable

import numpy as np

from .cases import DEGREE, NONE, Case, binned, cast, chain, cloud, noisy, room, turn


def glass(rng, through=0.1, distance=1.5, step=0.25):
    """A pane or mesh lets some beams through to a wall behind it."""
    pane, wall = (
        chain(distance - 1.5j, distance + 1.5j),
        chain(distance + 2 - 9j, distance + 2 + 9j),
    )
    bearings = np.arange(-55, 55, step) * DEGREE
    near = np.where(rng.random(len(bearings)) < through, np.inf, noisy(rng, pane, bearings, 0.01))
    return Case(np.minimum(near, noisy(rng, wall, bearings, 0.01)), bearings, pane, wall)


def merged_lidars(rng, mount=0.4 + 0.3j, beams=1083):
    """Two lidars in one scan; each sees the far wall where the other sees a panel."""
    panel, walls = (
        chain(1.3 - 0.5j, 1.3 + 0.5j) * np.exp(1j * rng.uniform(1.9, 2.6)),
        room(rng, 5, 4),
    )
    field_of_view = np.linspace(-135, 135, 541) * DEGREE
    clouds = [
        cloud(rng, np.vstack([walls, panel]), field_of_view + yaw * DEGREE, 0.01, origin)
        for origin, yaw in ((mount, 45), (-mount, -135))
    ]
    return Case(*binned(np.concatenate(clouds), beams), panel, walls)


def crop_rows(rng, spacing=0.15, width=0.75):
    """Rows of stalks with more rows behind, under settings that say what to bridge."""
    rows = width * np.array([-1.5, -0.5, 0.5, 1.5])
    stalks = [
        (complex(x + rng.normal(0, 0.02), y + rng.normal(0, 0.015)), 0.02)
        for y in rows
        for x in np.arange(-3, 3, spacing)
    ]
    lines = np.vstack([chain(-1 + y * 1j, 1 + y * 1j) for y in rows])
    whole = 3.1 * lines.real + 1j * lines.imag
    case = Case(
        noisy(rng, NONE, turn(1080), 0.01, discs=stalks), turn(1080), lines[1:3], whole, offset=0.1
    )
    case.parameters, case.may_have_circles = (
        {"range_noise": 0.03, "max_gap": 0.5, "max_opening": 0.3},
        True,
    )
    return case


def no_return_is_range_max(rng, reported=30.0, range_max=30.0, jitter=0.0):
    """A driver writes its greatest range for no return."""
    walls = np.vstack([chain(-3 + y, 3 + y) for y in (-1.2j, 1j)])
    empty = np.minimum(reported + rng.normal(0, jitter, 720), range_max)
    return Case(
        np.minimum(noisy(rng, walls, turn(720), 0.01), empty), turn(720), walls, range_max=range_max
    )


def range_max_unset(rng):
    """A driver leaves range_max at 0, below its range_min."""
    walls = room(rng, 3, 2)
    return Case(noisy(rng, walls, turn(360), 0.01), turn(360), walls, range_max=0.0)


def sparse_bins(rng, columns=512, beams=2856, size=(15, 10)):
    """A cloud cut into bins finer than its columns."""
    walls = room(rng, *size)
    points = cloud(rng, walls, turn(columns) + rng.uniform(0, 0.003), 0.01)
    return Case(*binned(points, beams), walls, corners=walls[:, 0], offset=0.12)


def blind_sector(rng, beams=360, widest=0.25):
    """Something on the robot hides 5 to 12 degrees of a near wall, as on recorded Neatos."""
    distance = rng.uniform(0.5, 1.1)
    wall, bearings = chain(distance - 1.3j, distance + 1.3j), turn(beams)
    ranges, first = noisy(rng, wall, bearings, 0.004), rng.uniform(-25, 13) * DEGREE
    width = min(rng.uniform(5, 12) * DEGREE, 0.8 * widest / distance)
    ranges[(bearings > first) & (bearings < first + width)] = np.inf
    return Case(ranges, bearings, wall)


def doorway(rng, width=0.7, wall_behind=True):
    """An opening stays open, whether or not anything is seen through it."""
    distance, door = rng.uniform(0.8, 2.5), rng.uniform(-0.8, 0.1) * 1j
    sides = distance + np.vstack([chain(-2.2j, door), chain(door + width * 1j, 2.2j)])
    behind = chain(5 - 4j, 5 + 4j) if wall_behind else NONE
    return Case(noisy(rng, np.vstack([sides, behind]), turn(720), 0.008), turn(720), sides, behind)


def doorway_to_nothing(rng):
    return doorway(rng, wall_behind=False)


def overlapping_turn(rng, extra=12):
    """A driver cuts its turns late, so the scan covers more than 360 degrees."""
    walls, bearings = room(rng, 3, 2), np.arange(360 + extra) * DEGREE
    return Case(noisy(rng, walls, bearings, 0.008), bearings, walls)


def depth_camera(rng, distance=4.5):
    """One row of a depth image, whose disparity comes in eighths of a pixel."""
    columns = np.arctan((np.arange(640) - 319.5) / 575)
    true = cast(distance + chain(-20j, 20j) * np.exp(1j * rng.uniform(-0.5, 0.5)), columns)[0]
    disparity = np.round(8 * (43.5 / (true * np.cos(columns)) + rng.normal(0, 0.02, 640))) / 8
    bearings, ranges = np.linspace(columns[0], columns[-1], 640), np.full(640, np.nan)
    bins = np.round((columns - columns[0]) / (bearings[1] - bearings[0])).astype(int)
    np.fmin.at(ranges, bins, 43.5 / disparity / np.cos(columns))
    return Case(ranges, bearings, chain(*(true * np.exp(1j * columns))[[0, -1]]), offset=0.12)


TRAPEZOID = (0.07 - 0.22j, -0.15j, 0.15j, 0.07 + 0.22j)


def dock_faces(rng, outline=TRAPEZOID, distance=1.0, sigma=0.005):
    """A dock's 30 cm front and 10 cm wings, with min_length lowered."""
    walls = np.vstack([chain(*outline), chain(0.17 - 2j, 0.17 + 2j)])
    walls = walls * np.exp(1j * rng.uniform(-0.25, 0.25)) + complex(
        distance, rng.uniform(-0.1, 0.1)
    )
    case = Case(noisy(rng, walls, turn(1440), sigma), turn(1440), walls[:-1], walls[-1:])
    case.offset, case.cover, case.parameters = 0.025, 0.6, {"min_length": 0.05}
    return case


def dock_is_no_circle(rng):
    """The same dock on default settings."""
    case = dock_faces(rng)
    return Case(case.ranges, case.bearings, NONE, np.vstack([case.faces, case.others]), offset=0.1)


def thin_pole(rng, radius=0.025, distance=0.8, beams=2160):
    """A 5 cm pole with 21 returns."""
    walls, pole = room(rng, 4, 3), [(distance * np.exp(1j * rng.uniform(-3, 3)), radius)]
    return Case(noisy(rng, walls, turn(beams), 0.003, discs=pole), turn(beams), NONE, walls, pole)


def rounded_corners(rng, window=31):
    """A running median, which keeps the walls and rounds the corners."""
    walls = room(rng, 3, 2)
    ranges = np.pad(noisy(rng, walls, turn(1080), 0.02), window // 2, "wrap")
    ranges = np.median(np.lib.stride_tricks.sliding_window_view(ranges, window), axis=1)
    return Case(ranges, turn(1080), NONE, walls, corners=walls[:, 0], offset=0.12)


SITUATIONS: dict[str, Callable[[np.random.Generator], Case]] = {
    f.__name__: f
    for f in (
        glass, merged_lidars, crop_rows, no_return_is_range_max, range_max_unset, sparse_bins,
        blind_sector, doorway, doorway_to_nothing, overlapping_turn, depth_camera, dock_faces,
        dock_is_no_circle, thin_pole, rounded_corners,
    )
}  # fmt: skip
