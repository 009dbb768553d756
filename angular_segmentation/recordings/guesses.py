"""Likely values for the options that a file needs. They are only ever offered, never applied."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..results import Floats

HUGE = 1e30  # drivers write the greatest float for no return, and a sum of those overflows
# The least median range that is likelier in each unit than in the next larger one.
LEAST_MEDIANS = {"mm": 300.0, "cm": 40.0, "m": 0.0}
# Degrees seen by the SICK and Hokuyo scanners that have so many beams. Others see a full turn.
VIEWS = {181: 180, 361: 180, 541: 270, 682: 240, 683: 240, 811: 270, 1080: 270, 1081: 270}


def median(values: Floats) -> float:
    """NumPy's own imports its masked arrays, which takes as long as a hundred scans."""
    return float(np.sort(values)[len(values) // 2])


def length_unit(lengths: Floats) -> str:
    sizes = np.abs(lengths[(np.abs(lengths) < HUGE) & (lengths != 0)])
    typical = median(sizes) if len(sizes) else 0.0
    return next(unit for unit, least in LEAST_MEDIANS.items() if typical >= least)


def angle_unit(angles: Floats) -> str:
    return "deg" if (np.abs(angles) > 1.1 * math.tau).any() else "rad"


def geometry(beams: int, unit: str) -> tuple[str, str]:
    """The first bearing and the step of a scan that is centred on the x axis."""
    view = VIEWS.get(beams, 360)
    step = view / max(beams - (beams in VIEWS), 1)
    scale = math.pi / 180 if unit == "rad" else 1
    return f"{-view / 2 * scale:.7g}", f"{step * scale:.7g}"


def columns(table: Floats) -> list[str]:
    """Names for the columns of (rows, columns) numbers, with NaN for other cells."""
    series = [column[np.abs(column) < 1e7] for column in table.T]  # larger ones are times
    variety = [len(np.unique(values)) for values in series]
    angles = [i for i, values in enumerate(series) if _is_angle(values)]
    angle = max(angles, key=lambda i: np.ptp(series[i]), default=None)
    # A clock or a counter never falls, and a quality takes few values.
    falls = [bool((np.diff(values) < 0).any()) for values in series]
    others = [i for i in range(len(series)) if i != angle]
    others.sort(key=lambda i: (not falls[i], -variety[i]))
    signed = sorted(i for i in others[:2] if (series[i] < 0).mean() > 0.05) if all(variety) else []
    names = ["other"] * len(series)
    if angle is not None and others and others[0] not in signed:
        names[angle], names[others[0]] = "angle", "range"
        for index in others[1:]:
            if _is_quality(series[index]):
                names[index] = "quality"
    else:
        varied = sorted(range(len(series)), key=lambda i: (not falls[i], -variety[i]))
        for index, name in zip(sorted(varied[:2]), "xy", strict=False):
            names[index] = name
    return names


def is_rplidar(headings: Sequence[str], angle: str, length: str) -> bool:
    """Its libraries report a quality with each reading, in degrees clockwise and millimetres."""
    return (angle, length) == ("deg", "mm") and any("qual" in h.lower() for h in headings)


def _is_angle(values: Floats) -> bool:
    """Whether they advance one way in small steps, as x and y do not."""
    steps = np.diff(values)
    moves = np.sign(steps[steps != 0])
    if not len(moves) or len(moves) < len(steps) / 4 or np.abs(values).max() > 720:
        return False
    return bool(abs(moves.mean()) > 0.8)


def _is_quality(values: Floats) -> bool:
    return bool(len(values) and (values == values.round()).all() and 1 < values.max() < 256)
