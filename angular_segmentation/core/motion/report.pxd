from angular_segmentation.core.motion.walls cimport MapRef

cdef object report(MapRef m)
