from angular_segmentation.core.kit.geometry cimport Vector
from angular_segmentation.core.motion.algebra cimport Equations
from angular_segmentation.core.motion.facets cimport MOST_FACETS, Sketch
from angular_segmentation.core.motion.rigid cimport Motion, Twist

# A probe that found its partner on a solid surface.
ctypedef struct Pair:
    Vector at
    Vector normal
    Vector other_normal
    double weight

# Two consecutive scans, and what the last comparison made of them.
ctypedef struct Match:
    Sketch* now
    Sketch* before
    double interval  # s between them
    double pace  # s/rad of the sweep, negative if it runs clockwise
    Equations equations  # for a step in velocity and acceleration
    double fit  # the share of the probes that agree
    int pair_count
    Pair pairs[MOST_FACETS]
    int blind_count
    Twist blind[3]  # orthonormal, with turns counted in metres at LEVER
ctypedef Match* MatchRef

cdef enum:
    LEVER = 2

cdef void compare(MatchRef match, Motion motion, double slack)
cdef void find_blind_ways(MatchRef match)
cdef double likeliest_turn(MatchRef match, double expected)
