from angular_segmentation.core.docking.state cimport Search

cdef bint beats_rivals(Search s) noexcept
