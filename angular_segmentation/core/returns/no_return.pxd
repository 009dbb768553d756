from angular_segmentation.core.kit.sorting cimport Keyed

cdef int drop_greatest_range(Keyed returns, int n, double step, double range_max)
