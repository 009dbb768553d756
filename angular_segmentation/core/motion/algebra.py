"""Small symmetric systems. NumPy would take longer to start on one than a whole update takes."""

import cython
from cython.cimports.angular_segmentation.core.motion.algebra import (
    Equations,
    EquationsRef,
    Matrix,
    MatrixRef,
)
from cython.cimports.libc.math import copysign, fabs, sqrt
from cython.cimports.libc.string import memset


@cython.cfunc
def clear(e: EquationsRef) -> cython.void:
    memset(e, 0, cython.sizeof(Equations))


@cython.cfunc
def solve(e: EquationsRef, n: cython.int, step: cython.p_double) -> cython.bint:
    """False, with `step` untouched, if the equations do not fix it."""
    factor = cython.declare(Matrix)
    if not _factorise(cython.address(e.information), n, cython.address(factor)):
        return False
    for i in range(n):
        step[i] = e.pull[i]
    _substitute(cython.address(factor), n, step)
    return True


@cython.cfunc
def invert(matrix: MatrixRef, n: cython.int, result: MatrixRef) -> cython.bint:
    factor = cython.declare(Matrix)
    if not _factorise(matrix, n, cython.address(factor)):
        return False
    for i in range(n):
        for j in range(n):
            result.at[i][j] = 1.0 if i == j else 0.0
        _substitute(cython.address(factor), n, result.at[i])
    return True


@cython.cfunc
def principal_axes(matrix: MatrixRef, axes: MatrixRef) -> cython.void:
    """The eigenvectors of a 3 by 3 matrix, as rows, by Jacobi's rotations. It is overwritten."""
    m = matrix.at
    for i in range(3):
        for j in range(3):
            axes.at[i][j], m[i][j] = 1.0 if i == j else 0.0, m[max(i, j)][min(i, j)]
    for rotation in range(12):
        p, q, r = rotation % 3, (rotation + 1) % 3, (rotation + 2) % 3
        if not fabs(m[p][q]) > 1e-6 * (m[p][p] + m[q][q]):
            continue
        cotangent = (m[q][q] - m[p][p]) / (2 * m[p][q])
        tan = copysign(1.0, cotangent) / (fabs(cotangent) + sqrt(cotangent * cotangent + 1))
        cos = 1 / sqrt(tan * tan + 1)
        m[p][p], m[q][q] = m[p][p] - tan * m[p][q], m[q][q] + tan * m[p][q]
        m[p][q] = m[q][p] = 0.0
        m[r][p], m[r][q] = cos * (m[r][p] - tan * m[r][q]), cos * (m[r][q] + tan * m[r][p])
        m[p][r], m[q][r] = m[r][p], m[r][q]
        for j in range(3):
            a, b = axes.at[p][j], axes.at[q][j]
            axes.at[p][j], axes.at[q][j] = cos * (a - tan * b), cos * (b + tan * a)


@cython.cfunc
def _factorise(matrix: MatrixRef, n: cython.int, factor: MatrixRef) -> cython.bint:
    """Cholesky's, from the lower triangle, with the diagonal stored as its inverse."""
    for i in range(n):
        for j in range(i + 1):
            rest = matrix.at[i][j]
            for k in range(j):
                rest -= factor.at[i][k] * factor.at[j][k]
            if j < i:
                factor.at[i][j] = rest * factor.at[j][j]
            elif 1e-100 < rest < 1e100:
                factor.at[i][i] = 1 / sqrt(rest)
            else:
                return False
    return True


@cython.cfunc
@cython.exceptval(check=False)
def _substitute(factor: MatrixRef, n: cython.int, x: cython.p_double) -> cython.void:
    for i in range(n):
        for k in range(i):
            x[i] -= factor.at[i][k] * x[k]
        x[i] *= factor.at[i][i]
    for i in range(n - 1, -1, -1):
        for k in range(i + 1, n):
            x[i] -= factor.at[k][i] * x[k]
        x[i] *= factor.at[i][i]
