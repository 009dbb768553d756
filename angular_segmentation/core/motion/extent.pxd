from angular_segmentation.core.motion.walls cimport MapRef

cdef void move_ends(MapRef m, int index, double step, bint anew)
cdef void close_corners(MapRef m)
