from angular_segmentation.core.motion.facets cimport Sketch, SketchRef
from angular_segmentation.core.motion.rigid cimport Pose, Twist

cdef enum:
    KEYS = 10
    VOTES = 32

# A scan that is kept for a second or two.
ctypedef struct Key:
    Sketch sketch
    Pose pose  # in the middle of its sweep, by dead reckoning
    Twist velocity
ctypedef Key* KeyRef

ctypedef struct Timing:
    Key keys[KEYS]
    int key_count, newest
    int skipped  # keys since the last vote
    double votes[VOTES]  # paces in s/rad, positive for a sweep that runs as the message does
    double weights[VOTES]
    int vote_count, next_vote
    bint known
    double pace, error  # the verdict, and its standard error
ctypedef Timing* TimingRef

cdef void remember(TimingRef t, SketchRef sketch, Pose pose, Twist velocity)
cdef void vote(TimingRef t, double full_pace, double way)
