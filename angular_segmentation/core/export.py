"""From the workspace to results that own their memory."""

from typing import Any

import cython
import numpy as np
from cython.cimports.angular_segmentation.core.kit.geometry import Line, point_at
from cython.cimports.angular_segmentation.core.kit.memory import address, doubles, ints
from cython.cimports.angular_segmentation.core.workspace import Workspace
from cython.cimports.libc.math import NAN, atan2, pi, sqrt
from cython.cimports.libc.string import memset

from ..results import Corners, Lines, Stages

empty: Any = cython.declare(object, np.empty)
INT32 = cython.declare(object, np.dtype(np.int32))


def labels(w: Workspace) -> Any:
    result = empty(w.beam_count, INT32)
    fill_labels(w, ints(result))
    return result


@cython.cfunc
def fill_labels(w: Workspace, out: cython.p_int) -> cython.void:
    memset(out, -1, w.beam_count * cython.sizeof(cython.int))
    for k in range(w.segment_count):
        for i in range(w.segments[k].members.start, w.segments[k].members.stop):
            out[w.points[w.members[i]].beam] = k


@cython.cfunc
@cython.exceptval(check=False)
def normal_angle(line: Line) -> float:
    """Above -pi, and up to pi."""
    angle = atan2(line.ny, line.nx)
    return pi if angle <= -pi else angle


def lines(w: Workspace) -> Lines:
    n = w.segment_count
    result = Lines(
        empty((n, 2)),
        empty((n, 2)),
        empty(n),
        empty(n),
        empty((n, 2, 2)),
        empty(n, INT32),
        empty(n),
        empty(n, INT32),
    )
    start, end = doubles(result.start), doubles(result.end)
    radius, angle = doubles(result.radius), doubles(result.angle)
    covariance, rms_error = doubles(result.covariance), doubles(result.rms_error)
    point_count, family = ints(result.point_count), ints(result.family)
    for k in range(n):
        s = w.segments + k
        a, b = point_at(s.line, s.low), point_at(s.line, s.high)
        start[2 * k], start[2 * k + 1], end[2 * k], end[2 * k + 1] = a.x, a.y, b.x, b.y
        radius[k], angle[k] = s.line.radius, normal_angle(s.line)
        covariance[4 * k], covariance[4 * k + 3] = s.radius_variance, s.angle_variance
        covariance[4 * k + 1] = covariance[4 * k + 2] = s.covariance
        point_count[k] = s.members.stop - s.members.start
        rms_error[k], family[k] = s.rms_error, s.family
    return result


def corners(w: Workspace) -> Corners:
    n = 0
    for k in range(w.segment_count):
        n += w.segments[k].meets_next
    result = Corners(empty((n, 2)), empty(n), empty(n, bool), empty((n, 2), INT32))
    position, angle = doubles(result.position), doubles(result.angle)
    convex, segments = cython.cast(cython.p_char, address(result.convex)), ints(result.segments)
    n = 0
    for k in range(w.segment_count):
        if not w.segments[k].meets_next:
            continue
        following = w.segments[k].follower
        a, b = w.segments[k].line, w.segments[following].line
        at = point_at(a, w.segments[k].high)
        turn = atan2(a.nx * b.ny - a.ny * b.nx, a.nx * b.nx + a.ny * b.ny)
        position[2 * n], position[2 * n + 1] = at.x, at.y
        angle[n], convex[n] = pi - abs(turn), turn < 0
        segments[2 * n], segments[2 * n + 1] = k, following
        n += 1
    return result


def stages(w: Workspace) -> Stages:
    """A window's values are shown on the points in its middle, up to where the next takes over."""
    noise = 0.0
    for i in range(w.point_count):
        noise += sqrt(w.points[i].variance) / w.point_count
    blank, unlabelled = np.full(w.beam_count, np.nan), np.full(w.beam_count, -1, INT32)
    result = Stages(blank, unlabelled, blank.copy(), unlabelled.copy(), noise)
    angle, angular_cluster = doubles(result.local_angle), ints(result.angular_cluster)
    distance, distance_cluster = doubles(result.distance), ints(result.distance_cluster)
    for k in range(w.sample_count):
        s = w.samples + k
        margin = (s.last - s.first + 1) // 3
        touches = k + 1 < w.sample_count and w.samples[k + 1].first <= s.last
        stop = (w.samples[k + 1].first + w.samples[k + 1].last) // 2 + 1 if touches else 0
        for i in range(s.first + margin, max(s.last - margin + 1, stop)):
            beam = w.points[i].beam
            angle[beam], angular_cluster[beam] = s.angle, s.angular_cluster
            distance[beam] = s.distance if s.angular_cluster >= 0 else NAN
            distance_cluster[beam] = s.distance_cluster
    return result
