"""Memory that is reused from call to call, and access to NumPy's."""

import cython
from cython.cimports.cpython.buffer import PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.libc.stdlib import free, malloc


@cython.cclass
class Arena:
    """Owns a few arrays. Each is a block of its own, so that a sanitizer sees any overrun."""

    @cython.cfunc
    def take(self, count: cython.Py_ssize_t, size: cython.Py_ssize_t) -> cython.p_void:
        block = malloc(max(count * size, 1))
        if not block:
            raise MemoryError
        self.blocks[self.block_count] = block
        self.block_count += 1
        return block

    @cython.cfunc
    def release(self) -> cython.void:
        for i in range(self.block_count):
            free(self.blocks[i])
        self.block_count = 0

    def __dealloc__(self) -> None:
        Arena.release(self)


@cython.cfunc
def address(array: object) -> cython.p_void:
    """Where a contiguous array's data is, for as long as the caller keeps the array.

    Typed memoryviews would do the same, but cost microseconds a call and ten seconds a module
    to compile.
    """
    view = cython.declare(cython.Py_buffer)
    PyObject_GetBuffer(array, cython.address(view), PyBUF_SIMPLE)
    data = view.buf
    PyBuffer_Release(cython.address(view))
    return data
