from angular_segmentation.core.docking.state cimport Candidate, Search

cdef void cast(Search s, Candidate* pose) noexcept
