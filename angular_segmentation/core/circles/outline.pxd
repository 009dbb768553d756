from angular_segmentation.core.circles.fit cimport Arc
from angular_segmentation.core.workspace cimport Workspace

# What the beams beside an arc make of its whole disc.
cdef enum Outline:
    BARE   # there is none: they pass through it, or the arc is hollow
    SUNK   # it has no free edge, so it may be a bend in something else
    PART   # it stands free, but some of it is hidden or sent nothing back
    WHOLE  # the arc runs from rim to rim

# The beams on one side of the arc.
ctypedef struct Side:
    bint free    # whether all their returns keep clear of the disc
    int through  # how many passed through it

cdef Outline outline_of(Workspace w, Arc arc)
