"""Adding a segment to the wall that it shows, which may prove two walls to be one."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Line,
    Moments,
    along,
    combined,
    length,
    line_of,
    no_moments,
    point_at,
    with_point,
)
from cython.cimports.angular_segmentation.core.motion.pairing import misfit
from cython.cimports.angular_segmentation.core.motion.walls import (
    MOST_WALLS,
    Kind,
    MapRef,
    SightingRef,
    Wall,
    WallRef,
    new_end,
)
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.string import memset

SAME_WALL = cython.declare(cython.double, 0.035)  # m
FOLLOW = cython.declare(cython.double, 0.35)  # the say that one scan has in a wall's error
CONVINCING = cython.declare(cython.double, 10.0)  # returns that make a wall at first sight


@cython.cfunc
def absorb(m: MapRef, index: cython.int) -> cython.void:
    s = m.sightings + index
    reach = length(s.line.radius, max(-s.ends[0], s.ends[1]))
    tolerance = SAME_WALL + min(s.rms_error + 4 * m.wobble * reach, 0.12)
    s.wall, nearest, least = -1, -1, tolerance + (m.skew + m.jolt) * reach
    for k in range(m.count):
        apart = misfit(m.walls + k, s)
        if apart < tolerance:
            s.wall = k if s.wall < 0 else _merge(m, s.wall, k, index)
        elif apart < least:
            nearest, least = k, apart
    if s.wall < 0:
        s.wall = nearest
    if s.wall < 0:
        if m.count == MOST_WALLS:
            return
        s.wall, m.count = m.count, m.count + 1
        _found(m.walls + s.wall, s)

    wall = m.walls + s.wall
    _refit(wall, _moments(s))
    wall.rms_error += FOLLOW * (s.rms_error - wall.rms_error)
    wall.point_count = s.point_count + (wall.point_count if wall.sighted else 0)
    evidence = min(s.point_count / CONVINCING, 2 * (s.ends[1] - s.ends[0]))
    wall.evidence += min(evidence, 0.4) if m.bent else evidence
    wall.sighted = True


@cython.cfunc
def _found(wall: WallRef, s: SightingRef) -> cython.void:
    memset(wall, 0, cython.sizeof(Wall))
    wall.line, wall.rms_error = s.line, s.rms_error
    for side in range(2):
        wall.ends[side] = new_end(s.ends[side], Kind.HIDDEN, 0.0)
        wall.ends[side].vague = s.ends[1] - s.ends[0]


@cython.cfunc
def _merge(m: MapRef, a: cython.int, b: cython.int, index: cython.int) -> cython.int:
    """The older id stays."""
    if m.walls[b].id and (not m.walls[a].id or m.walls[b].id < m.walls[a].id):
        a, b = b, a
    wall, other = m.walls + a, m.walls + b
    _refit(wall, other.moments)
    for side in range(2):
        at = along(wall.line, point_at(other.line, other.ends[side].at))
        if (2 * side - 1) * (at - wall.ends[side].at) > 0:
            wall.ends[side] = other.ends[side]
            wall.ends[side].at = at
    wall.point_count = wall.point_count * wall.sighted + other.point_count * other.sighted
    wall.sighted, other.gone = wall.sighted or other.sighted, True
    for i in range(index):
        if m.sightings[i].wall == b:
            m.sightings[i].wall = a
    return a


@cython.cfunc
def _moments(s: SightingRef) -> Moments:
    """Two points that say as much about the line as the segment's covariance does."""
    arm, weight = sqrt(s.variance / s.angle_variance), 0.5 / s.variance
    moments = with_point(no_moments(), point_at(s.line, s.centre - arm), weight)
    return with_point(moments, point_at(s.line, s.centre + arm), weight)


@cython.cfunc
def _refit(wall: WallRef, more: Moments) -> cython.void:
    wall.moments = combined(wall.moments, more, 1.0)
    line = line_of(wall.moments)
    if line.nx * wall.line.nx + line.ny * wall.line.ny < 0:
        line = Line(-line.nx, -line.ny, -line.radius)
    for side in range(2):
        wall.ends[side].at = along(line, point_at(wall.line, wall.ends[side].at))
    wall.line = line
