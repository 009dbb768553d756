"""Trials of circles: thin poles, things that only look round, and sensors that stand still."""

from functools import partial
from itertools import pairwise

import numpy as np

from angular_segmentation import Segmenter

from .cases import NONE, Case, chain, measure, noisy, room, segmented, turn
from .situations import TRAPEZOID, dock_faces, rounded_corners, thin_pole

LEAST_FOUND, MOST_FALSE, LEAST_KEPT = 0.9, 0.1, 0.75
# For how many scans from the start of each recording the sensor stands still.
STANDING = {
    "bags/lds02": 351,
    "bags/rplidar_standing.db3": 116,
    "bags/sick_lms1xx.bag": 89,
    "bags/rplidar_turning.bag": 46,
    "bags/lds01.bag": 39,
    "bags/lds02_turning.db3": 31,
    "bags/neato.db3": 19,
}
V = (0.1 - 0.15j, 0, 0.1 + 0.15j)
HOLLOW = (-0.22j, 0.07 - 0.15j, 0.07 + 0.15j, 0.22j)


def _dock(rng, **arguments):
    """On default settings, under which its faces are too short for segments."""
    case = dock_faces(rng, **arguments)
    case.parameters = {}
    return case


def _standing_free(rng, corners):
    thing = chain(*corners) * np.exp(1j * rng.uniform(-0.8, 0.8)) + 0.8
    return Case(
        noisy(rng, np.vstack([room(rng, 4, 3), thing]), turn(2160), 0.003), turn(2160), NONE
    )


POLES = {
    f"{200 * radius:g} cm at {distance} m, {beams} beams": partial(
        thin_pole, radius=radius, distance=distance, beams=beams
    )
    for radius, distance, beams in [
        (0.025, 0.8, 2160),
        (0.025, 0.3, 3200),
        (0.015, 0.8, 3200),
        (0.03, 0.6, 720),
        (0.05, 2.0, 1440),
    ]
}
NOT_ROUND = {
    "dock": _dock,
    "dock, near": partial(_dock, distance=0.5, sigma=0.003),
    "dock, far and noisy": partial(_dock, distance=2.0, sigma=0.008),
    "dock, as a V": partial(_dock, outline=V),
    "dock, hollow": partial(_dock, outline=HOLLOW),
    "dock, short min_length": dock_faces,
    "dock with no wall": partial(_standing_free, corners=TRAPEZOID),
    "5 cm board": partial(_standing_free, corners=[-0.025j, 0.025j]),
    "7 cm square post": partial(_standing_free, corners=0.05 * 1j ** np.arange(5)),
    "median of 15": partial(rounded_corners, window=15),
    "median of 31": rounded_corners,
    "median of 61": partial(rounded_corners, window=61),
}


def circle_rates(make, runs, seed):
    """For each scan, the poles found with their centre and radius, and the other circles."""
    rng, found, circles = np.random.default_rng(seed), 0, 0
    for case in (make(rng) for _ in range(runs)):
        result = segmented(case)
        found += measure(case, result)[0] if case.poles else 0
        circles += len(result.circles)
    return found / runs, (circles - found) / runs


def circles_kept(data, name):
    """For each circle of a standing sensor, whether the next scan has it within 10 cm."""
    from .recorded import scans  # needs more than NumPy

    segmenter, standing = Segmenter(), scans(data, name)[: STANDING[name]]
    centers = [segmenter.segment(scan, circles=True).circles.center for scan in standing]
    return [(np.hypot(*(b - c).T) < 0.1).any() for a, b in pairwise(centers) for c in a]
