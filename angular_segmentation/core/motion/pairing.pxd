from angular_segmentation.core.motion.rigid cimport Pose
from angular_segmentation.core.motion.walls cimport MapRef, SightingRef, WallRef

cdef void carry(MapRef m, Pose pose)
cdef double align(MapRef m, double slack)
cdef double misfit(WallRef wall, SightingRef s)
