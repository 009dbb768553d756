from angular_segmentation.core.motion.walls cimport MapRef

cdef void move_ends(MapRef m, int index, double step, bint anew)
