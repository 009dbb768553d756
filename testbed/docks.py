"""Docks, rooms to put them in, and trials of the finder on single scans."""

import numpy as np

from angular_segmentation.simulation import Plan, observe

OUTLINES = {
    "trapezoid": [(0.07, -0.22), (0, -0.15), (0, 0.15), (0.07, 0.22)],
    "notch": [(0, -0.225), (0.095, 0), (0, 0.225)],
    "wedge": [(0.12, -0.2), (0, 0), (0.12, 0.2)],
    "slot": [(0, -0.25), (0, -0.1), (0.08, -0.1), (0.08, 0.1), (0, 0.1), (0, 0.25)],
    "v_and_flat": [(0, -0.2), (0.07, -0.1), (0, 0), (0, 0.2)],
    "large": [(0.12, -0.42), (0, -0.3), (0, 0.3), (0.12, 0.42)],
}
TRAPEZOID, NOTCH = OUTLINES["trapezoid"], OUTLINES["notch"]
WALL = 0.17  # m behind the docks' origins


def room(outline, rng=None, places=(0.0,)):
    """A room in the frame of a dock, with one at each y of `places`, and two boxes at random."""
    plan = Plan()
    plan.path(np.array([(WALL, -2.5), (WALL, 2.5), (-4, 2.5), (-4, -2.5)]), closed=True)
    for y in places:
        body = [(WALL, outline[0][1]), *outline, (WALL, outline[-1][1])]
        plan.path(np.add(body, (0, y)))
    for side in (-1, 1) if rng else ():
        centre = np.array([rng.uniform(-1.2, -0.3), side * rng.uniform(1.4, 2.0)])
        plan.box(centre, rng.uniform(0.25, 0.6, 2), rng.uniform(0, np.pi))
    return plan


def viewpoint(distance, rng):
    """A sensor's pose, up to 30 degrees off the dock's axis."""
    bearing = rng.uniform(-0.52, 0.52)
    return -distance * np.cos(bearing), -distance * np.sin(bearing), rng.uniform(-0.6, 0.6)


def error(found, sensor, place=0.0):
    """How far a pose found from the pose `sensor` is off, in m and degrees. Infinite for None."""
    if found is None:
        return np.inf, np.inf
    x, y, heading = sensor
    at = complex(x, y) + complex(found.x, found.y) * np.exp(1j * heading)
    return abs(at - 1j * place), abs(np.angle(np.exp(1j * (found.yaw + heading)), deg=True))


def errors(finder, sensor, distance, count, rng):
    """(count, 2) errors, each in a room and from a viewpoint of its own."""
    rows = []
    for _ in range(count):
        plan, pose = room(finder.outline, rng), viewpoint(distance, rng)
        rows.append(error(finder.find(observe(plan, sensor, rng, pose).scan), pose))
    return np.array(rows)


def share_found(rows):
    return np.mean((rows < [0.03, 5]).all(axis=1))
