"""The local angle: the direction of the surface's normal, in [0, pi), by total least squares."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Scatter,
    Vector,
    combined,
    cross,
    half_turn,
    no_moments,
    scatter_of,
    with_point,
)
from cython.cimports.angular_segmentation.core.tolerance import adjacent
from cython.cimports.angular_segmentation.core.workspace import Sample, Workspace, point
from cython.cimports.libc.math import atan2, copysign, fabs, pi

PRECISION = cython.declare(cython.double, 0.1)  # rad; a window is widened until its angle has it
# A window's least length, in roughness and in range noise. A shorter fit would follow those.
SHORTEST = cython.declare(cython.double, 9.0)
SIGMAS = cython.declare(cython.double, 8.0)
FEWEST = cython.declare(cython.int, 4)  # points in a window
OVERLAP = cython.declare(cython.int, 3)  # windows over each point
PLENTY = cython.declare(cython.int, 3)  # straight windows in a row, after which they thin out
AMPLE = cython.declare(cython.int, 6)  # and after which the smallest only touch
STRAIGHT = cython.declare(cython.double, 3.0)  # largest variance across a window, in tolerances


def from_triplets(w: Workspace, over_seam: cython.bint = True) -> None:
    """The paper's estimate, from each point and its two neighbours.

    `find_seeds` cannot take samples that reach over the seam.
    """
    n = w.point_count
    margin = 0 if over_seam and w.closed and n >= 3 else 1
    for i in range(margin, n - margin):
        if w.closed and (_half_a_turn_before(w, i) or _half_a_turn_before(w, i + 1)):
            continue
        centre, moments = w.points[i].at, no_moments()
        for j in range(i - 1, i + 2):
            at = point(w, j).at
            moments = with_point(moments, Vector(at.x - centre.x, at.y - centre.y), 1.0)
        scatter = scatter_of(moments)
        scatter.mean = centre
        _add_sample(w, scatter, atan2(scatter.sin2, scatter.cos2), i - 1, i + 1)


@cython.cfunc
def _half_a_turn_before(w: Workspace, i: cython.int) -> cython.bint:
    """Whether a return follows half a turn with none. No line is seen across such a gap."""
    return 2 * ((point(w, i).beam - point(w, i - 1).beam + w.turn) % w.turn) > w.turn


def from_windows(w: Workspace) -> None:
    """Windows just long enough for the noise. One that is not straight gives no angle.

    So a wall gives about as many angles, as precise, whatever the sensor, and corners and clutter
    do not fill the space between two walls' angles.
    """
    n, points = w.point_count, w.points
    first = last = streak = 0
    while first + FEWEST <= n:
        start = points + first
        shortest = max((SHORTEST * w.roughness) ** 2, SIGMAS * SIGMAS * start.variance)
        # The angle of m points over a length L has the variance 12 sigma^2 / (m L^2).
        # Noise acts along the beams, so only the share of L that lies across them counts.
        needed = 12 / (PRECISION * PRECISION) * start.variance
        broken: cython.bint = False
        last = max(last, first)
        while not broken:
            dx, dy = points[last].at.x - start.at.x, points[last].at.y - start.at.y
            square, count = dx * dx + dy * dy, last - first + 1
            if count >= FEWEST and square >= shortest:
                across = cross(start.at, points[last].at) / start.range
                if square * square * count >= needed * max(across * across, 0.2 * square):
                    break
            last += 1
            broken = last == n or not adjacent(w, points + last - 1, points + last)
        if broken:
            first, streak = last, 0
            continue
        scatter = scatter_of(combined(w.sums[last + 1], w.sums[first], -1))
        if scatter.across * points[(first + last) // 2].weight <= STRAIGHT:
            _add_sample(w, scatter, _quick_atan2(scatter.sin2, scatter.cos2), first, last)
            streak += 1
        else:
            streak = 0
        # A short wall needs every window that it can get; a long one has plenty.
        stride = max((last - first + 1) // OVERLAP, 1)
        if streak >= AMPLE and stride == 1:
            first = last
        else:
            first += 2 * stride if streak >= PLENTY else stride


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _add_sample(
    w: Workspace, s: Scatter, twice: float, first: cython.int, last: cython.int
) -> cython.void:
    angle = half_turn(0.5 * twice)
    doubled = Vector(s.cos2 / s.size, s.sin2 / s.size) if s.size else Vector(1.0, 0.0)
    w.samples[w.sample_count] = Sample(s.mean, doubled, angle, 0.0, first, last, -1, -1)
    w.sample_count += 1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _quick_atan2(y: float, x: float) -> float:
    """Within 2e-6 rad, with no branch to mispredict."""
    t = (fabs(y) - fabs(x)) / (fabs(y) + fabs(x) + 1e-300)
    s = t * t
    low, high = 0.99997726 - 0.33262347 * s, 0.19354346 - 0.11643287 * s
    angle = pi / 4 + t * (low + s * s * (high + s * s * (0.05265332 - 0.01172120 * s)))
    return copysign(pi / 2 - copysign(pi / 2 - angle, x), y)
