cdef enum:
    INTERVALS = 16

ctypedef struct Clock:
    bint started
    double stamp  # of the last scan that counted
    double intervals[INTERVALS]
    double late  # s by which that stamp seemed to be off
    int count, next
    double period  # s from scan to scan, or 0 until the stamps have shown it
ctypedef Clock* ClockRef

cdef double tick(ClockRef clock, double stamp)
