"""How noisy each return is, from the scan itself: sigma = near + growth * range^2.

The first term describes time-of-flight sensors, and the second those that triangulate.
"""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Vector,
    cross,
    no_moments,
    with_point,
)
from cython.cimports.angular_segmentation.core.workspace import Workspace
from cython.cimports.libc.math import fabs

# m. Error that neighbouring beams share, and the unevenness of walls. Differences between beams
# cannot see either, and tolerances without it shatter real walls.
ROUGHNESS = cython.declare(cython.double, 0.009)
LEAST = cython.declare(cython.double, 0.0005)  # m
MOST = cython.declare(cython.double, 0.1)  # m; a scan that seems noisier shows clutter
MOST_GROWTH = cython.declare(cython.double, 0.002)  # 1/m
FIRST_GUESS = cython.declare(cython.double, 0.02)  # m
TRIM = cython.declare(cython.double, 3.0)  # sigmas, beyond which a residual is an edge
ROUNDS = cython.declare(cython.int, 2)  # of trimming and refitting
MOST_RESIDUALS = cython.declare(cython.int, 128)  # more would cost time and change nothing


def estimate_noise(w: Workspace) -> None:
    """Give each point its variance and weight, and sum the moments along the scan."""
    model = Vector(w.range_noise, 0.0) if w.range_noise else _fit_model(w, _collect_residuals(w))
    total = w.sums[0] = no_moments()
    for i in range(w.point_count):
        p = w.points + i
        sigma = max(model.x + model.y * p.range * p.range, LEAST)
        if model.y:
            sigma = min(sigma, MOST)
        p.variance = sigma * sigma
        p.weight = 1 / (p.variance + ROUGHNESS * ROUGHNESS)
        total = w.sums[i + 1] = with_point(total, p.at, p.weight)


@cython.cfunc
def _collect_residuals(w: Workspace) -> cython.int:
    """How far along its beam a return is from the chord of its neighbours, and its range^2."""
    residuals, squares = w.keyed.values, w.dbscan.spare.values
    n, i, stride = 0, 1, 1 + w.point_count // MOST_RESIDUALS
    while i + 1 < w.point_count:
        a, p, b = w.points[i - 1].at, w.points + i, w.points[i + 1].at
        chord = Vector(b.x - a.x, b.y - a.y)
        residuals[n] = p.range * fabs(1 - cross(a, chord) / (cross(p.at, chord) + 1e-30))
        # With even spacing the residual's mean size is sqrt(1.5) * sqrt(2 / pi) sigmas.
        residuals[n] *= 1 / 0.9772
        squares[n] = p.range * p.range
        n, i = n + 1, i + stride
    return n


@cython.cfunc
def _fit_model(w: Workspace, n: cython.int) -> Vector:
    """Least squares on the residuals that the last round's model does not call edges."""
    residuals, squares = w.keyed.values, w.dbscan.spare.values
    near, growth = FIRST_GUESS, 0.0
    for _ in range(ROUNDS):
        total = s = ss = e = se = 0.0
        for i in range(n):
            sigma = near + growth * squares[i]
            weight = (1.0 if residuals[i] < TRIM * sigma else 0.0) / (sigma * sigma)
            residual = min(residuals[i], TRIM * sigma)
            total += weight
            s, ss = s + weight * squares[i], ss + weight * squares[i] * squares[i]
            e, se = e + weight * residual, se + weight * squares[i] * residual
        if not total:
            break
        # The 1 keeps growth at 0 in a scan whose ranges are all alike.
        growth = (se - s * e / total) / (ss - s * s / total + total * 1.0)
        growth = min(max(growth, 0.0), e / s, MOST_GROWTH)
        near = min(max((e - growth * s) / total, LEAST), MOST)
    return Vector(near, growth)
