from angular_segmentation.core.motion.beams cimport Beams
from angular_segmentation.core.motion.walls cimport MapRef

cdef void absorb(MapRef m, int index, Beams beams, double tolerance)
