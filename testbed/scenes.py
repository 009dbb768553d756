"""Small scenes, seen from the origin with x ahead."""

from dataclasses import replace

import numpy as np

from angular_segmentation import Parameters, Scan, Segmenter
from angular_segmentation.simulation import PLANS, SENSORS, Plan, Sensor, observations, observe

from .scoring import ends

EXACT = Sensor(360, 360, 30.0)
NOISY = replace(EXACT, noise=0.005)
FINE = Sensor(1440, 360, 30.0, noise=0.005)


def path(*corners, closed=False):
    plan = Plan()
    plan.path(np.array(corners, float), closed)
    return plan


def box(left=-2.0, down=-1.5, right=3.0, up=2.5):
    return path((left, down), (right, down), (right, up), (left, up), closed=True)


def look(plan, sensor=NOISY, seed=0):
    return observe(plan, sensor, np.random.default_rng(seed), (0.0, 0.0, 0.0)).scan


def changed(scan, **changes):
    names = ("ranges", "angle_min", "angle_increment", "range_min", "range_max", "time_increment")
    return Scan(**{name: getattr(scan, name) for name in names} | changes)


def without(scan, beams, value=np.inf):
    ranges = scan.ranges.copy()
    ranges[beams] = value
    return changed(scan, ranges=ranges)


def segment(scan, **parameters):
    return Segmenter(Parameters(**parameters)).segment(scan, circles=True, corners=True)


def mixed(count, seed):
    """Observations of every kind of plan by every sensor."""
    for sensor in SENSORS:
        for plan in PLANS:
            yield from observations(plan, sensor, count, seed)


def assert_ends(lines, expected, tolerance):
    """The lines are the expected rows (x1, y1, x2, y2), in any order."""
    found, expected = ends(lines), np.reshape(expected, (-1, 4))
    assert len(found) == len(expected), found
    for row in expected:
        assert np.abs(found - row).max(axis=1).min() <= tolerance, (row, found)
