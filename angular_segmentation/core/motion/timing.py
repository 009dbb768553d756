"""Which way the sweep runs and how long it takes, from the scans alone.

Two scans that were taken a second or so apart, in different motion or facing different ways, are
skewed differently. Only the right pace makes them agree. Each such pair casts a vote.
"""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross, length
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
    SketchRef,
    agreement,
    partner,
    scatter_at,
)
from cython.cimports.angular_segmentation.core.motion.rigid import (
    Pose,
    Twist,
    added,
    bearing_of,
    composed,
    dot,
    inverse,
    minus,
    placed,
    pose_after,
    scaled,
    stir,
    turned,
)
from cython.cimports.angular_segmentation.core.motion.timing import KEYS, VOTES, KeyRef, TimingRef
from cython.cimports.libc.math import fabs, pi, sqrt

Trial = cython.struct(pace=cython.double, variance=cython.double, fit=cython.double)

LEAST_CONTRAST = cython.declare(cython.double, 0.01)  # m by which a pair's skews have to differ
SHARED_ERROR = cython.declare(cython.double, 3.0)  # facets that err together
LEAST_VOTES = cython.declare(cython.int, 3)


@cython.cfunc
def remember(t: TimingRef, sketch: SketchRef, pose: Pose, velocity: Twist) -> cython.void:
    t.newest, t.key_count = (t.newest + 1) % KEYS, min(t.key_count + 1, KEYS)
    key = t.keys + t.newest
    key.sketch, key.pose, key.velocity = sketch[0], pose, velocity


@cython.cfunc
def vote(t: TimingRef, full_pace: float, way: float) -> cython.void:
    """Compare the newest key with an older one. `full_pace` is a turn for each scan."""
    t.skipped += 1
    if t.known and t.skipped < (8 if t.error < 0.05 * full_pace else 3):
        return
    new, old = t.keys + t.newest, _most_telling(t, 2 * pi * full_pace)
    if not old:
        return
    t.skipped = 0
    trials = cython.declare(Trial[3])
    best = 0
    for i in range(3):
        trials[i] = _fit(new, old, (i - 1) * full_pace, full_pace)
        if trials[i].fit > trials[best].fit:
            best = i
    for i in range(3):
        rival: cython.bint = fabs(trials[i].pace - trials[best].pace) > 0.5 * full_pace
        if rival and trials[i].fit > 0.95 * trials[best].fit:
            return
    pace, variance = trials[best].pace, trials[best].variance
    if trials[best].fit < 0.25 or not variance < (0.5 * full_pace) ** 2:
        return
    t.votes[t.next_vote], t.weights[t.next_vote] = (
        way * pace,
        1 / (variance + (0.1 * full_pace) ** 2),
    )
    t.next_vote, t.vote_count = (t.next_vote + 1) % VOTES, min(t.vote_count + 1, VOTES)
    if t.vote_count >= LEAST_VOTES:
        _count(t, full_pace)


@cython.cfunc
def _most_telling(t: TimingRef, period: float) -> KeyRef:
    new, most = t.keys + t.newest, LEAST_CONTRAST
    best: KeyRef = cython.NULL
    for age in range(1, t.key_count):
        old = t.keys + (t.newest + KEYS - age) % KEYS
        apart = composed(inverse(old.pose), new.pose)
        shift, turn = length(apart.at.x, apart.at.y), fabs(bearing_of(Vector(apart.cos, apart.sin)))
        contrast = stir(added(new.velocity, old.velocity, -1.0))
        contrast += stir(new.velocity) * min(0.3 * (turn + shift), 0.6)
        if shift < 1.0 and contrast * period > most:
            best, most = old, contrast * period
    return best


@cython.cfunc
def _fit(new: KeyRef, old: KeyRef, pace: float, full_pace: float) -> Trial:
    """The pace, near the one given, and the pose between the keys that make them agree best."""
    slope, step = cython.declare(cython.double[4]), cython.declare(cython.double[4])
    equations, covariance = cython.declare(Equations), cython.declare(Matrix)
    other: FacetRef = cython.NULL
    between, fit, slack = composed(inverse(old.pose), new.pose), 0.0, 8.0
    for _ in range(6):
        clear(cython.address(equations))
        squares, inliers = 0.0, 1e-9
        fit, turn = 0.0, bearing_of(Vector(between.cos, between.sin))
        for k in range(new.sketch.probe_count):
            probe = new.sketch.facets + new.sketch.probes[k]
            pose = composed(between, pose_after(scaled(new.velocity, pace * probe.phase)))
            place, facing = placed(pose, probe.at), turned(pose, probe.normal)
            scatter, phase = scatter_at(probe.range), probe.phase + turn
            for _ in range(3):
                back = pose_after(scaled(old.velocity, -pace * phase))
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
            slope[3] = probe.phase * _approach(new.velocity, probe.at, probe.normal)
            slope[3] -= phase * _approach(old.velocity, at, normal)
            observe(cython.address(equations), 4, slope, error, weight * weight)
        for i in range(4):  # what the scans do not show stays as it is
            equations.information.at[i][i] += 100.0 if i < 3 else 1 / (full_pace * full_pace)
        if not solve(cython.address(equations), 4, step):
            return Trial(pace, 1e30, 0.0)
        between = composed(pose_after(Twist(step[0], step[1], step[2])), between)
        pace, slack = min(max(pace + step[3], -2 * full_pace), 2 * full_pace), max(slack / 2, 1.0)
    invert(cython.address(equations.information), 4, cython.address(covariance))
    information = max(1 / covariance.at[3][3] - 1 / (full_pace * full_pace), 1e-9)
    variance = SHARED_ERROR * max(squares / inliers, 0.1) / information
    return Trial(pace, variance, fit / max(new.sketch.probe_count, 1))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _approach(velocity: Twist, at: Vector, normal: Vector) -> float:
    return velocity.x * normal.x + velocity.y * normal.y + velocity.turn * cross(at, normal)


@cython.cfunc
def _count(t: TimingRef, full_pace: float) -> cython.void:
    """The weighted median, once it clearly is a sweep one way, or clearly none."""
    total, least, median = 0.0, 1e300, 0.0
    for i in range(t.vote_count):
        total += t.weights[i]
        spread = 0.0
        for j in range(t.vote_count):
            spread += t.weights[j] * fabs(t.votes[j] - t.votes[i])
        if spread < least:
            least, median = spread, t.votes[i]
    error = max(1 / sqrt(total), 1.5 * least / total / sqrt(t.vote_count - 1))
    shortest = (0.12 if t.vote_count >= 8 else 0.35) * full_pace
    if error < 0.2 * full_pace and fabs(median) > max(4 * error, shortest):
        t.known, t.pace, t.error = True, median, error
    elif fabs(median) + 2 * error < 0.35 * full_pace and fabs(median) < max(2 * error, shortest):
        t.known, t.pace, t.error = True, 0.0, error
