"""How noisy each return is, from the scan itself: sigma = near + growth * range^2.

The first term describes time-of-flight sensors, and the second those that triangulate.
"""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross
from cython.cimports.angular_segmentation.core.workspace import PointRef, Workspace, point
from cython.cimports.libc.math import fabs

LEAST = cython.declare(cython.double, 0.0005)  # m
MOST = cython.declare(cython.double, 0.1)  # m; a scan that seems noisier shows clutter
MOST_GROWTH = cython.declare(cython.double, 0.002)  # 1/m
FIRST_GUESS = cython.declare(cython.double, 0.02)  # m
TRIM = cython.declare(cython.double, 3.0)  # sigmas, beyond which a residual is an edge
ROUNDS = cython.declare(cython.int, 2)  # of trimming and refitting
MOST_RESIDUALS = cython.declare(cython.int, 128)  # more would cost time and change nothing
# A depth camera's ranges come in steps that grow with the square of the range.
FINEST_STEP = cython.declare(cython.double, 0.02)  # m; finer ones pass for roughness
COARSEST_STEP = cython.declare(cython.double, 0.006)  # 1/m
DENSE = cython.declare(cython.double, 0.01)  # rad; returns farther apart seldom show a flip
GLANCE = cython.declare(cython.int, 5)  # a first look at every fifth rules most scans out
FLIPS = cython.declare(cython.double, 0.015)  # share of the returns that have to show the step


def estimate_noise(w: Workspace) -> None:
    """Give each point its variance and weight."""
    model = Vector(w.range_noise, 0.0)
    if not w.range_noise:
        model = _fit_model(w, _collect_residuals(w))
        step = _find_step(w, model) if w.step < DENSE else 0.0
        if step:
            model = Vector(0.0, 0.5 * step)
    floor, most = w.roughness * w.roughness, MOST if model.y else 1e300
    for i in range(w.point_count):
        p = w.points + i
        square = p.range * p.range
        sigma = min(max(model.x + model.y * square, LEAST), most)
        p.variance = sigma * sigma
        p.weight = 1 / (p.variance + floor + w.bearing_variance * square)


@cython.cfunc
def _collect_residuals(w: Workspace) -> cython.int:
    """Sample the returns alike however the scan is turned or mirrored."""
    n, count = w.point_count, 0
    if n < 3:
        return 0
    low, high, stride = 1, n - 2, 1 + n // MOST_RESIDUALS
    if w.closed:
        farthest = _farthest(w)
        low, high = farthest + 1, farthest + n - 1
    while low <= high:
        _add_residual(w, low, count)
        count += 1
        if low < high:
            _add_residual(w, high, count)
            count += 1
        low, high = low + stride, high - stride
    return count


@cython.cfunc
def _farthest(w: Workspace) -> cython.int:
    """The neighbours only break ties, which rounded ranges make common."""
    best, reach, beside = 0, 0.0, 0.0
    for i in range(w.point_count):
        if w.points[i].range >= reach:
            neighbours = point(w, i - 1).range + point(w, i + 1).range
            if w.points[i].range > reach or neighbours > beside:
                best, reach, beside = i, w.points[i].range, neighbours
    return best


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _add_residual(w: Workspace, i: cython.int, row: cython.int) -> cython.void:
    """How far along its beam a return is from the chord of its neighbours, and its range^2."""
    p = point(w, i)
    a, b = _neighbour(w, p, -1).at, _neighbour(w, p, 1).at
    chord = Vector(b.x - a.x, b.y - a.y)
    residual = p.range * fabs(1 - cross(a, chord) / (cross(p.at, chord) + 1e-30))
    # With even spacing the residual's mean size is sqrt(1.5) * sqrt(2 / pi) sigmas.
    w.keyed.values[row], w.dbscan.spare.values[row] = residual * (1 / 0.9772), p.range * p.range


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _neighbour(w: Workspace, p: PointRef, way: cython.int) -> PointRef:
    """The next return at about the same depth, as another layer's may lie between."""
    i = cython.cast(cython.int, p - w.points)
    beside = other = point(w, i + way)
    for k in range(2, 5):
        if fabs(other.range - p.range) < 0.1 + 0.05 * p.range:
            return other
        other = point(w, i + way * k)
    return beside


@cython.cfunc
def _list_flips(w: Workspace, model: Vector, stride: cython.int) -> cython.int:
    """Put in `keyed` the jumps of single returns, over the range squared."""
    flips: cython.int = 0
    for k in range((w.point_count - 2) // stride):
        p = w.points + 1 + k * stride
        size, product = fabs(p.range - p[-1].range), p.range * p[-1].range
        if size > max(FINEST_STEP, TRIM * (model.x + model.y * product)):
            level: cython.bint = 4 * fabs(p[1].range - p[-1].range) < size
            w.keyed.values[flips] = size / product
            flips += level and size < COARSEST_STEP * product
    return flips


@cython.cfunc
def _find_step(w: Workspace, model: Vector) -> float:
    """The step between ranges over their square, or 0.

    Between steps the ranges are smooth, and the fit takes the steps for edges. But near a step
    single returns flip to the other level, and all by the same amount.
    """
    alike: cython.int = 0
    if 2 * GLANCE * _list_flips(w, model, GLANCE) < FLIPS * w.point_count:
        return 0.0
    flips = _list_flips(w, model, 1)
    needed = max(FLIPS * w.point_count, 6)
    if flips < needed:
        return 0.0
    sizes = w.sorted_keys(flips).values
    step = sizes[flips // 2]
    for i in range(flips):
        alike += fabs(sizes[i] - step) < 0.15 * step
    return step if alike >= max(needed, 0.8 * flips) else 0.0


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
