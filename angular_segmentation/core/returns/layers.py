"""Order the returns layer by layer, so that a point's neighbours are those on its own surface.

Glass, mesh, rows of stalks and scans merged from two lidars interleave the returns of one surface
with those of another. The beams are therefore cut into runs at each jump, and the runs are linked
by how near their ends are, over whatever lies between. A chain of runs is a layer.
"""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    distance,
    no_moments,
    with_point,
)
from cython.cimports.angular_segmentation.core.returns.links import link_runs
from cython.cimports.angular_segmentation.core.workspace import Workspace
from cython.cimports.libc.math import fabs


def keep_order(w: Workspace) -> None:
    """One layer in the order of the beams, as the paper has it."""
    _begin(w)
    for i in range(w.point_count):
        w.members[i] = i
    _add_layer(w, 0, w.point_count, 0, 1)


def sort_into_layers(w: Workspace, lookahead: cython.int = 16) -> None:
    """A link may pass over fewer than `lookahead` runs, which keeps the time linear."""
    _begin(w)
    count, used = link_runs(w, lookahead), 0
    w.closed = False
    for k in range(count):
        if w.runs[k].before < 0:
            size = _collect(w, k)
            way = _way(w, size, 0, size - 1)
            _add_layer(w, used, size, 0 if way > 0 else size - 1, way)
            used += size
    for k in range(count):
        if w.runs[k].first >= 0:  # it goes all the way round
            size = _collect(w, k)
            cut = _far_corner(w, size)
            _add_layer(w, used, size, cut, _way(w, size, cut + size // 4, cut - size // 4))
            used, w.closed = used + size, size == w.point_count


@cython.cfunc
@cython.exceptval(check=False)
def _begin(w: Workspace) -> cython.void:
    w.points, w.returns, w.full_turn = w.returns, w.points, w.closed
    w.sums[0] = no_moments()


@cython.cfunc
def _collect(w: Workspace, k: cython.int) -> cython.int:
    """List the returns of a chain of runs in `members`, and use the runs up."""
    size = 0
    while k >= 0 and w.runs[k].first >= 0:
        first, count, listed = (
            w.runs[k].first,
            w.runs[k].last - w.runs[k].first + 1,
            w.members + size,
        )
        for i in range(count):
            listed[i] = first + i
        size += count
        w.runs[k].first = -1
        k = w.runs[k].after
    return size


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _listed(w: Workspace, size: cython.int, i: cython.int) -> cython.int:
    return w.members[(i + 8 * size) % size]


@cython.cfunc
def _way(w: Workspace, size: cython.int, ahead: cython.int, behind: cython.int) -> cython.int:
    """The ranges decide a layer's direction, so that a mirrored scan gives the mirrored result."""
    for i in range(size // 2):
        a, b = w.returns + _listed(w, size, ahead + i), w.returns + _listed(w, size, behind - i)
        if fabs(a.range - b.range) > 1e-9:
            return 1 if a.range < b.range else -1
    return 1


@cython.cfunc
def _far_corner(w: Workspace, size: cython.int) -> cython.int:
    """Where to cut a ring. No wall has its farthest point in its middle, so a corner is near."""
    farthest, best = 0, 0.0
    for i in range(size):
        if w.returns[w.members[i]].range > best - 1e-9:
            # The neighbours only break ties, which rounded ranges make common.
            beside = w.returns[_listed(w, size, i - 1)].range
            beside += w.returns[_listed(w, size, i + 1)].range
            if w.returns[w.members[i]].range + 1e-12 * beside > best:
                farthest, best = i, w.returns[w.members[i]].range + 1e-12 * beside
    arm, corner, best = 2 + size // 100, farthest, -2.0
    for i in range(farthest - 2 * arm, farthest + 2 * arm + 1):
        a, b = w.returns[_listed(w, size, i - arm)].at, w.returns[_listed(w, size, i + arm)].at
        p = w.returns[_listed(w, size, i)].at
        cosine = (a.x - p.x) * (b.x - p.x) + (a.y - p.y) * (b.y - p.y)
        cosine /= distance(a, p) * distance(b, p) + 1e-30
        if cosine > best:
            corner, best = i, cosine
    return (corner + 8 * size) % size


@cython.cfunc
@cython.exceptval(check=False)
def _add_layer(
    w: Workspace, used: cython.int, size: cython.int, i: cython.int, way: cython.int
) -> cython.void:
    """Append the listed returns to the points, from the one at `i`. Its start names the layer."""
    total, points, sums, returns, listed = w.sums[used], w.points, w.sums, w.returns, w.members
    for k in range(used, used + size):
        p = returns + listed[i]
        total = sums[k + 1] = with_point(total, p.at, p.weight)
        points[k] = p[0]
        points[k].layer = used
        i += way
        i = 0 if i == size else size - 1 if i < 0 else i
