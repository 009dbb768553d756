from angular_segmentation.core.kit.geometry cimport Line
from angular_segmentation.core.workspace cimport Workspace

cdef double step(Workspace w, Line line, int first, int before, int after, int last)
cdef int add_part(Workspace w, int row, int first, int last)
