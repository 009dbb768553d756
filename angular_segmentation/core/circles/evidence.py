"""An arc against its rivals: one, two and three flat faces."""

import cython
from cython.cimports.angular_segmentation.core.circles.evidence import Evidence
from cython.cimports.angular_segmentation.core.circles.fit import (
    Arc,
    arc_offset,
    fine_variance,
    fine_weight,
    on_arc,
)
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Moments,
    combined,
    no_moments,
    scatter_of,
    with_point,
)
from cython.cimports.angular_segmentation.core.workspace import Workspace, point

BLOCKS = cython.declare(cython.int, 24)  # faces meet only between these, which bounds the time
RELIEF = cython.declare(cython.double, 0.22)  # radii; the deviation of the ranges across a disc


@cython.cfunc
def weigh(w: Workspace, arc: Arc) -> Evidence:
    """The unit is the variance that the scan's noise gives, or the arc's own if that is larger.

    The arc's own alone would be a poor unit: that of a few points is small by chance.
    """
    sums = cython.declare(Moments[25])  # sums[k] holds the blocks before k, up to BLOCKS
    size = arc.last - arc.first + 1
    blocks, count = min(size, BLOCKS), 0
    total = sums[0] = no_moments()
    error = worst = noise = 0.0
    for k in range(blocks):
        for i in range(arc.first + k * size // blocks, arc.first + (k + 1) * size // blocks):
            p = point(w, i)
            if on_arc(p, arc):
                weight, miss = 1 / fine_variance(w, p, arc), arc_offset(p, arc)
                total = with_point(total, p.at, weight)
                misfit = miss * miss * fine_weight(w, p, arc)
                error, worst = error + misfit, max(worst, misfit)
                noise, count = noise + p.variance * weight, count + 1
        sums[k + 1] = total
    noise /= max(count, 1)

    heads = cython.declare(cython.double[25])
    line = corner = faces = _face(total, noise)
    for k in range(1, blocks):
        heads[k], tail = _face(sums[k], noise), _face(combined(total, sums[k], -1), noise)
        corner = min(corner, heads[k] + tail)
        for j in range(1, k):
            if heads[j] + tail < faces:
                faces = min(faces, heads[j] + _face(combined(sums[k], sums[j], -1), noise) + tail)
    misfit = (error - worst) / max(count - 4, 1)
    unit, expected = max(misfit, 1.0), (RELIEF * arc.radius) ** 2 * total.w
    line, corner, faces = (line - error) / unit, (corner - error) / unit, (faces - error) / unit
    return Evidence(line, corner, faces, worst / unit, misfit, expected, count)


@cython.cfunc
def _face(moments: Moments, noise: float) -> float:
    """The summed misfit of a line. `noise` is the share of the tolerance that acts along beams."""
    s = scatter_of(moments)
    x, y = s.mean.x, s.mean.y
    facing = (s.cos2 * (x * x - y * y) + 2 * s.sin2 * x * y) / (s.size * (x * x + y * y) + 1e-300)
    return max(s.across, 0.0) * moments.w / (1 - 0.9 * noise * 0.5 * (1 - facing))
