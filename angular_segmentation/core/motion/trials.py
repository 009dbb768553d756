"""The pace of the sweep that one pair of scans shows, or the seam of one scan."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross, distance
from cython.cimports.angular_segmentation.core.motion.algebra import (
    Equations,
    Matrix,
    clear,
    invert,
    observe,
    solve,
)
from cython.cimports.angular_segmentation.core.motion.facets import (
    FacetRef,
    agreement,
    partner,
    scatter_at,
)
from cython.cimports.angular_segmentation.core.motion.rigid import (
    Twist,
    bearing_of,
    composed,
    dot,
    inverse,
    minus,
    placed,
    pose_after,
    scaled,
    turned,
    whole_turn,
)
from cython.cimports.angular_segmentation.core.motion.timing import (
    KeyRef,
    TimingRef,
)
from cython.cimports.angular_segmentation.core.motion.trials import Trial
from cython.cimports.libc.math import INFINITY, fabs, pi

SHARED_ERROR = cython.declare(cython.double, 3.0)  # facets that err together


@cython.cfunc
def from_pair(t: TimingRef, key: KeyRef, old: KeyRef) -> Trial:
    """From a sweep each way and from none, unless two of them fit about as well."""
    trials, best, undecided = cython.declare(Trial[3]), 0, Trial(0.0, INFINITY, 0.0)
    if not old:
        return undecided
    for i in range(3):
        trials[i] = _fit(t, key, old, (i - 1) * t.full_pace)
        if trials[i].fit > trials[best].fit:
            best = i
    for i in range(3):
        rival: cython.bint = fabs(trials[i].pace - trials[best].pace) > 0.5 * t.full_pace
        if rival and trials[i].fit > 0.95 * trials[best].fit:
            return undecided
    return trials[best] if trials[best].fit > 0.25 else undecided


@cython.cfunc
def from_seam(t: TimingRef, key: KeyRef) -> Trial:
    """In a straight and steady drive all scans are skewed alike, but a wall steps at the seam."""
    facets, n, undecided = key.sketch.facets, key.sketch.count, Trial(0.0, INFINITY, 0.0)
    if n < 8:
        return undecided
    a, b = facets + 2, facets + n - 3
    if (
        not (a.solid and b.solid and b.phase - a.phase > 2 * pi - 0.2)
        or dot(a.normal, b.normal) < 0.97
    ):
        return undecided
    normal = Vector(0.5 * (a.normal.x + b.normal.x), 0.5 * (a.normal.y + b.normal.y))
    lever = _approach(key.velocity, a.at, normal) * (b.phase - a.phase)
    step = dot(minus(a.at, b.at), normal)
    if not fabs(step) < 1.5 * t.full_pace * fabs(lever):
        return undecided
    error = scatter_at(a.range) + 0.01 * fabs(cross(a.at, normal)) + 0.03 * distance(a.at, b.at)
    return Trial(step / lever, (error / lever) ** 2, 1.0)


@cython.cfunc
def _at_pace(velocity: Twist, change: float) -> Twist:
    """A turn with the sweep seems slower than it is, until the sweep is allowed for."""
    velocity.turn /= max(1 - velocity.turn * change, 0.5)
    return velocity


@cython.cfunc
def _fit(t: TimingRef, key: KeyRef, old: KeyRef, pace: float) -> Trial:
    """The pace, near the one given, and the pose between the keys that make them agree best."""
    slope, step = cython.declare(cython.double[4]), cython.declare(cython.double[4])
    equations, covariance = cython.declare(Equations), cython.declare(Matrix)
    other: FacetRef = cython.NULL
    between, fit, slack = composed(inverse(old.pose), key.pose), 0.0, 8.0
    full_pace, change = t.full_pace, pace - t.used_pace
    now, then = _at_pace(key.velocity, change), _at_pace(old.velocity, change)
    between = composed(between, pose_after(Twist(0, 0, change * (key.winding - old.winding))))
    for _ in range(6):
        clear(cython.address(equations))
        squares, inliers = 0.0, 1e-9
        fit, turn = 0.0, bearing_of(Vector(between.cos, between.sin))
        for k in range(key.sketch.probe_count):
            probe = key.sketch.facets + key.sketch.probes[k]
            pose = composed(between, pose_after(scaled(now, pace * probe.phase)))
            place, facing = placed(pose, probe.at), turned(pose, probe.normal)
            scatter = scatter_at(probe.range)
            heading = probe.phase * (1 + now.turn * pace) + turn
            phase = (whole_turn(heading + pi) - pi) / max(1 + then.turn * pace, 0.5)
            for _ in range(3):
                back = pose_after(scaled(then, -pace * phase))
                at, normal = placed(back, place), turned(back, facing)
                other = partner(cython.address(old.sketch), at, normal, 0.2 + 4 * slack * scatter)
                if not other or fabs(other.phase - phase) < 0.04:
                    break
                phase, other = other.phase, cython.NULL
            if not other:
                continue
            error = dot(minus(at, other.at), other.normal)
            fit += agreement(error, 1.5 * scatter)
            weight = agreement(error, 2 * slack * scatter) / scatter
            squares, inliers = squares + (weight * error) ** 2, inliers + (weight * scatter) ** 2
            slope[0], slope[1], slope[2] = facing.x, facing.y, cross(place, facing)
            slope[3] = probe.phase * _approach(now, probe.at, probe.normal)
            slope[3] -= phase * _approach(then, at, normal)
            observe(cython.address(equations), 4, slope, error, weight * weight)
        for i in range(4):  # what the scans do not show stays as it is
            equations.information.at[i][i] += 100.0 if i < 3 else 1 / (full_pace * full_pace)
        if not solve(cython.address(equations), 4, step):
            return Trial(pace, INFINITY, 0.0)
        between = composed(pose_after(Twist(step[0], step[1], step[2])), between)
        pace, slack = min(max(pace + step[3], -2 * full_pace), 2 * full_pace), max(slack / 2, 1.0)
    invert(cython.address(equations.information), 4, cython.address(covariance))
    information = max(1 / covariance.at[3][3] - 1 / (full_pace * full_pace), 1e-9)
    variance = SHARED_ERROR * max(squares / inliers, 0.1) / information
    return Trial(pace, variance, fit / max(key.sketch.probe_count, 1))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _approach(velocity: Twist, at: Vector, normal: Vector) -> float:
    return velocity.x * normal.x + velocity.y * normal.y + velocity.turn * cross(at, normal)
