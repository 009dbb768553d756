cdef class Arena:
    cdef void* blocks[24]
    cdef int block_count

    cdef void* take(self, Py_ssize_t count, Py_ssize_t size)
    cdef void release(self)

cdef void* address(object array)

cdef inline double* doubles(object array) except? NULL:
    return <double*>address(array)

cdef inline int* ints(object array) except? NULL:
    return <int*>address(array)
