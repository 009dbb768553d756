from angular_segmentation.core.docking.state cimport Candidate, Search

cdef bint weigh(Search s, Candidate* pose) noexcept
