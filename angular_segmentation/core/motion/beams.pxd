from angular_segmentation.core.kit.geometry cimport Vector
from angular_segmentation.core.kit.memory cimport Arena
from angular_segmentation.core.kit.sorting cimport Keyed
from angular_segmentation.core.motion.rigid cimport Motion

ctypedef struct Return:
    Vector at       # as measured, and after `move` in the frame at the stamp
    Vector origin   # of its beam
    double range
    double heading  # of its beam; rises with the index, and is not wrapped
    int beam
ctypedef Return* ReturnRef

cdef class Beams(Arena):
    cdef double min_range, max_range  # of the parameters
    cdef double nearest, limit  # of this scan as well
    cdef double farthest  # return
    cdef int capacity, beam_count, count
    cdef Return* returns  # the usable ones, counter-clockwise
    cdef double first, last  # the headings of the outermost beams, with a return or not
    cdef double way  # 1 if the message runs counter-clockwise, or else -1
    cdef double stated_pace  # s/rad, as the message has it
    cdef double fingerprint
    cdef double step  # rad between beams
    cdef bint closed

    cdef Keyed usable  # ranges with their beams; working space
    cdef Vector* directions  # hold for these three:
    cdef int known_directions
    cdef double angle_min, increment

    cdef void move(self, Motion motion, double pace)
    cdef int first_after(self, Vector target)
