from angular_segmentation.core.motion.algebra cimport Matrix
from angular_segmentation.core.motion.matching cimport MatchRef
from angular_segmentation.core.motion.rigid cimport Motion, TwistRef

# A Kalman filter of velocity and acceleration.
ctypedef struct Odometer:
    Motion motion
    Matrix covariance
    double usual_fit
    bint measured  # whether the last two scans could be matched
    int distrust  # scans that the given velocity has yet to agree with
ctypedef Odometer* OdometerRef

cdef void restart(OdometerRef o)
cdef bint estimate(OdometerRef o, MatchRef match, TwistRef given)
