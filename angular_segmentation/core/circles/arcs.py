"""Arcs are not lines: drop the pieces that are only chords of one."""

import cython
from cython.cimports.angular_segmentation.core.circles.fit import (
    Arc,
    ArcRef,
    Fit,
    arc_misfit,
    fit_arc,
    grow_arc,
)
from cython.cimports.angular_segmentation.core.circles.verdict import replaces_lines
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Vector,
    distance,
    offset,
    scatter_of,
)
from cython.cimports.angular_segmentation.core.tolerance import edge_on
from cython.cimports.angular_segmentation.core.workspace import PieceRef, Role, Workspace, point

SUSPECT = cython.declare(cython.double, 0.1)  # rad; a piece that turns less is straight
CURVED = cython.declare(cython.double, 0.7)  # rad; an arc that turns less is a bent wall
BETTER = cython.declare(cython.double, 0.9)  # a chord's misfit to its arc, over that to its line


def drop_arcs(w: Workspace) -> None:
    """Take the points of each arc away from the pieces, which leaves its chords empty."""
    count = 0
    for k in range(w.piece_count):
        piece = w.pieces + k
        span = distance(point(w, piece.first).at, point(w, piece.last).at)
        if piece.count < w.min_points or span < 0.7 * w.min_length:
            continue  # too small to report, so not worth a circle
        w.pieces[count] = piece[0]
        count += 1
        arc = Arc(Vector(0.0, 0.0), 0.0, 0.0, piece.first, piece.last)
        if point(w, (piece.first + piece.last) // 2).role == Role.ON_ARC:
            continue
        if edge_on(piece.line, point(w, piece.first).range):
            continue  # a ghost
        # An arc strays from its line by turn * span / 27, so most walls need no circle.
        if scatter_of(piece.moments).across < (SUSPECT * span / 27) ** 2:
            continue
        if not fit_arc(w, cython.address(arc), Fit.FRESH) or span < SUSPECT * arc.radius:
            continue
        if _is_chord(w, piece, cython.address(arc)):
            grow_arc(w, cython.address(arc), w.point_count)
            for i in range(arc.first, arc.last + 1):
                point(w, i).role = Role.ON_ARC
    w.piece_count = count


@cython.cfunc
def _is_chord(w: Workspace, piece: PieceRef, arc: ArcRef) -> cython.bint:
    """Noise curves any short piece. A real arc carries on past its ends."""
    if not grow_arc(w, arc, 3 * (piece.last - piece.first + 1)):
        return False
    if _arc_length(w, arc[0]) < CURVED * arc.radius:
        return False
    on_line = on_arc = 0.0
    for i in range(piece.first, piece.last + 1):
        p = point(w, i)
        if p.role == Role.MEMBER:
            on_line += offset(piece.line, p.at) ** 2 * p.weight
            on_arc += arc_misfit(p, arc[0])
    return on_arc < BETTER * on_line and replaces_lines(w, arc[0])


@cython.cfunc
def _arc_length(w: Workspace, arc: Arc) -> float:
    middle = point(w, (arc.first + arc.last) // 2).at
    return distance(point(w, arc.first).at, middle) + distance(middle, point(w, arc.last).at)
