"""DBSCAN1D on NumPy arrays: contiguous doubles for values, 32-bit integers for the rest."""

from typing import Any

import cython
from cython.cimports.angular_segmentation.core.dbscan1d.dbscan import (
    Border,
    Dbscan,
    Density,
    Span,
    Spans,
)
from cython.cimports.angular_segmentation.core.kit.memory import doubles, ints
from cython.cimports.angular_segmentation.core.kit.sorting import Keyed, sort
from cython.cimports.libc.math import INFINITY


def is_sorted(values: Any) -> bool:
    """Whether the values never fall. A NaN among others is a fall."""
    x, n = doubles(values), cython.cast(cython.int, len(values))
    i = 1
    while i < n and x[i - 1] <= x[i]:
        i += 1
    return i >= n


def arrange(tables: Dbscan, values: Any, order: Any, spans: Any, density: Density) -> int:
    """Cluster in place, write each cluster's span, and return how many there are."""
    tables.reserve(len(values))
    items = Keyed(doubles(values), ints(order))
    return tables.cluster(items, len(values), density, cython.cast(Spans, ints(spans)))


def label(values: Any, order: Any, spans: Any, labels: Any, density: Density) -> None:
    """Write the clusters of each value into labels, which hold -1. `spans` is working space.

    Values with no `order` are sorted already; others are sorted in place. With `Border.ALL` there
    are two labels for each value.
    """
    n = cython.cast(cython.int, len(values))
    tables = Dbscan()
    tables.reserve(n)
    x, out, clusters = doubles(values), ints(labels), cython.cast(Spans, ints(spans))
    index: cython.p_int = cython.NULL
    if order is not None:
        index = ints(order)
        sort(Keyed(x, index), tables.spare, n)

    if density.border == Border.FIRST and not density.period:
        for k in range(_sweep(x, n, density.eps, density.min_points, clusters)):
            start, stop = clusters[k].start, clusters[k].stop
            for i in range(start, stop):
                out[index[i] if index else i] = k
        return

    for k in range(tables.cluster_sorted(x, n, density, clusters)):
        for position in range(clusters[k].start, clusters[k].stop):
            i = position + n if position < 0 else position - n if position >= n else position
            point: cython.Py_ssize_t = index[i] if index else i
            if density.border == Border.ALL:
                out[2 * point + (out[2 * point] >= 0)] = k
            elif density.border == Border.FIRST or tables.is_core(i, density.min_points):
                out[point] = k


@cython.cfunc
def _sweep(
    x: cython.p_double, n: cython.int, eps: float, min_points: cython.int, clusters: Spans
) -> cython.int:
    """What `Dbscan.cluster_sorted` finds on a line with `Border.FIRST`, but without its tables.

    That is the usual call of `dbscan1d`, and filling them is most of its work on a long input; the
    `clustering` benchmark has the gain. The lower bound is still the paper's, with a search that
    resumes. A point is core if the `min_points` values from there on are in its reach.
    """
    cores = cython.declare(cython.int[512])
    count = stop = earlier = lower = cython.cast(cython.int, 0)
    last_core: cython.double = -INFINITY
    i: cython.int
    # A block's core points are sifted into a list, because branching on each would mispredict.
    for block in range(0, n, 512):
        found: cython.int = 0
        for i in range(block, min(block + 512, n)):
            cores[found] = i
            back: cython.int = i - min_points + 1
            if back >= 0 and x[i] - x[back] <= eps:
                found += 1
                continue
            # Resuming from the last bound but one lets the processor overlap two searches.
            earlier, lower = lower, _lower_bound(x, n, x[i], max(earlier, back), eps)
            found += lower + min_points <= n and x[lower + min_points - 1] - x[i] <= eps
        for j in range(found):
            if x[cores[j]] - last_core > eps:
                clusters[count].start = cores[j]
                count += 1
            clusters[count - 1].stop, last_core = cores[j] + 1, x[cores[j]]

    for k in range(count):
        first, last = clusters[k].start, clusters[k].stop - 1
        start = first
        while start > stop and x[first] - x[start - 1] <= eps:
            start -= 1
        stop = last + 1
        while stop < n and x[stop] - x[last] <= eps:
            stop += 1
        clusters[k] = Span(start, stop)
    return count


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _lower_bound(
    x: cython.p_double, n: cython.int, value: float, lower: cython.int, eps: float
) -> cython.int:
    far: cython.int = 4
    while far == 4 and lower + 4 <= n:
        far = (value - x[lower] > eps) + (value - x[lower + 1] > eps)
        far += (value - x[lower + 2] > eps) + (value - x[lower + 3] > eps)
        lower += far
    while far == 4 and value - x[lower] > eps:
        lower += 1
    return lower
