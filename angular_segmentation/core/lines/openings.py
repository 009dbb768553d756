"""Part each piece where beams passed through it, unless it is a surface that lets them through."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Line,
    distance,
    line_of,
    no_moments,
    offset,
    with_point,
)
from cython.cimports.angular_segmentation.core.tolerance import misfit
from cython.cimports.angular_segmentation.core.workspace import (
    Piece,
    PointRef,
    Role,
    Workspace,
)

NOISE = cython.declare(cython.double, 9.0)  # the misfit up to which a return shows nothing
PROOF = cython.declare(cython.double, 40.0)  # what an opening's returns have beyond it, summed
# One beam is too few to show a crack, which is narrow and shallow, scan after scan.
CRACK = cython.declare(cython.double, 12.0)  # times the roughness; the widest,
SHALLOW = cython.declare(cython.double, 0.3)  # m; and the deepest
PINHOLE = cython.declare(cython.double, 5.5)  # times the roughness; no opening at any depth
# Glass and mesh let beams through again and again, a few at a time.
FEW = cython.declare(cython.int, 4)  # beams through an opening, on average


def part_at_openings(w: Workspace) -> None:
    count = 0
    for k in range(w.piece_count):
        piece = w.pieces[k]
        openings = _find_openings(w, piece) if _has_gaps(w, piece) else 0
        found, beams = w.keyed.indices, w.keyed.values
        total = 0.0
        for i in range(openings):
            total += beams[i]
        porous: cython.bint = total <= FEW * openings
        first = piece.first
        for i in range(openings):
            after = found[i]
            before = _member_before(w, after)
            gap = distance(w.points[before].at, w.points[after].at)
            if w.max_opening:
                bridged: cython.bint = gap <= w.max_opening
            else:
                bridged = porous and beams[i] <= 2 * (openings - 1) and gap <= w.open_gap
                bridged = bridged or gap <= PINHOLE * w.roughness
            if not bridged:
                w.seeds[count] = _part(w, first, before)
                count, first = count + 1, after
        w.seeds[count] = piece if first == piece.first else _part(w, first, piece.last)
        count += 1
    w.seeds, w.pieces, w.piece_count = w.pieces, w.seeds, count


@cython.cfunc
def _has_gaps(w: Workspace, piece: Piece) -> cython.bint:
    return abs(w.points[piece.last].order - w.points[piece.first].order) + 1 != piece.count or (
        piece.last - piece.first + 1 != piece.count
    )


@cython.cfunc
def _member_before(w: Workspace, i: cython.int) -> cython.int:
    i -= 1
    while w.points[i].role != Role.MEMBER:
        i -= 1
    return i


@cython.cfunc
def _find_openings(w: Workspace, piece: Piece) -> cython.int:
    """List in `keyed` the member after each opening, and how many beams passed through it."""
    count: cython.int = 0
    previous = -1
    for i in range(piece.first, piece.last + 1):
        p = w.points + i
        if p.role != Role.MEMBER:
            continue
        if previous >= 0 and abs(p.order - w.points[previous].order) > 1:
            beams = _beams_through(w, w.points + previous, p, piece.line)
            w.keyed.indices[count], w.keyed.values[count] = i, beams
            count += beams > 0
        previous = i
    return count


@cython.cfunc
def _beams_through(w: Workspace, a: PointRef, b: PointRef, line: Line) -> cython.int:
    """How many of the returns between two members lie behind the wall, if they prove an opening."""
    first, last = min(a.order, b.order), max(a.order, b.order)
    if w.full_turn and w.returns[last].beam - w.returns[first].beam > w.half_turn:
        first, last = last, first + w.point_count
    line.radius += 0.5 * (offset(line, a.at) + offset(line, b.at))  # the wall may be bent
    beams, evidence, deepest = 0, 0.0, 0.0
    for i in range(first + 1, last):
        p = w.returns + (i if i < w.point_count else i - w.point_count)
        if offset(line, p.at) > 0 and misfit(p, line) > NOISE:
            beams, evidence = beams + 1, evidence + misfit(p, line) - NOISE
            deepest = max(deepest, offset(line, p.at))
    narrow: cython.bint = distance(a.at, b.at) < CRACK * w.roughness
    if beams == 1 and narrow and deepest < SHALLOW and not w.max_opening:
        return 0
    return beams if evidence > PROOF else 0


@cython.cfunc
def _part(w: Workspace, first: cython.int, last: cython.int) -> Piece:
    moments, count = no_moments(), 0
    for i in range(first, last + 1):
        if w.points[i].role == Role.MEMBER:
            moments, count = with_point(moments, w.points[i].at, w.points[i].weight), count + 1
    return Piece(moments, line_of(moments), first, last, count)
