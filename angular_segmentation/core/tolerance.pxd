# How far a return may lie from a line, and how far from its neighbour. Inlined into the stages.

from libc.math cimport fabs

from angular_segmentation.core.kit.geometry cimport Line, cross, offset
from angular_segmentation.core.workspace cimport Point, Workspace

cdef inline double misfit(Point* p, Line line) noexcept:
    """The squared offset from the line, over the variance expected of it.

    Range noise acts along the beam, so up to nine tenths of it does not show across a wall that
    is seen at a slant.
    """
    cdef double e = offset(line, p.at), square = p.range * p.range
    cdef double slant = max(square - line.radius * line.radius, 0.0)
    return e * e * p.weight * square / (square - 0.9 * slant * p.variance * p.weight)

cdef inline bint passed_through(Point* p, Line line) noexcept:
    """Whether a return lies too far behind the line for its noise, or any unevenness of a wall."""
    return offset(line, p.at) > 0.07 and misfit(p, line) > 16

cdef inline bint edge_on(Line line, double reach) noexcept:
    """Whether the line runs within 3.5 degrees of the beam at that range. No wall does."""
    return line.radius <= 0.06 * reach

cdef inline bint grazing(Line line, double reach) noexcept:
    """Whether it runs within 8.5 degrees of it, as mixed pixels do, and a few walls."""
    return line.radius <= 0.15 * reach

cdef inline bint adjacent(Workspace w, Point* a, Point* b) noexcept:
    """Whether a segment may run from one return to another with none between.

    A hand's breadth is always bridged. So are three lost beams, up to 0.6 m, which is less than a
    door. Far away the limit grows with the range, as the spacing of the returns does.
    """
    cdef double dx = a.at.x - b.at.x, dy = a.at.y - b.at.y
    cdef double square = dx * dx + dy * dy
    if w.max_gap:
        return square <= w.max_gap * w.max_gap and abs(a.beam - b.beam) <= w.half_turn
    if square <= 0.15 * 0.15:
        return True
    cdef double few_beams = 4.5 * w.step
    cdef double longest = max(0.6, max(few_beams, 0.05) * a.range)
    return square <= longest * longest and fabs(cross(a.at, b.at)) <= few_beams * a.range * b.range
