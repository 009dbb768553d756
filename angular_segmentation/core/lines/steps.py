"""Part each piece where the wall steps forward or back.

A line that grows over a small step tilts, and so whether it gets across is down to chance. The
returns right beside the step measure it alike in every scan, whichever piece holds them.
"""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Line,
    distance,
    line_of,
    no_moments,
    offset,
    scatter_of,
    with_point,
)
from cython.cimports.angular_segmentation.core.workspace import Piece, Role, Workspace
from cython.cimports.libc.math import NAN, fabs, sqrt

HEIGHT = cython.declare(cython.double, 5.3)  # of the least step, in roughness,
SIGMAS = cython.declare(cython.double, 2.5)  # or in range noise if that is more
SURE = cython.declare(cython.double, 3.0)  # times the error of its measure, in quadrature
# A face much shorter than a door stands out from its wall by less.
SHORT = cython.declare(cython.double, 0.55)  # m
LESS = cython.declare(cython.double, 0.8)
FEWEST = cython.declare(cython.int, 3)  # members on either side that measure a step
MOST = cython.declare(cython.int, 12)
SIDE = cython.declare(cython.int, 3)  # points of either piece that may lie on the side of a step


def part_at_steps(w: Workspace) -> None:
    count = 0
    for k in range(w.piece_count):
        piece = w.pieces[k]
        first, middle = piece.first, (piece.first + piece.last) // 2
        least = _least(w, middle)
        # A step leaves the members about a quarter of its height off their line.
        if 36 * (scatter_of(piece.moments).across - 0.5 * w.points[middle].variance) > least**2:
            cut = _next_cut(w, piece, first, least)
            while cut >= 0:
                count, first = add_part(w, count, piece, first, cut - 1), cut
                cut = _next_cut(w, piece, first, least)
        count = add_part(w, count, piece, first, piece.last)
    w.seeds, w.pieces, w.piece_count = w.pieces, w.seeds, count


@cython.cfunc
def _next_cut(w: Workspace, piece: Piece, first: cython.int, least: float) -> cython.int:
    """The member after the next step, at its steepest, or -1."""
    steepest, cut, before = max(0.4 * least, 3 * sqrt(w.points[first].variance)), -1, first
    for i in range(first + 1, piece.last + 1):
        if cut >= 0 and i - cut > 2 * SIDE:
            break
        at = w.points[i].at
        if w.points[i].role != Role.MEMBER:
            continue
        jump = fabs(offset(piece.line, at) - offset(piece.line, w.points[before].at))
        if jump > steepest:
            face = min(distance(at, w.points[first].at), distance(at, w.points[piece.last].at))
            if step(w, piece.line, first, before, i, piece.last) > (LESS if face < SHORT else 1.0):
                steepest, cut = jump, i
        before = i
    return cut


@cython.cfunc
def step(
    w: Workspace,
    line: Line,
    first: cython.int,
    before: cython.int,
    after: cython.int,
    last: cython.int,
) -> float:
    """The step from the members first to before to those after to last, over the least one."""
    variance = 0.5 * (w.points[before].variance + w.points[after].variance)
    wanted = cython.cast(cython.int, min(FEWEST + 4 * variance / w.roughness**2, MOST))
    height = 0.0
    for skipped in range(2):
        near = _level(w, line, before - skipped * SIDE, first - 1, -1, wanted)
        far = _level(w, line, after + skipped * SIDE, last + 1, 1, wanted)
        if fabs(far - near) > height:  # false for NaN
            height = fabs(far - near)
    return height / sqrt(_least(w, after) ** 2 + SURE * SURE * 2 * variance / wanted)


@cython.cfunc
@cython.exceptval(check=False)
def _level(
    w: Workspace, line: Line, i: cython.int, stop: cython.int, way: cython.int, wanted: cython.int
) -> float:
    """The mean offset of the next members, or NaN if there are too few."""
    total, count = 0.0, 0
    while way * (stop - i) > 0:
        if w.points[i].role == Role.MEMBER:
            total, count = total + offset(line, w.points[i].at), count + 1
            if count == wanted:
                return total / count
        i += way
    return NAN


@cython.cfunc
def _least(w: Workspace, i: cython.int) -> float:
    p = w.points + i
    unevenness = sqrt(max(1 / p.weight - p.variance, 0.0))
    return max(HEIGHT * unevenness, SIGMAS * sqrt(p.variance))


@cython.cfunc
def add_part(
    w: Workspace, row: cython.int, piece: Piece, first: cython.int, last: cython.int
) -> cython.int:
    """Put the members first to last in `seeds`, if they give a line. Returns the next row."""
    if first == piece.first and last == piece.last:
        w.seeds[row] = piece
        return row + 1
    moments, count, low, high = no_moments(), 0, last, first
    for i in range(first, last + 1):
        if w.points[i].role == Role.MEMBER:
            moments, count = with_point(moments, w.points[i].at, w.points[i].weight), count + 1
            low, high = min(low, i), i
    if count < 3:
        return row
    w.seeds[row] = Piece(moments, line_of(moments), low, high, count)
    return row + 1
