from angular_segmentation.core.docking.state cimport Candidate, Search

cdef double weigh(Search s, Candidate* pose) noexcept
