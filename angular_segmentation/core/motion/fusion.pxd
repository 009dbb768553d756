from angular_segmentation.core.motion.walls cimport MapRef

cdef void absorb(MapRef m, int index)
