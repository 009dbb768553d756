from angular_segmentation.core.motion.beams cimport Beams
from angular_segmentation.core.motion.walls cimport Kind, MapRef

# A stretch of a wall, and the beams that speak against it: none if they were all lost.
ctypedef struct Opening:
    double low
    double high
    int beams
    Kind kind  # of the ends that it would leave

ctypedef struct Findings:
    Opening widest
    Opening low  # at the wall's start,
    Opening high  # and at its end
    int support  # returns on the wall
ctypedef Findings* FindingsRef

cdef void carve(MapRef m, int index, Beams beams, int* labels)
