# Values, each with the index of the thing that it belongs to.
ctypedef struct Keyed:
    double* values
    int* indices

cdef inline Keyed skip(Keyed items, int count) noexcept:
    return Keyed(items.values + count, items.indices + count)

cdef void copy(Keyed target, Keyed source, int n)
cdef void sort(Keyed items, Keyed spare, int n)
