from angular_segmentation.core.motion.beams cimport Beams
from angular_segmentation.core.motion.walls cimport MapRef

cdef void carve(MapRef m, int index, Beams beams, int* labels)
