"""Bringing the walls to the frame of a new scan, and telling which segment is which wall."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Line,
    Moments,
    Vector,
    along,
    cross,
    length,
    offset,
    point_at,
)
from cython.cimports.angular_segmentation.core.motion.algebra import (
    Equations,
    EquationsRef,
    clear,
    observe,
    solve,
)
from cython.cimports.angular_segmentation.core.motion.facets import agreement
from cython.cimports.angular_segmentation.core.motion.rigid import (
    Pose,
    Twist,
    dot,
    pose_after,
    turned,
)
from cython.cimports.angular_segmentation.core.motion.walls import (
    Kind,
    MapRef,
    SightingRef,
    WallRef,
    kind_of,
    size_of,
)
from cython.cimports.libc.math import INFINITY, fabs

STRIDE_ERROR = cython.declare(cython.double, 0.04)  # m and rad, from one scan to the next
UNEVEN = cython.declare(cython.double, 0.005)  # m by which two views of a wall differ at best


@cython.cfunc
def carry(m: MapRef, pose: Pose) -> cython.void:
    """Move every wall by a pose."""
    for k in range(m.count):
        wall = m.walls + k
        normal = turned(pose, Vector(wall.line.nx, wall.line.ny))
        mend = 1.5 - 0.5 * dot(normal, normal)
        wall.line = Line(mend * normal.x, mend * normal.y, wall.line.radius + dot(normal, pose.at))
        for side in range(2):
            wall.ends[side].at += along(wall.line, pose.at)
        wall.moments = _moved(wall.moments, pose)


@cython.cfunc
def align(m: MapRef, slack: float) -> float:
    """Mend the error of the last stride, by the walls that are seen again. Returns the wobble."""
    slope, step = cython.declare(cython.double[3]), cython.declare(cython.double[3])
    equations = cython.declare(Equations)
    clear(cython.address(equations))
    total, count = m.wobble, 1
    for i in range(m.sighting_count):
        s = m.sightings + i
        least, best = slack + 0.1, -1
        for k in range(m.count):
            apart = misfit(m.walls + k, s)
            if apart < least:
                least, best = apart, k
        if best < 0:
            continue
        wall = m.walls + best
        normal, trust = Vector(wall.line.nx, wall.line.ny), agreement(least, 0.5 * slack) ** 2
        middle = along(wall.line, point_at(s.line, s.centre))
        at = point_at(wall.line, min(max(middle, wall.ends[0].at), wall.ends[1].at))
        slope[0], slope[1], slope[2] = normal.x, normal.y, cross(at, normal)
        variance = s.variance + 1 / wall.moments.w + UNEVEN * UNEVEN
        observe(cython.address(equations), 3, slope, offset(s.line, at), trust / variance)
        slope[0], slope[1], slope[2] = 0.0, 0.0, 1.0
        variance = s.angle_variance + (4 * UNEVEN / min(size_of(wall), s.ends[1] - s.ends[0])) ** 2
        error = cross(Vector(s.line.nx, s.line.ny), normal)
        observe(cython.address(equations), 3, slope, error, trust / variance)
        _align_ends(cython.address(equations), wall, s, slack)
        total += least / (length(s.line.radius, max(-s.ends[0], s.ends[1])) + 0.5)
        count += 1
    for i in range(3):
        equations.information.at[i][i] += 1 / (STRIDE_ERROR * STRIDE_ERROR)
    if solve(cython.address(equations), 3, step):
        carry(m, pose_after(Twist(step[0], step[1], step[2])))
    return total / count


@cython.cfunc
def _align_ends(e: EquationsRef, wall: WallRef, s: SightingRef, slack: float) -> cython.void:
    """Along a corridor, the ends of its walls may be all there is to go by."""
    slope = cython.declare(cython.double[3])
    slope[0], slope[1], slope[2] = -wall.line.ny, wall.line.nx, wall.line.radius
    for side in range(2):
        end = cython.address(wall.ends[side])
        if s.kinds[side] != Kind.HIDDEN and kind_of(end) != Kind.HIDDEN:
            error = end.at - along(wall.line, point_at(s.line, s.ends[side]))
            trust = agreement(error, slack + s.spacings[side]) ** 2
            observe(e, 3, slope, error, trust / (0.01 + 0.5 * s.spacings[side]) ** 2)


@cython.cfunc
def misfit(wall: WallRef, s: SightingRef) -> float:
    """How far apart the two are where they overlap, in m. Infinite if they cannot be one."""
    cosine = wall.line.nx * s.line.nx + wall.line.ny * s.line.ny
    if cosine < 0.97 or wall.gone:
        return INFINITY
    low = max(along(s.line, point_at(wall.line, wall.ends[0].at)), s.ends[0])
    high = min(along(s.line, point_at(wall.line, wall.ends[1].at)), s.ends[1])
    # Walls that meet at a shallow corner overlap a little as well.
    needed = 0.01 if cosine > 0.998 else 0.4 * min(size_of(wall), s.ends[1] - s.ends[0])
    if not high - low > needed:
        return INFINITY
    strictness = 1.0 if high - low > 0.25 else 1.5  # and so do the two sides of a step
    a, b = offset(wall.line, point_at(s.line, low)), offset(wall.line, point_at(s.line, high))
    return strictness * max(fabs(a), fabs(b))


@cython.cfunc
@cython.exceptval(check=False)
def _moved(m: Moments, pose: Pose) -> Moments:
    c, s, t, first = pose.cos, pose.sin, pose.at, turned(pose, Vector(m.x, m.y))
    xx = c * c * m.xx - 2 * c * s * m.xy + s * s * m.yy
    xy = c * s * (m.xx - m.yy) + (c * c - s * s) * m.xy
    x, y = first.x + m.w * t.x, first.y + m.w * t.y
    return Moments(
        m.w,
        x,
        y,
        xx + t.x * (first.x + x),
        xy + t.x * first.y + t.y * x,
        m.xx + m.yy - xx + t.y * (first.y + y),
    )
