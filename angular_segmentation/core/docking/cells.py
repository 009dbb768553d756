"""The returns, counter-clockwise and averaged down to the scale of the dock."""

import cython
from cython.cimports.angular_segmentation.core.docking.state import Cell, Search, dot
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross, length
from cython.cimports.angular_segmentation.core.workspace import Workspace
from cython.cimports.libc.math import fabs

# m. Error that neighbouring beams share, and that of the outline. No averaging removes it.
SHARED = cython.declare(cython.double, 0.006)
WIDTH = cython.declare(cython.double, 0.015)  # m; of a cell, across the beams
MOST_CELLS = cython.declare(cython.double, 64)  # on a dock; a large one gets wider cells
MOST_SKIPPED = cython.declare(cython.double, 6.5)  # beams; a wider gap is not the scan's spacing


def gather(s: Search, w: Workspace) -> None:
    """Make the cells from the workspace's points, whose noise has been estimated."""
    n = w.point_count
    s.begin(n)
    s.closed = w.closed
    clockwise = _measure_step(s, w) < 0
    width = max(WIDTH, s.length / MOST_CELLS)
    cell = s.cells
    for i in range(n):
        p = w.points + (n - 1 - i if clockwise else i)
        way = Vector(p.at.x / p.range, p.at.y / p.range)
        if i and _belongs(cell, way, p.range, p.variance, width - s.step * p.range):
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
def _measure_step(s: Search, w: Workspace) -> cython.double:
    """The mean angle between returns, signed. Some drivers fill only every few of their bins."""
    total, count = 0.0, 0
    for i in range(1, w.point_count):
        a, b = w.points + i - 1, w.points + i
        turn = cross(a.at, b.at) / (a.range * b.range)
        if fabs(turn) < MOST_SKIPPED * w.step:
            total, count = total + turn, count + 1
    s.step = max(fabs(total) / max(count, 1), w.step)
    return total


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _belongs(
    cell: cython.pointer(Cell), way: Vector, reach: float, variance: float, width: float
) -> cython.bint:
    """Whether a return is close enough beside a cell, and not beyond a step in depth."""
    if fabs(cross(cell.first, way)) * reach > width or dot(cell.first, way) < 0.99:
        return False
    return (reach - cell.range) * (reach - cell.range) < WIDTH * WIDTH + 16 * variance
