from angular_segmentation.core.circles.fit cimport Arc
from angular_segmentation.core.workspace cimport Workspace

cdef bint is_round(Workspace w, Arc arc)
cdef bint replaces_lines(Workspace w, Arc arc)
