"""The sensor's velocity from scan to scan, and whether a given one agrees with it."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import length
from cython.cimports.angular_segmentation.core.motion.algebra import (
    Equations,
    EquationsRef,
    Matrix,
    MatrixRef,
    invert,
    observe,
    solve,
)
from cython.cimports.angular_segmentation.core.motion.matching import (
    LEVER,
    MatchRef,
    compare,
    find_blind_ways,
    likeliest_turn,
)
from cython.cimports.angular_segmentation.core.motion.odometer import Odometer, OdometerRef
from cython.cimports.angular_segmentation.core.motion.rigid import (
    Motion,
    Twist,
    TwistRef,
    added,
    no_twist,
    scaled,
    stir,
)
from cython.cimports.libc.math import exp, fabs, sqrt
from cython.cimports.libc.string import memset

# What a second adds to the variances of velocity and acceleration. Turning has four times as much.
WANDER = cython.declare(cython.double, 0.02)  # (m/s)^2
JERK = cython.declare(cython.double, 2.0)  # (m/s^2)^2
PUSH = cython.declare(cython.double, 0.5)  # s that an acceleration lasts
COAST = cython.declare(cython.double, 0.4)  # s that a motion is thought to go on unseen
LEAST_FIT = cython.declare(cython.double, 0.25)  # below it two scans show different places
FASTEST = cython.declare(cython.double, 2.5)  # m of stir between scans that can be matched
PROBATION = cython.declare(cython.int, 3)  # scans


@cython.cfunc
def restart(o: OdometerRef) -> cython.void:
    memset(o, 0, cython.sizeof(Odometer))
    o.usual_fit = 1.0
    for i in range(6):
        o.covariance.at[i][i] = 4.0 if i % 3 == 2 else 1.0


@cython.cfunc
def estimate(o: OdometerRef, match: MatchRef, given: TwistRef) -> cython.bint:
    """Take in a scan. Returns whether there is a given velocity, and it may be used."""
    prior, last = cython.declare(Matrix), o.motion.velocity
    _predict(o, match.interval)
    if not invert(cython.address(o.covariance), 6, cython.address(prior)):
        restart(o)
        return False
    expected = start = o.motion
    if given and not o.distrust:
        start.velocity = given[0]
    found = _settle(match, cython.address(prior), expected, start)
    if match.fit < 0.8 * o.usual_fit:
        found = _try_again(match, cython.address(prior), expected, found)
    o.usual_fit += 0.3 * (match.fit - o.usual_fit)
    o.measured = match.fit >= LEAST_FIT and match.pair_count >= 4
    o.measured &= stir(found.velocity) * match.interval < FASTEST
    if not o.measured:
        match.pair_count = 0
        memset(cython.address(match.equations), 0, cython.sizeof(Equations))
        found = expected

    find_blind_ways(match)
    equations = _with_prior(match, cython.address(prior), expected, found)
    invert(cython.address(equations.information), 6, cython.address(o.covariance))
    if given and _at_odds(o, match, found.velocity, given[0]):
        o.distrust = PROBATION
    elif o.measured:
        o.distrust = max(o.distrust - 1, 0)
    trusted: cython.bint = given != cython.NULL and not o.distrust
    if match.blind_count:
        assumed = given[0] if trusted else scaled(last, exp(-match.interval / COAST))
        _assume(cython.address(equations), match, found, assumed)
        found = _stepped(cython.address(equations), found)
    o.motion = found
    if match.blind_count:
        for i in range(6):  # what is not seen must not grow so unsure that noise can move it
            if o.covariance.at[i][i] > 16:
                _shrink(cython.address(o.covariance), i, 0.5)
    return trusted


@cython.cfunc
def _shrink(covariance: MatrixRef, i: cython.int, factor: float) -> cython.void:
    for j in range(6):
        covariance.at[i][j] *= factor
        covariance.at[j][i] *= factor


@cython.cfunc
def _predict(o: OdometerRef, interval: float) -> cython.void:
    """The acceleration changes first, and then holds until this scan."""
    p, lasting = o.covariance.at, exp(-interval / PUSH)
    o.motion.acceleration = scaled(o.motion.acceleration, lasting)
    o.motion.velocity = added(o.motion.velocity, o.motion.acceleration, interval)
    for i in range(3):
        size = interval * (4.0 if i == 2 else 1.0)
        _shrink(cython.address(o.covariance), 3 + i, lasting)
        p[i][i] += WANDER * size
        p[3 + i][3 + i] += JERK * size
    for i in range(3):
        for j in range(6):
            p[i][j] += interval * p[3 + i][j]
        for j in range(6):
            p[j][i] += interval * p[j][3 + i]


@cython.cfunc
def _settle(match: MatchRef, prior: MatrixRef, expected: Motion, motion: Motion) -> Motion:
    """Gauss-Newton steps, with a tolerance that narrows as they shorten."""
    slack = 4.0
    for _ in range(10):
        compare(match, motion, slack)
        equations = _with_prior(match, prior, expected, motion)
        before, motion = motion, _stepped(cython.address(equations), motion)
        moved = stir(added(motion.velocity, before.velocity, -1.0)) * match.interval
        if not moved < FASTEST:
            match.fit = 0.0
            return expected
        if slack == 1 and moved < 0.004:
            break
        slack = min(max(moved / 0.015, 1.0), slack)
    for i in range(6):  # the equations now hold about the result
        match.equations.pull[i] = -_prior_pull(prior, expected, motion, i)
    return motion


@cython.cfunc
def _try_again(match: MatchRef, prior: MatrixRef, expected: Motion, first: Motion) -> Motion:
    """From the turn that the ranges alone suggest, after a jolt or at the start."""
    fit, start = match.fit, Motion(expected.velocity, no_twist())
    turn = likeliest_turn(match, expected.velocity.turn * match.interval)
    start.velocity.turn = turn / match.interval
    second = _settle(match, prior, expected, start)
    return second if match.fit >= fit else _settle(match, prior, expected, first)


@cython.cfunc
@cython.exceptval(check=False)
def _prior_pull(prior: MatrixRef, expected: Motion, motion: Motion, i: cython.int) -> float:
    v = added(expected.velocity, motion.velocity, -1.0)
    a, row = added(expected.acceleration, motion.acceleration, -1.0), prior.at[i]
    return (
        row[0] * v.x
        + row[1] * v.y
        + row[2] * v.turn
        + row[3] * a.x
        + row[4] * a.y
        + row[5] * a.turn
    )


@cython.cfunc
def _with_prior(match: MatchRef, prior: MatrixRef, expected: Motion, motion: Motion) -> Equations:
    equations = match.equations
    for i in range(6):
        equations.pull[i] += _prior_pull(prior, expected, motion, i)
        for j in range(i + 1):
            equations.information.at[i][j] += prior.at[i][j]
    return equations


@cython.cfunc
def _stepped(equations: EquationsRef, motion: Motion) -> Motion:
    step = cython.declare(cython.double[6])
    if solve(equations, 6, step):
        motion.velocity = added(motion.velocity, Twist(step[0], step[1], step[2]), 1.0)
        motion.acceleration = added(motion.acceleration, Twist(step[3], step[4], step[5]), 1.0)
    return motion


@cython.cfunc
@cython.exceptval(check=False)
def _share(twist: Twist, way: Twist) -> float:
    return twist.x * way.x + twist.y * way.y + twist.turn * way.turn * LEVER


@cython.cfunc
def _assume(
    equations: EquationsRef, match: MatchRef, motion: Motion, assumed: Twist
) -> cython.void:
    """Where the scans are blind, the velocity is the assumed one and does not change."""
    slope = cython.declare(cython.double[6])
    for k in range(match.blind_count):
        way = match.blind[k]
        for part in range(2):
            memset(slope, 0, 6 * cython.sizeof(cython.double))
            slope[3 * part], slope[3 * part + 1] = way.x, way.y
            slope[3 * part + 2] = way.turn * LEVER
            excess = motion.acceleration if part else added(motion.velocity, assumed, -1.0)
            observe(equations, 6, slope, _share(excess, way), 1e8)


@cython.cfunc
def _at_odds(o: OdometerRef, match: MatchRef, found: Twist, given: Twist) -> cython.bint:
    """Whether they differ, where the scans can tell, by more than good wheels do."""
    apart, p = added(given, found, -1.0), o.covariance.at
    for k in range(match.blind_count):
        way = match.blind[k]
        apart = added(apart, Twist(way.x, way.y, way.turn / LEVER), -_share(apart, way))
    unsure = min(sqrt(p[0][0] + p[1][1]), 0.05)
    if length(apart.x, apart.y) > 0.05 + 0.1 * length(found.x, found.y) + 2 * unsure:
        return True
    return fabs(apart.turn) > 0.08 + 0.08 * fabs(found.turn) + 2 * min(sqrt(p[2][2]), 0.05)
