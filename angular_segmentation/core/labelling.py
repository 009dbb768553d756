"""DBSCAN1D on NumPy arrays: contiguous doubles for values, 32-bit integers for the rest."""

from typing import Any

import cython
from cython.cimports.angular_segmentation.core.dbscan import Border, Dbscan, Density, Spans
from cython.cimports.angular_segmentation.core.memory import doubles, ints
from cython.cimports.angular_segmentation.core.sorting import Keyed, sort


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

    for k in range(tables.cluster_sorted(x, n, density, clusters)):
        for position in range(clusters[k].start, clusters[k].stop):
            i = position + n if position < 0 else position - n if position >= n else position
            point: cython.Py_ssize_t = index[i] if index else i
            if density.border == Border.ALL:
                out[2 * point + (out[2 * point] >= 0)] = k
            elif density.border == Border.FIRST or tables.is_core(i, density.min_points):
                out[point] = k
