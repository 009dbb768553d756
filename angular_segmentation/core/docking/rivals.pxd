from angular_segmentation.core.docking.state cimport Candidate, Search

cdef bint beats_rivals(Search s, Candidate* pose) noexcept
