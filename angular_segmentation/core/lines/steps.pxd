from angular_segmentation.core.kit.geometry cimport Line
from angular_segmentation.core.workspace cimport Piece, Workspace

cdef double step(Workspace w, Line line, int first, int before, int after, int last)
cdef int add_part(Workspace w, int row, Piece piece, int first, int last)
