"""Why a segment ends where it does, from what the next beams saw."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Vector,
    along,
    cross,
    distance,
    length,
    offset,
    point_at,
)
from cython.cimports.angular_segmentation.core.motion.beams import Beams
from cython.cimports.angular_segmentation.core.motion.rigid import (
    bearing_of,
    dot,
    minus,
    whole_turn,
)
from cython.cimports.angular_segmentation.core.motion.walls import Kind, SightingRef
from cython.cimports.libc.math import fabs, pi

LOST = cython.declare(cython.double, 4.5)  # beams without a return that are no accident,
LOST_ANGLE = cython.declare(cython.double, 0.04)  # and their least angle
LOOKAHEAD = cython.declare(cython.int, 128)  # returns
STEP = cython.declare(cython.double, 0.06)  # m; a return nearer to the line may be of the same wall
CHORD = cython.declare(cython.double, 0.08)  # m; four of them show a curve
ARM = cython.declare(cython.double, 0.07)  # m of a surface that show its direction


@cython.cfunc
def classify(s: SightingRef, side: cython.int, beams: Beams) -> Kind:
    s.rounded[side] = False
    if s.meets[side]:
        return Kind.CORNER
    n, way, end = beams.count, 2 * side - 1, point_at(s.line, s.ends[side])
    reach, spacing = length(end.x, end.y), s.spacings[side]
    if n < 2:
        return Kind.HIDDEN
    silence = max(LOST * beams.step, LOST_ANGLE)
    i = (beams.first_after(end) + n - 1 + side) % n
    heading = bearing_of(minus(end, beams.returns[(i + n - way) % n].origin))
    for _ in range(min(LOOKAHEAD, n)):
        r = beams.returns + i
        if whole_turn(way * (r.heading - heading) + 0.1) - 0.1 > silence:
            return _into_silence(s, reach, heading + way * silence, spacing, beams)
        if fabs(offset(s.line, r.at)) > 0.015 + 2.5 * s.rms_error:
            if _attached(s, side, spacing, beams, i):
                s.rounded[side] = offset(s.line, r.at) < 0 and _round(beams, i, way)
                return Kind.HIDDEN if s.rounded[side] else Kind.CORNER
            if fabs(offset(s.line, r.at)) > STEP:
                return Kind.EDGE if offset(s.line, r.at) > 0 else Kind.HIDDEN
        if way * (along(s.line, r.at) - s.ends[side]) > 0.12 + spacing:
            break  # the wall goes on, in returns too few for a segment
        i, heading = (i + n + way) % n, r.heading
    return Kind.HIDDEN


@cython.cfunc
def _into_silence(
    s: SightingRef, reach: float, heading: float, spacing: float, beams: Beams
) -> Kind:
    """Beams with no return have passed the end, if more wall would have returned them."""
    in_view: cython.bint = whole_turn(heading - beams.first) <= beams.last - beams.first
    in_view |= beams.last - beams.first > 2 * pi - LOST * beams.step
    in_range: cython.bint = beams.nearest + 0.1 < reach < 0.99 * beams.limit - spacing
    return Kind.EDGE if in_view and in_range and s.line.radius > 0.15 * reach else Kind.HIDDEN


@cython.cfunc
def _attached(
    s: SightingRef, side: cython.int, spacing: float, beams: Beams, i: cython.int
) -> cython.bint:
    """Whether the surface that begins at return `i` leads back to the end."""
    n, way, end = beams.count, 2 * side - 1, point_at(s.line, s.ends[side])
    a = b = beams.returns[i].at
    jump, stride = distance(a, end), distance(a, beams.returns[(i + n + way) % n].at)
    for _ in range(min(LOOKAHEAD, n)):
        i = (i + n + way) % n
        if distance(b, beams.returns[i].at) > 0.05 + 2.5 * max(jump, min(stride, spacing)):
            break
        b = beams.returns[i].at
        if distance(a, b) > ARM:
            break
    near = Vector(along(s.line, a) - s.ends[side], offset(s.line, a))
    far = Vector(along(s.line, b) - s.ends[side], offset(s.line, b))
    tolerance = 0.03 + s.rms_error + 0.6 * spacing
    # A face too short for two returns shows only if it is square to the wall, and the beam is not.
    slant = fabs(near.y * s.ends[side]) / (s.line.radius + 1e-9)
    if jump < 0.3 and fabs(near.x) < min(tolerance, 0.5 * slant):
        return True
    rise = far.y - near.y
    if rise * near.y <= 0 or jump > 0.06 + tolerance + 2.5 * stride:
        return False
    foot = near.x - near.y * (far.x - near.x) / rise
    edge_on: cython.bint = fabs(cross(a, b)) < 0.06 * length(a.x, a.y) * distance(a, b)
    return fabs(foot) < tolerance + 0.03 and not edge_on


@cython.cfunc
def _round(beams: Beams, i: cython.int, way: cython.int) -> cython.bint:
    """Whether the surface from return `i` bulges, as a pillar or a person does and no wall.

    It turns a little between each two chords, where a box would turn all at once.
    """
    n, start, last = beams.count, beams.returns[i].at, Vector(0, 0)
    chords, total, sharpest = 0, 0.0, 0.0
    for _ in range(min(4 * LOOKAHEAD, n)):
        i = (i + n + way) % n
        chord = minus(beams.returns[i].at, start)
        size = length(chord.x, chord.y)
        if size > 3 * CHORD or chords == 4:
            break
        if size > CHORD:
            turn = (
                -way * bearing_of(Vector(dot(last, chord), cross(last, chord))) if chords else 0.0
            )
            chords, total, sharpest = chords + 1, total + turn, max(sharpest, turn)
            start, last = beams.returns[i].at, chord
    return chords >= 3 and total > 0.35 and sharpest < min(0.75 * total, 0.72)
