from angular_segmentation.core.kit.geometry cimport Vector, distance
from angular_segmentation.core.workspace cimport Point, Workspace

# A circle fitted to the points first to last.
ctypedef struct Arc:
    Vector center
    double radius
    double misfit  # the mean over those points, in squared tolerances
    int first
    int last
ctypedef Arc* ArcRef

cdef bint fit_arc(Workspace w, ArcRef arc, double gate)
cdef bint grow_arc(Workspace w, ArcRef arc, int reach)

cdef inline double arc_misfit(Point* p, Arc arc) noexcept:
    cdef double error = distance(p.at, arc.center) - arc.radius
    return error * error * p.weight
