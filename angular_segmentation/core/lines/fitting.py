"""The final fit of each segment, with its covariance."""

import cython
from cython.cimports.angular_segmentation.core.dbscan1d.dbscan import Span
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Line,
    Moments,
    along,
    length,
    line_of,
    no_moments,
    offset,
    with_point,
)
from cython.cimports.angular_segmentation.core.lines.fitting import Powers
from cython.cimports.angular_segmentation.core.workspace import Role, SegmentRef, Workspace, point
from cython.cimports.libc.math import exp, log, sqrt

# Error across the beam, as a share of the range's variance. It keeps returns at a slant from
# getting all the weight.
SIDEWAYS = cython.declare(cython.double, 0.02)
# Share of its squared error that adds to a point's variance. It keeps a few returns from round
# a corner from tilting the line.
STRAY = cython.declare(cython.double, 0.04)

ALMOST = cython.declare(cython.double, 0.7)  # of min_length, for a well-seen wall to reach a corner


def fit_clusters(w: Workspace) -> None:
    """The paper's unweighted fit of each cluster."""
    for k in range(w.segment_count):
        segment, moments = w.segments + k, no_moments()
        for i in range(segment.members.start, segment.members.stop):
            moments = with_point(moments, w.points[w.members[i]].at, 1.0)
        segment.line = line_of(moments)
        _fit(w, segment, False)


def fit_pieces(w: Workspace, weighted: cython.bint = True) -> None:
    """Make a segment of each piece that is large enough."""
    used = 0
    for k in range(w.piece_count):
        piece, segment = w.pieces + k, w.segments + w.segment_count
        stop = used
        for i in range(piece.first, piece.last + 1):
            p = point(w, i)
            if p.role == Role.MEMBER:
                w.members[stop] = p - w.points
                stop += 1
        if stop - used < w.min_points:
            continue
        segment.line, segment.members = piece.line, Span(used, stop)
        _fit(w, segment, weighted)
        share = ALMOST if stop - used >= 2 * w.min_points else 1.0
        if segment.high - segment.low >= share * w.min_length:
            w.segment_count += 1
            used = stop


@cython.cfunc
def _fit(w: Workspace, segment: SegmentRef, weighted: cython.bint) -> cython.void:
    """One Gauss-Newton step from the segment's line: regress offset on position along it.

    Weighted, it takes the noise to act along each beam. A point then counts where its beam meets
    the line, which removes the tilt that total least squares gives a wall seen at a slant.
    """
    line, n = segment.line, segment.members.stop - segment.members.start
    members = w.members + segment.members.start
    origin = along(line, w.points[members[n // 2]].at)
    fit = plain = no_moments()
    powers = Powers(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    low, high = 1e30, -1e30
    for i in range(n):
        p = w.points + members[i]
        at = p.at
        t, e, weight = along(line, at), offset(line, at), 1.0
        at.x, at.y = t - origin, e
        plain = with_point(plain, at, 1.0)
        low, high = min(low, at.x), max(high, at.x)
        if weighted:
            square = p.range * p.range
            facing = (line.radius + e) ** 2 + SIDEWAYS * square
            at.x -= e * t * (line.radius + e) / facing
            weight = square / (p.variance * facing + e * e * square * STRAY)
        fit = with_point(fit, at, weight)
        x2 = at.x * at.x
        wx2, x3 = weight * x2, x2 * at.x
        wx3 = wx2 * at.x
        powers.x3, powers.x4 = powers.x3 + wx3, powers.x4 + wx2 * x2
        powers.x5, powers.x6 = powers.x5 + wx3 * x2, powers.x6 + wx3 * x3
        powers.x2y, powers.x3y = powers.x2y + wx2 * e, powers.x3y + wx3 * e

    centre, mean = fit.x / fit.w, fit.y / fit.w
    spread = max(fit.xx - centre * fit.x, 1e-18 * fit.w)
    slope = (fit.xy - centre * fit.y) / spread if weighted else 0.0
    shift = mean - slope * centre if weighted else 0.0
    residual = max(fit.yy - shift * fit.y - slope * fit.xy, 1e-14 * fit.w)
    variance = residual * _widening(max(n - 2, 1))
    if weighted:
        variance = max(variance, min(_shared(fit, powers, spread, shift, slope), residual))
        variance *= 1 + 2 * STRAY  # what those weights take from the residuals of plain noise

    # The line turns by -slope about its point at `origin`, which moves out by `shift`.
    norm = length(1.0, slope)
    nx, ny = (line.nx + slope * line.ny) / norm, (line.ny - slope * line.nx) / norm
    radius = (line.radius + shift - slope * origin) / norm
    moved = (origin + slope * (line.radius + shift)) / norm
    low, high, centre = moved + low * norm, moved + high * norm, moved + centre * norm
    if radius < 0:
        nx, ny, radius, low, high, centre = -nx, -ny, -radius, -high, -low, -centre
    segment.line, segment.low, segment.high = Line(nx, ny, radius), low, high

    segment.angle_variance = variance / spread
    segment.covariance = centre * segment.angle_variance
    segment.radius_variance = variance / fit.w + centre * segment.covariance
    squares = plain.yy - 2 * (shift * plain.y + slope * plain.xy)
    squares += n * shift * shift + 2 * shift * slope * plain.x + slope * slope * plain.xx
    segment.rms_error = sqrt(max(squares, 0.0) / n) / norm
    segment.meets_next = False


@cython.cfunc
def _shared(m: Moments, p: Powers, spread: float, shift: float, slope: float) -> float:
    """The variance that stands for error which neighbours share: what a cubic would explain.

    Such error does not average out. Its slowest parts shift and tilt the line, where no residual
    shows them, but the next two bow the wall and bend it to an S. Slower parts are stronger, so
    the shift and the tilt each get the sum of those two. Of white noise that is twice the variance.
    """
    # The products of x^2 and x^3 with each other and with y, less what a line explains of them.
    centre = m.x / m.w
    tilt2, tilt3 = p.x3 - centre * m.xx, p.x4 - centre * p.x3
    s22 = p.x4 - m.xx * m.xx / m.w - tilt2 * tilt2 / spread
    s23 = p.x5 - m.xx * p.x3 / m.w - tilt2 * tilt3 / spread
    s33 = p.x6 - p.x3 * p.x3 / m.w - tilt3 * tilt3 / spread
    bow, bend = p.x2y - shift * m.xx - slope * p.x3, p.x3y - shift * p.x3 - slope * p.x4
    if not s22 > 1e-9 * p.x4:
        return 0.0  # the points stand in two places
    bend, s33 = bend - bow * s23 / s22, s33 - s23 * s23 / s22
    return bow * bow / s22 + (bend * bend / s33 if s33 > 1e-9 * p.x6 else 0.0)


@cython.cfunc
def _widening(freedom: cython.int) -> float:
    """From a sum of squares to the variance whose 95 % ellipse holds 95 %, also for few points.

    It is the F(2, freedom) quantile over the chi-squared one, and tends to 1 / freedom.
    """
    exponent = 2 * log(20.0)
    return (exp(exponent / freedom) - 1) / exponent
