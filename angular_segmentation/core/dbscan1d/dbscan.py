"""DBSCAN1D: the paper's linear-time DBSCAN for sorted values, on a line or on a circle.

The paper's tables of neighbourhoods serve every case. Two shortcuts give the same clusters without
them: `_chains` here, and `_sweep` in labelling.py. Each stays only while the `clustering` benchmark
shows that it saves a third of the time.
"""

import cython
from cython.cimports.angular_segmentation.core.dbscan1d.dbscan import Border, Density, Span, Spans
from cython.cimports.angular_segmentation.core.kit.memory import Arena
from cython.cimports.angular_segmentation.core.kit.sorting import Keyed, copy, skip, sort


@cython.cclass
class Dbscan(Arena):  # type: ignore[misc]
    """The tables of the algorithm, kept between calls."""

    @cython.cfunc
    def reserve(self, n: cython.int) -> cython.void:
        if n <= self.capacity:
            return
        self.capacity = 0
        self.release()
        self.lower = cython.cast(cython.p_int, self.take(n, cython.sizeof(cython.int)))
        self.upper = cython.cast(cython.p_int, self.take(n, cython.sizeof(cython.int)))
        self.spare.indices = cython.cast(cython.p_int, self.take(n, cython.sizeof(cython.int)))
        self.spare.values = cython.cast(cython.p_double, self.take(n, cython.sizeof(cython.double)))
        self.capacity = n

    @cython.cfunc
    def cluster(self, items: Keyed, n: cython.int, density: Density, clusters: Spans) -> cython.int:
        """Reorder the items in place so that each cluster is a span of them; return the count.

        A span passes `n`, and wraps, only for border points shared all the way round a circle.
        """
        sort(items, self.spare, n)
        count = self.cluster_sorted(items.values, n, density, clusters)
        seam = 0
        if count and (clusters[0].start < 0 or clusters[count - 1].stop > n):
            seam = clusters[0].start
            head = seam if seam >= 0 else seam + n
            copy(self.spare, items, n)
            copy(items, skip(self.spare, head), n - head)
            copy(skip(items, n - head), self.spare, head)
        for k in range(count):
            if density.border == Border.NOISE:
                clusters[k].stop = _cores_first(self, skip(items, -seam), n, clusters[k], density)
            clusters[k] = Span(clusters[k].start - seam, clusters[k].stop - seam)
        return count

    @cython.cfunc
    def cluster_sorted(
        self, x: cython.p_double, n: cython.int, density: Density, clusters: Spans
    ) -> cython.int:
        """The paper's DBSCAN1D. On a circle, spans may start below 0 or stop past `n`.

        With `Border.NOISE` a span runs from core point to core point, and may still hold border
        points between them: ask `is_core`.
        """
        if n == 0:
            return 0
        if density.min_points <= 2 and density.border != Border.NOISE:
            return _chains(x, n, density, clusters)
        _calculate_neighbourhoods(x, n, density.eps, self.lower, self.upper)
        if density.period:
            _wrap_neighbourhoods(x, n, density, self.lower, self.upper)
        count = _expand_clusters(self.lower, self.upper, n, density.min_points, clusters)
        if count > 1 and self.upper[clusters[count - 1].stop - 1] >= n + clusters[0].start:
            count -= 1
            clusters[0].start = clusters[count].start - n
        if count and density.border != Border.NOISE:
            _add_border_points(self.lower, self.upper, n, density.border, clusters, count)
        return count

    @cython.cfunc
    def is_core(self, i: cython.int, min_points: cython.int) -> cython.bint:
        return _neighbourhood_size(self.lower, self.upper, i) >= min_points


@cython.cfunc
def _chains(x: cython.p_double, n: cython.int, density: Density, clusters: Spans) -> cython.int:
    """If one neighbour makes a core point, clusters end at the gaps and need no tables.

    The line stages cluster so on every scan, and this is several times as fast.
    """
    runs: cython.int = 0
    clusters[0].start = 0
    for i in range(1, n):
        clusters[runs].stop = clusters[runs + 1].start = i
        runs += x[i] - x[i - 1] > density.eps
    clusters[runs].stop = n
    if runs and density.period and density.period - (x[n - 1] - x[0]) <= density.eps:
        clusters[0].start = clusters[runs].start - n
        runs -= 1
    count: cython.int = 0
    for k in range(runs + 1):
        clusters[count] = clusters[k]
        count += clusters[k].stop - clusters[k].start >= density.min_points
    return count


@cython.cfunc
def _calculate_neighbourhoods(
    x: cython.p_double, n: cython.int, eps: float, lower: cython.p_int, upper: cython.p_int
) -> cython.void:
    """The inclusive bounds of each neighbourhood. Each search resumes where the last one ended."""
    # Counting four comparisons at a time avoids a mispredicted branch for nearly every value, and
    # the two passes share a loop so that the processor overlaps them.
    near: cython.int
    up, down = 0, n - 1
    for i in range(n):
        a, j = x[i], n - 1 - i
        b, near = x[j], 4
        while near == 4 and up + 4 <= n:
            near = (x[up] - a <= eps) + (x[up + 1] - a <= eps)
            near += (x[up + 2] - a <= eps) + (x[up + 3] - a <= eps)
            up += near
        while near == 4 and up < n and x[up] - a <= eps:
            up += 1
        upper[i] = up - 1

        near = 4
        while near == 4 and down >= 3:
            near = (b - x[down] <= eps) + (b - x[down - 1] <= eps)
            near += (b - x[down - 2] <= eps) + (b - x[down - 3] <= eps)
            down -= near
        while near == 4 and down >= 0 and b - x[down] <= eps:
            down -= 1
        lower[j] = down + 1


@cython.cfunc
def _wrap_neighbourhoods(
    x: cython.p_double, n: cython.int, density: Density, lower: cython.p_int, upper: cython.p_int
) -> cython.void:
    """Carry bounds over the seam, to below 0 or past n - 1, counting no point twice."""
    period, eps = density.period, density.eps
    i, j = n - 1, n - 1
    while i >= 0 and period - (x[i] - x[0]) <= eps:
        while period - (x[i] - x[j]) > eps:
            j -= 1
        upper[i] += min(j + 1, lower[i])
        i -= 1
    i, j = 0, 0
    while i < n and period - (x[n - 1] - x[i]) <= eps:
        while period - (x[j] - x[i]) > eps:
            j += 1
        lower[i] -= max(n - max(j, upper[i] + 1), 0)
        i += 1


@cython.cfunc
@cython.inline
def _neighbourhood_size(lower: cython.p_int, upper: cython.p_int, i: cython.int) -> cython.int:
    return upper[i] - lower[i] + 1


@cython.cfunc
def _expand_clusters(
    lower: cython.p_int, upper: cython.p_int, n: cython.int, min_points: cython.int, clusters: Spans
) -> cython.int:
    """Each cluster from its first core point to its last.

    The sweep meets a cluster at its lowest core point, so only the upper bound has to move.
    """
    count = i = 0
    while i < n:
        if _neighbourhood_size(lower, upper, i) < min_points:
            i += 1
            continue
        first = last = i
        while i < n and i <= upper[last]:
            last = i if _neighbourhood_size(lower, upper, i) >= min_points else last
            i += 1
        clusters[count] = Span(first, last + 1)
        count += 1
    return count


@cython.cfunc
def _add_border_points(
    lower: cython.p_int,
    upper: cython.p_int,
    n: cython.int,
    border: Border,
    clusters: Spans,
    count: cython.int,
) -> cython.void:
    """Widen each cluster to the neighbourhoods of its outermost core points."""
    for k in range(count):
        first, last = clusters[k].start, clusters[k].stop - 1
        start = lower[first] if first >= 0 else lower[first + n] - n
        stop = min(upper[last] + 1, start + n)
        if k and border == Border.FIRST:
            start, stop = max(start, clusters[k - 1].stop), min(stop, clusters[0].start + n)
        clusters[k] = Span(start, stop)


@cython.cfunc
def _cores_first(
    tables: Dbscan, items: Keyed, n: cython.int, span: Span, density: Density
) -> cython.int:
    """Move a span's border points to its end, and return where its core points stop."""
    stop = span.start
    for i in range(span.start, span.stop):
        if tables.is_core(i if i >= 0 else i + n, density.min_points):
            items.values[stop], items.values[i] = items.values[i], items.values[stop]
            items.indices[stop], items.indices[i] = items.indices[i], items.indices[stop]
            stop += 1
    return stop
