from libc.math cimport sqrt

from angular_segmentation.core.kit.geometry cimport Vector, cross, distance
from angular_segmentation.core.workspace cimport Point, Workspace

# A circle fitted to the points first to last, of one layer.
ctypedef struct Arc:
    Vector center
    double radius
    double misfit  # the mean over those points, in squared tolerances
    int first
    int last
ctypedef Arc* ArcRef

# Which points a fit takes, and how it weighs them.
cdef enum Fit:
    FRESH  # all but outliers, as there is no circle yet
    NEAR   # those on the present circle
    FINE   # the same, by `fine_weight`

cdef bint fit_arc(Workspace w, ArcRef arc, Fit fit)
cdef bint grow_arc(Workspace w, ArcRef arc, int reach)

cdef inline bint joined(Workspace w, Point* a, Point* b) noexcept:
    """Whether two neighbours have no jump between them."""
    cdef double usual = w.step * a.range + sqrt(1 / a.weight)
    return a.layer == b.layer and distance(a.at, b.at) <= 3 * usual

cdef inline double arc_offset(Point* p, Arc arc) noexcept:
    return distance(p.at, arc.center) - arc.radius

cdef inline double arc_misfit(Point* p, Arc arc) noexcept:
    cdef double error = arc_offset(p, arc)
    return error * error * p.weight

cdef inline bint on_arc(Point* p, Arc arc) noexcept:
    return arc_misfit(p, arc) < 16

cdef inline double aim(Point* p, Arc arc) noexcept:
    """How far a beam passes from the centre, in radii. Range noise does not change it."""
    return cross(arc.center, p.at) / (p.range * arc.radius)

cdef inline double fine_variance(Workspace w, Point* p, Arc arc) noexcept:
    """A point's squared tolerance on a thing of that size: a pole is not as uneven as a wall."""
    cdef double uneven = min(w.roughness, 0.02 * arc.radius)
    return max(1 / p.weight - w.roughness * w.roughness, p.variance) + uneven * uneven

cdef inline double fine_weight(Workspace w, Point* p, Arc arc) noexcept:
    """Range noise acts along the beam, so up to nine tenths of it does not show at the rim."""
    cdef double sine = aim(p, arc)
    return 1 / (fine_variance(w, p, arc) - 0.9 * min(sine * sine, 1.0) * p.variance)
