from angular_segmentation.core.workspace cimport Workspace

cdef int link_runs(Workspace w, int lookahead)
