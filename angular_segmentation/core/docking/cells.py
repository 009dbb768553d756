"""The returns, counter-clockwise and averaged down to the scale of the dock."""

import cython
from cython.cimports.angular_segmentation.core.docking.state import (
    Cell,
    CellRef,
    Order,
    Search,
    dot,
    minus,
)
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross, distance, length
from cython.cimports.angular_segmentation.core.workspace import Workspace
from cython.cimports.libc.math import atan2, copysign, fabs, pi

# m. Error that neighbouring beams share, and that of the outline. No averaging removes it.
SHARED = cython.declare(cython.double, 0.006)
WIDTH = cython.declare(cython.double, 0.015)  # m; of a cell, across the beams
ALONG_DOCK = cython.declare(cython.double, 64)  # cells; a large dock gets wider ones
SPECK = cython.declare(cython.double, 0.08)  # m before both neighbours, where a return is dust
SEAM = cython.declare(cython.double, 0.35)  # rad that a full turn may lack
MOST_SKIPPED = cython.declare(cython.double, 6.5)  # beams; a wider gap is not the scan's spacing


def gather(s: Search, w: Workspace) -> None:
    """Make the cells from the workspace's points, whose noise has been estimated."""
    s.begin(w.point_count)
    order = _survey(s, w)
    width = max(WIDTH, s.length / ALONG_DOCK)
    cell = s.cells
    for i in range(order.count):
        k = order.start + i * order.way
        k += order.count if k < 0 else -order.count if k >= order.count else 0
        p = w.points + k
        if 0 < k < order.count - 1 and p.range + SPECK < min(p[-1].range, p[1].range):
            continue
        way = Vector(p.at.x / p.range, p.at.y / p.range)
        if s.cell_count and _belongs(cell, way, p.range, p.variance, width - s.step * p.range):
            cell.count += 1
            cell.range += (p.range - cell.range) / cell.count
            cell.last = way
        else:
            cell = s.cells + s.cell_count
            cell[0] = Cell(p.at, way, way, way, p.range, p.variance, 0.0, 1)
            s.cell_count += 1
    for i in range(s.cell_count):
        cell = s.cells + i
        if cell.count > 1:
            x, y = cell.first.x + cell.last.x, cell.first.y + cell.last.y
            size = length(x, y)
            cell.way = Vector(x / size, y / size)
            cell.at = Vector(cell.range * cell.way.x, cell.range * cell.way.y)
            cell.variance /= cell.count
        cell.weight = 1 / (cell.variance + SHARED * SHARED)


@cython.cfunc
@cython.exceptval(check=False)
def _survey(s: Search, w: Workspace) -> Order:
    """Note the step and whether the scan closes, and say how to read it.

    A scan that is corrected for turning covers a little more or less than a full turn, and many
    lidars have that seam straight ahead, on the dock.
    """
    sweep, small, steps, count = 0.0, 0.0, 0, min(w.point_count, 1)
    cut, widest = 0, 0.0  # a ring of cells starts at its widest gap, which is in no face
    for i in range(1, w.point_count):
        a, b = w.points + i - 1, w.points + i
        turn = cross(a.at, b.at) / (a.range * b.range)
        if fabs(turn) < MOST_SKIPPED * w.step and dot(a.at, b.at) > 0:
            small, steps = small + turn, steps + 1
        else:
            turn = atan2(cross(a.at, b.at), dot(a.at, b.at))
            turn += copysign(2 * pi, small) if turn * small < 0 and fabs(turn) > 1 else 0.0
        if fabs(sweep + turn) > 2 * pi - 0.5 * w.step:
            break
        sweep, count = sweep + turn, i + 1
        between = minus(b.at, a.at)
        if dot(between, between) > widest:
            cut, widest = i, dot(between, between)
    # Some drivers fill only every few of their bins.
    s.step = max(fabs(small) / max(steps, 1), w.step)
    s.closed = w.closed or fabs(sweep) > 2 * pi - SEAM
    if count and (not s.closed or distance(w.points[0].at, w.points[count - 1].at) ** 2 > widest):
        cut = 0
    for end in range(2 if count else 0):
        beam = w.points[count - 1 if (end == 1) != (small < 0) else 0].beam
        s.blank[end] = w.step * min(beam, w.beam_count - 1 - beam)
    return Order(cut - 1, -1, count) if small < 0 else Order(cut, 1, count)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _belongs(
    cell: CellRef, way: Vector, reach: float, variance: float, width: float
) -> cython.bint:
    """Whether a return is close enough beside a cell, and not beyond a step in depth."""
    if fabs(cross(cell.first, way)) * reach > width or dot(cell.first, way) < 0.99:
        return False
    return (reach - cell.range) * (reach - cell.range) < WIDTH * WIDTH + 16 * variance
