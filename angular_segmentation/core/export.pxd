from angular_segmentation.core.kit.geometry cimport Line
from angular_segmentation.core.workspace cimport Workspace

cdef void fill_labels(Workspace w, int* out)
cdef double normal_angle(Line line) noexcept
