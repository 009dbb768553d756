from angular_segmentation.core.motion.beams cimport Beams
from angular_segmentation.core.motion.clock cimport Clock
from angular_segmentation.core.motion.facets cimport Sketch
from angular_segmentation.core.motion.matching cimport Match
from angular_segmentation.core.motion.odometer cimport Odometer
from angular_segmentation.core.motion.rigid cimport Motion, Pose, Twist
from angular_segmentation.core.motion.timing cimport Timing

cdef class Corrector:
    cdef readonly Beams beams
    cdef object told_sweep
    cdef double told_time

    # What became of the last scan.
    cdef readonly object sweep, source
    cdef readonly double sweep_time
    cdef readonly bint moved  # whether its returns were corrected
    cdef Motion used
    cdef double pace  # s/rad, negative for a sweep that runs clockwise
    cdef double interval  # s since the scan before; 0 at a fresh start, and for a repeat

    # Since the walls were last brought up to date.
    cdef Pose stride  # the frame of the last scan, in the frame of the walls
    cdef double elapsed
    cdef bint afresh
    cdef bint retimed  # whether they are from scans that could not be corrected as the last was

    cdef Clock clock
    cdef Odometer odometer
    cdef Timing timing
    cdef Match match
    cdef Sketch sketches[2]
    cdef double fingerprint
    cdef int repeats
    cdef bint blind_start  # whether the last scan was a first one, with no velocity
    cdef Pose lead  # the middle of the last sweep, in the frame of its corrected scan
    cdef Pose pose, last_pose  # of the middles of the last two sweeps, by dead reckoning
    cdef Twist mean, last_mean  # velocities over the last two intervals
    cdef Twist change  # from the one to the other
    cdef Twist drift  # their average over about half a second
    cdef double skips  # evidence that the driver leaves out turns, and stamps as if it did not
    cdef bint skipped  # whether it did before this scan
    cdef double jitter  # m/s of stir by which such changes differ: the noise of the estimate
    cdef double jolt  # by how much the last change exceeded that
    cdef double winding  # the integral of the yaw rate's square, up to the scan before the last
    cdef double span  # rad of the last scan
    cdef bint still  # whether the motion is lost in that noise
    cdef int matched  # scans in a row
    cdef double since_key  # s
