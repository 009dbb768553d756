from angular_segmentation.core.docking.state cimport Candidate, Search

cdef void consider(Search s, Candidate* pose) noexcept
