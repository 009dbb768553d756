"""Estimators of the local angle, against the true normal of the wall that each beam hit."""

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from angular_segmentation import Parameters, Scan, Segmenter
from angular_segmentation.simulation import PLANS, SENSORS, observations


def _windows(scan: Scan, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Each run of `size` returns as complex numbers, and the beam in its middle."""
    points = scan.points().view(complex)[:, 0]
    beams = np.flatnonzero(np.isfinite(points))
    return sliding_window_view(points[beams], size), beams[size // 2 : -(size // 2)]


def chord(scan: Scan) -> np.ndarray:
    (windows, beams), angles = _windows(scan, 3), np.full(len(scan), np.nan)
    angles[beams] = np.angle(windows[:, 2] - windows[:, 0]) + np.pi / 2
    return angles


def fixed_window(scan: Scan, size: int) -> np.ndarray:
    (windows, beams), angles = _windows(scan, size), np.full(len(scan), np.nan)
    centred = windows - windows.mean(axis=1, keepdims=True)
    angles[beams] = np.angle((centred**2).sum(axis=1)) / 2 + np.pi / 2
    return angles


def built_in(scan: Scan, parameters: Parameters) -> np.ndarray:
    return Segmenter(parameters).segment(scan, stages=True).stages.local_angle


ESTIMATORS = {
    "3 points (paper)": partial(built_in, parameters=Parameters.paper()),
    "neighbours' chord": chord,
    "9 points": partial(fixed_window, size=9),
    "21 points": partial(fixed_window, size=21),
    "ours": partial(built_in, parameters=Parameters()),
}


def compare() -> None:
    print("\nLocal angles on walls: the % of those given that are over 10° wrong (and % given)")
    print(f"{'':18}" + "".join(f"{sensor:>13}" for sensor in SENSORS))
    scenes = [[s for plan in PLANS for s in observations(plan, name, 20, 1)] for name in SENSORS]
    for name, estimate in ESTIMATORS.items():
        cells = []
        for of_sensor in scenes:
            errors = []
            for seen in of_sensor:
                dx, dy = (seen.walls[:, 2:] - seen.walls[:, :2])[seen.hit].T
                errors += list(np.cos(estimate(seen.scan) - np.arctan2(dy, dx))[seen.hit >= 0])
            given = np.abs(errors)[np.isfinite(errors)]
            wrong = np.mean(given > np.sin(np.radians(10)))
            cells.append(f"{100 * wrong:7.1f} ({100 * len(given) / len(errors):3.0f})")
        print(f"{name:18}" + "".join(cells))
