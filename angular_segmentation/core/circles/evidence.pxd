from angular_segmentation.core.circles.fit cimport Arc
from angular_segmentation.core.workspace cimport Workspace

# By how much an arc explains its points better than flat faces do: differences of summed misfits.
ctypedef struct Evidence:
    double over_line
    double over_corner
    double over_faces  # three of them, as a dock or a bevelled corner has
    double worst       # the misfit of its worst point, as a shiny thing has one glint
    double misfit      # the mean of the others
    double expected    # `over_line` for half such a circle, from its size and the noise alone
    int count

cdef Evidence weigh(Workspace w, Arc arc)
