from angular_segmentation.core.kit.memory cimport Arena
from angular_segmentation.core.kit.sorting cimport Keyed

cdef enum Border:
    FIRST, ALL, NOISE

# What makes a cluster. A period of 0 means that the values lie on a line.
ctypedef struct Density:
    double eps
    int min_points
    double period
    Border border

# The sorted positions start <= i < stop.
ctypedef struct Span:
    int start
    int stop
ctypedef Span* Spans

cdef class Dbscan(Arena):
    cdef int capacity
    cdef int* lower
    cdef int* upper
    cdef Keyed spare

    cdef void reserve(self, int n)
    cdef int cluster(self, Keyed items, int n, Density density, Span* clusters)
    cdef int cluster_sorted(self, double* x, int n, Density density, Span* clusters)
    cdef bint is_core(self, int i, int min_points)
