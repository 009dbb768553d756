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
    """Whether a return lies so far behind the line that it shows an opening by itself."""
    return offset(line, p.at) > 0 and misfit(p, line) > 50

cdef inline bint edge_on(Line line, double reach) noexcept:
    """Whether the line runs within 3.5 degrees of the beam at that range. No wall does."""
    return line.radius <= 0.06 * reach

cdef inline bint grazing(Line line, double reach) noexcept:
    """Whether it runs within 8.5 degrees of it, as mixed pixels do, and a few walls."""
    return line.radius <= 0.15 * reach

cdef inline double square_gap(Point* a, Point* b) noexcept:
    return (a.at.x - b.at.x) * (a.at.x - b.at.x) + (a.at.y - b.at.y) * (a.at.y - b.at.y)

cdef inline double sparsest(Workspace w, double reach) noexcept:
    """How far apart neighbours on a grazing wall may be. Only far away does a door fit between."""
    return max(min(max(7 * w.step * reach, 0.6), 0.85), max(4.5 * w.step, 0.05) * reach)

cdef inline bint close(Workspace w, Point* a, Point* b) noexcept:
    """Whether a gap needs no explanation: it is a hand's breadth, or at most three lost beams."""
    cdef double square = square_gap(a, b)
    if square <= w.small_gap * w.small_gap:
        return True
    cdef double longest = sparsest(w, max(a.range, b.range))
    if w.max_gap or square > longest * longest:
        return False
    return fabs(cross(a.at, b.at)) <= 4.5 * w.step * a.range * b.range

cdef inline bint adjacent(Workspace w, Point* a, Point* b) noexcept:
    """Whether a surface may run from one point to another with none between."""
    return a.layer == b.layer and close(w, a, b)
