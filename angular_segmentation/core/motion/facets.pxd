from libc.math cimport M_PI, fabs

from angular_segmentation.core.kit.geometry cimport Vector
from angular_segmentation.core.motion.beams cimport Beams
from angular_segmentation.core.motion.rigid cimport bearing_of, dot, minus

cdef enum:
    BINS = 360
    MOST_FACETS = 480

# About a degree of a surface, as it was measured.
ctypedef struct Facet:
    Vector at
    Vector normal  # away from the sensor; zero if it has none
    double range
    double phase  # rad from the middle of the sweep, counter-clockwise
    bint solid  # part of something too large to be a person
ctypedef Facet* FacetRef

# A scan of any size in a fixed amount of memory.
ctypedef struct Sketch:
    int count
    int probe_count
    Facet facets[MOST_FACETS]
    short probes[MOST_FACETS]  # the facets that are matched to another sketch
    short by_bearing[BINS]  # a facet with a normal, or -1
ctypedef Sketch* SketchRef

cdef void draw(SketchRef sketch, Beams beams)

cdef inline int bin_of(Vector at) noexcept:
    cdef double place = bearing_of(at) * (BINS / (2 * M_PI)) + BINS + 0.5
    return <int>place % BINS if place > 0 else 0

cdef inline Facet* partner(Sketch* sketch, Vector at, Vector normal, double reach) noexcept:
    """The facet that lies at about the same bearing and faces the same way, or NULL."""
    cdef int middle = bin_of(at), k, i
    cdef Facet* facet
    cdef Vector apart
    for k in range(5):
        i = sketch.by_bearing[(middle + BINS + (k + 1) // 2 * (1 - k % 2 * 2)) % BINS]
        if i >= 0:
            facet = sketch.facets + i
            apart = minus(at, facet.at)
            if dot(normal, facet.normal) > 0.8 and dot(apart, apart) < reach * reach:
                return facet
    return NULL

cdef inline double scatter_at(double range) noexcept:
    """How far apart two views of a facet usually are, in m."""
    return 0.008 + 0.003 * range

cdef inline double agreement(double error, double tolerance) noexcept:
    """1 for no error, a half at the tolerance, and 0 far beyond it."""
    return tolerance * tolerance / (tolerance * tolerance + error * error)
