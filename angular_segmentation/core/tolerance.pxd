# How far a return may lie from a line, and how far from its neighbour. Inlined into the stages.

from libc.math cimport fabs

from angular_segmentation.core.geometry cimport Line, Scatter, cross, offset
from angular_segmentation.core.workspace cimport Point, Workspace

cdef inline double tolerance(Point* p, double radius) noexcept:
    """The variance of a point about a line at that radius.

    Range noise acts along the beam, so less of it shows across a wall seen at a slant.
    """
    cdef double facing = min(radius * radius / (p.range * p.range), 1.0)
    return 1 / p.weight - 0.9 * (1 - facing) * p.variance

cdef inline double spread(Point* p, Scatter s) noexcept:
    return 1 / p.weight

cdef inline double misfit(Point* p, Line line) noexcept:
    """The squared offset from the line, in tolerances."""
    cdef double e = offset(line, p.at)
    return e * e / tolerance(p, line.radius)

cdef inline bint adjacent(Workspace w, Point* a, Point* b) noexcept:
    """Whether a segment may run from one return to another with none between."""
    cdef double dx = a.at.x - b.at.x, dy = a.at.y - b.at.y
    cdef double square = dx * dx + dy * dy
    if w.max_gap:
        return square <= w.max_gap * w.max_gap
    if square <= 0.25 * 0.25:
        return True
    cdef double few_beams = 4.5 * w.step
    cdef double longest = max(0.6, few_beams * a.range)
    return square <= longest * longest and fabs(cross(a.at, b.at)) <= few_beams * a.range * b.range
