from angular_segmentation.core.motion.timing cimport KeyRef, TimingRef

ctypedef struct Trial:
    double pace  # s/rad, negative if the sweep runs clockwise
    double variance  # infinite if the scans do not decide
    double fit  # the share of the probes that agree

cdef Trial from_pair(TimingRef t, KeyRef key, KeyRef old)
cdef Trial from_seam(TimingRef t, KeyRef key)
