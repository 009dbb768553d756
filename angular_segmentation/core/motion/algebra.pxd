# Least squares in up to six unknowns.

ctypedef struct Matrix:
    double at[6][6]
ctypedef Matrix* MatrixRef

# information x step = pull. Only the lower triangle of `information` is kept.
ctypedef struct Equations:
    Matrix information
    double pull[6]
ctypedef Equations* EquationsRef

cdef inline void observe(
    Equations* e, int n, double* slope, double error, double weight
) noexcept:
    """Ask that error + slope x step be zero."""
    cdef int i, j
    cdef double weighted
    for i in range(n):
        weighted = weight * slope[i]
        e.pull[i] -= weighted * error
        for j in range(i + 1):
            e.information.at[i][j] += weighted * slope[j]

cdef void clear(EquationsRef e)
cdef bint solve(EquationsRef e, int n, double* step)
cdef bint invert(MatrixRef matrix, int n, MatrixRef result)
cdef void principal_axes(MatrixRef matrix, MatrixRef axes)
