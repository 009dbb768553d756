from angular_segmentation.core.motion.beams cimport Beams
from angular_segmentation.core.motion.walls cimport Kind, SightingRef

cdef Kind classify(SightingRef s, int side, Beams beams)
