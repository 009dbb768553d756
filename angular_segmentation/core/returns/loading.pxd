from angular_segmentation.core.workspace cimport Workspace

cdef void make_points(Workspace w, double range_min, double range_max)
