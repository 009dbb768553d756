from angular_segmentation.core.motion.facets cimport Sketch, SketchRef
from angular_segmentation.core.motion.rigid cimport Pose, Twist

cdef enum:
    RECENT = 6  # keys; every fourth of them is kept for longer
    KEYS = 16
    VOTES = 32

# A scan that is kept for a few seconds.
ctypedef struct Key:
    Sketch sketch
    Pose pose  # in the middle of its sweep, by dead reckoning
    Twist velocity
    double winding  # the integral of the yaw rate's square, up to then
ctypedef Key* KeyRef

ctypedef struct Timing:
    Key keys[KEYS]
    int key_count  # ever, since the keys were last dropped
    double full_pace  # s/rad, if a turn takes as long as a scan
    double used_pace  # by the estimates that the keys hold, negative if clockwise
    double noise  # m/s of stir in those estimates
    double span  # rad of a scan
    int skipped  # keys since the last vote
    double votes[VOTES]  # paces in s/rad, positive for a sweep that runs as the message does
    double weights[VOTES]
    int vote_count, next_vote
    bint known
    double pace, error  # the verdict, and its standard error
ctypedef Timing* TimingRef

cdef void remember(TimingRef t, SketchRef sketch, Pose pose, Twist velocity, double winding)
cdef void vote(TimingRef t, double way)
