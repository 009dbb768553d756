"""How well a motion explains two consecutive scans.

Each facet is taken at the time that it was measured, so neither scan has to be corrected first,
and an error in one estimate is not handed on to the next.
"""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross, distance
from cython.cimports.angular_segmentation.core.motion.algebra import (
    Equations,
    Matrix,
    clear,
    observe,
    principal_axes,
)
from cython.cimports.angular_segmentation.core.motion.facets import (
    BINS,
    FacetRef,
    agreement,
    bin_of,
    partner,
    scatter_at,
)
from cython.cimports.angular_segmentation.core.motion.matching import LEVER, MatchRef, Pair
from cython.cimports.angular_segmentation.core.motion.rigid import (
    Motion,
    Twist,
    dot,
    minus,
    placed,
    pose_after,
    travel,
    turned,
)
from cython.cimports.libc.math import fabs, pi

LOOSE = cython.declare(cython.double, 0.1)  # the weight of a facet that may be a person's
FACING = cython.declare(cython.double, 0.35)  # the cosine from which a facet shows a motion
WITNESSES = cython.declare(cython.double, 0.4)  # facets, squarely faced, that make a motion visible
PERSON = cython.declare(cython.double, 0.65)  # m
WIDEST_TURN = cython.declare(cython.int, 44)  # degrees; any more, and a square room fits twice


@cython.cfunc
def compare(match: MatchRef, motion: Motion, slack: float) -> cython.void:
    """Pair the facets, with `slack` times the usual tolerance, and linearise their distances."""
    slope = cython.declare(cython.double[6])
    equations = cython.declare(Equations)
    clear(cython.address(equations))
    other: FacetRef = cython.NULL
    now, pace, fit = match.now, match.pace, 0.0
    match.pair_count = 0
    for k in range(now.probe_count):
        probe = now.facets + now.probes[k]
        scatter, stop = scatter_at(probe.range), pace * probe.phase
        # When the other scan saw this place depends on where it saw it.
        phase = probe.phase + travel(motion, stop - match.interval, stop).turn
        for _ in range(2):
            start = pace * phase - match.interval
            pose = pose_after(travel(motion, start, stop))
            at, normal = placed(pose, probe.at), turned(pose, probe.normal)
            other = partner(match.before, at, normal, 0.1 + (6 + 2 * slack) * scatter)
            if not other or fabs((other.phase - phase) * pace) < 0.01 * match.interval:
                break
            phase, other = other.phase, cython.NULL
        if not other:
            continue
        mean = Vector(0.5 * (normal.x + other.normal.x), 0.5 * (normal.y + other.normal.y))
        error = dot(minus(at, other.at), mean)
        fit += agreement(error, 2 * scatter)
        weight = agreement(error, 2 * slack * scatter)
        weight *= weight
        if probe.solid and other.solid:
            match.pairs[match.pair_count] = Pair(at, normal, other.normal, weight)
            match.pair_count += 1
        else:
            weight *= LOOSE
        span = stop - start
        slope[0] = 0.5 * span * (probe.normal.x + other.normal.x)
        slope[1] = 0.5 * span * (probe.normal.y + other.normal.y)
        slope[2] = span * cross(at, mean)
        for i in range(3):
            slope[3 + i] = 0.5 * (start + stop) * slope[i]
        observe(cython.address(equations), 6, slope, error, weight / (scatter * scatter))
    match.equations, match.fit = equations, fit / max(now.probe_count, 1)


@cython.cfunc
def find_blind_ways(match: MatchRef) -> cython.void:
    """The motions that no solid surface would show: along a corridor, or about a round room.

    Noise in the normals seems to show every motion a little, so it is the facets that clearly face
    one that count.
    """
    slope, axes = cython.declare(cython.double[3]), cython.declare(Matrix)
    equations = cython.declare(Equations)
    clear(cython.address(equations))
    for k in range(match.pair_count):
        p = match.pairs + k
        slope[0], slope[1], slope[2] = p.normal.x, p.normal.y, cross(p.at, p.normal) / LEVER
        observe(cython.address(equations), 3, slope, 0.0, p.weight)
    principal_axes(cython.address(equations.information), cython.address(axes))

    match.blind_count = 0
    for i in range(3):
        way = Twist(axes.at[i][0], axes.at[i][1], axes.at[i][2])
        if not _shown(match, way):
            match.blind[match.blind_count] = way
            match.blind_count += 1


@cython.cfunc
def _shown(match: MatchRef, way: Twist) -> cython.bint:
    """It takes facets in two places, because a person next to a wall seems to be part of it."""
    first, here, elsewhere = Vector(0, 0), 0.0, 0.0
    for k in range(match.pair_count):
        p = match.pairs + k
        shift = Vector(way.x - way.turn * p.at.y / LEVER, way.y + way.turn * p.at.x / LEVER)
        least = min(fabs(dot(shift, p.normal)), fabs(dot(shift, p.other_normal)))
        share = least * least / (dot(shift, shift) + 0.01)
        if share < FACING * FACING:
            continue
        if here < WITNESSES and distance(p.at, first) > PERSON:
            first, here = p.at, 0.0
        if distance(p.at, first) <= PERSON:
            here += p.weight * share
        else:
            elsewhere += p.weight * share
        if elsewhere >= WITNESSES:
            return True
    return False


@cython.cfunc
def likeliest_turn(match: MatchRef, expected: float) -> float:
    """The turn near `expected` that lines up the ranges best, for when the prediction fails."""
    scores = cython.declare(cython.double[128])
    middle = cython.cast(cython.int, min(max(expected, -1.0), 1.0) * BINS / (2 * pi))
    first, count = middle - WIDEST_TURN, 2 * WIDEST_TURN + 1
    for shift in range(count):
        scores[shift] = 0.0
    for k in range(match.now.probe_count):
        probe = match.now.facets + match.now.probes[k]
        start = bin_of(probe.at) + BINS + first
        for shift in range(count):
            i = match.before.by_bearing[(start + shift) % BINS]
            if i >= 0:
                scores[shift] += agreement(match.before.facets[i].range - probe.range, 0.1)
    best = WIDEST_TURN
    for shift in range(count):
        if scores[shift] > scores[best]:
            best = shift
    return (first + best) * 2 * pi / BINS
