from angular_segmentation.core.docking.state cimport Candidate, Search

cdef bint fit(Search s, Candidate* pose) noexcept
