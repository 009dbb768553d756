"""A piece reaches over a gap only to more wall than the gap is wide.

A return or two beyond a gap fit some line by chance, and are there in one scan and not the next.
"""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import cross
from cython.cimports.angular_segmentation.core.lines.steps import add_part
from cython.cimports.angular_segmentation.core.tolerance import square_gap
from cython.cimports.angular_segmentation.core.workspace import Piece, Role, Workspace
from cython.cimports.libc.math import fabs

FEW = cython.declare(cython.double, 4.5)  # beam spacings that are no gap, if they are small too
WIDEST = cython.declare(cython.double, 1.0)  # m; a longer stretch of wall is no stub


def trim_stubs(w: Workspace) -> None:
    count = 0
    for k in range(w.piece_count):
        piece = w.pieces[k]
        first, last = piece.first, piece.last
        if abs(w.points[last].beam - w.points[first].beam) >= piece.count:  # it has a gap
            first, last = _solid_end(w, piece, first, 1), _solid_end(w, piece, last, -1)
        count = add_part(w, count, piece, first, last)
    w.seeds, w.pieces, w.piece_count = w.pieces, w.seeds, count


@cython.cfunc
def _solid_end(w: Workspace, piece: Piece, end: cython.int, way: cython.int) -> cython.int:
    """The outermost member that is on no stub. `way` leads inwards."""
    previous = w.points + end
    for k in range(1, (piece.last - piece.first) // 2 + 1):
        i = piece.first + k if way > 0 else piece.last - k
        p = w.points + i
        if p.role != Role.MEMBER:
            continue
        if abs(p.beam - previous.beam) > 1:
            stub, gap = square_gap(w.points + end, previous), square_gap(previous, p)
            if stub > WIDEST * WIDEST:
                break
            beams = fabs(cross(previous.at, p.at)) / (previous.range * p.range * w.step)
            asked: cython.bint = gap <= max(w.max_gap, w.max_opening) ** 2
            if (
                gap > stub
                and not asked
                and beams > (FEW if gap < w.blind_gap * w.blind_gap else 1.5)
            ):
                end = i
        previous = p
    return end
