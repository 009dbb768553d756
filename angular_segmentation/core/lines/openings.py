"""Part each piece where beams passed through it, unless it is a surface that lets them through."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Line,
    distance,
    offset,
)
from cython.cimports.angular_segmentation.core.lines.steps import add_part
from cython.cimports.angular_segmentation.core.workspace import Piece, PointRef, Role, Workspace
from cython.cimports.libc.math import fabs

# Depths are squared, and in units of the error across the wall.
NOISE = cython.declare(cython.double, 9.0)  # the depth up to which a return shows nothing
PROOF = cython.declare(cython.double, 20.0)  # what an opening's returns have beyond it, summed
ABRUPT = cython.declare(cython.double, 16.0)  # from one return to the next, unlike a bow
# Enough beams to show the back of a recess also show whether it is more than an uneven wall.
ENOUGH = cython.declare(cython.int, 5)
RELIEF = cython.declare(cython.double, 5.3)  # times the roughness
SMOOTHEST = cython.declare(cython.double, 0.03)  # share of a tolerance's square left at any slant
# A crack is narrow and shallow. Beams find it in one scan and miss it in the next.
CRACK = cython.declare(cython.double, 25.0)  # times the roughness; the widest,
SHALLOW = cython.declare(cython.double, 0.3)  # m; and the deepest
PINHOLE = cython.declare(cython.double, 5.5)  # times the roughness; no opening at any depth
# Glass and mesh let beams through again and again, a few at a time.
FEW = cython.declare(cython.int, 4)  # beams through an opening, on average


def part_at_openings(w: Workspace) -> None:
    count = 0
    for k in range(w.piece_count):
        piece = w.pieces[k]
        openings, total, first = _find_openings(w, piece), 0, piece.first
        sides, beams = w.spans, w.keyed.indices
        for i in range(openings):
            total += beams[i]
        for i in range(openings):
            gap = distance(w.points[sides[i].start].at, w.points[sides[i].stop].at)
            if w.max_opening:
                if gap <= w.max_opening:
                    continue
            elif gap <= PINHOLE * w.roughness or (
                total <= FEW * openings and beams[i] <= 2 * (openings - 1) and gap <= w.open_gap
            ):
                continue
            count = add_part(w, count, piece, first, sides[i].start)
            # Any members in between are the back of a recess.
            count = add_part(w, count, piece, sides[i].start + 1, sides[i].stop - 1)
            first = sides[i].stop
        count = add_part(w, count, piece, first, piece.last)
    w.seeds, w.pieces, w.piece_count = w.pieces, w.seeds, count


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _facing(p: PointRef, line: Line) -> float:
    """Errors act along the beam. This, over the range squared, is the share across the wall."""
    return max(line.radius * line.radius, SMOOTHEST * p.range * p.range)


@cython.cfunc
def _variance(p: PointRef, line: Line) -> float:
    return _facing(p, line) / (p.range * p.range * p.weight)


@cython.cfunc
def _find_openings(w: Workspace, piece: Piece) -> cython.int:
    """List the members beside each opening in `spans`, and the beams through it in `keyed`."""
    count: cython.int = 0
    previous, scatter, line = -1, -1.0, piece.line
    a, b = w.points + piece.first, w.points + piece.last
    if abs(a.order - b.order) + 1 == piece.count and max(a.range, b.range) < 2 * line.radius:
        return 0  # it faces the sensor and has every return, so any recess is left to the steps
    for i in range(piece.first, piece.last + 1):
        p = w.points + i
        depth = offset(line, p.at)
        if p.role != Role.MEMBER:
            continue
        if depth * fabs(depth) * p.weight * p.range * p.range > NOISE * _facing(p, line):
            continue
        if previous >= 0 and abs(p.order - w.points[previous].order) > 1:
            beams = _beams_through(w, w.points + previous, p, line, max(scatter, 0.0))
            if beams and scatter < 0:
                scatter = _scatter(w, piece)
                beams = _beams_through(w, w.points + previous, p, line, scatter)
            w.spans[count].start, w.spans[count].stop, w.keyed.indices[count] = previous, i, beams
            count += beams > 0
        previous = i
    return count


@cython.cfunc
def _scatter(w: Workspace, piece: Piece) -> float:
    """The variance that this wall shows where it is seen at a slant, but for its openings."""
    limit, mean = 1.0, 0.0
    for _ in range(3):
        total = count = 0.0
        for i in range(piece.first, piece.last):
            a, b = w.points + i, w.points + i + 1
            change = fabs(offset(piece.line, a.at) - offset(piece.line, b.at))
            if change <= limit and a.range + b.range > 4 * piece.line.radius:
                total, count = total + change, count + 1
        mean = total / max(count, 1.0)
        limit = 2.5 * mean
    return min(mean * mean, 4 / w.points[piece.first].weight)  # more is no noise


@cython.cfunc
def _beams_through(
    w: Workspace, a: PointRef, b: PointRef, line: Line, scatter: float
) -> cython.int:
    """How many of the returns between two members lie behind the wall, if they prove an opening."""
    first, last = min(a.order, b.order), max(a.order, b.order)
    if w.full_turn and w.returns[last].beam - w.returns[first].beam > w.half_turn:
        first, last = last, first + w.point_count
    level = 0.5 * (offset(line, a.at) + offset(line, b.at))  # the wall may be bent
    variance = 0.5 * (_variance(a, line) + _variance(b, line)) + scatter
    beams, evidence, deepest, jump, previous = 0, 0.0, 0.0, 0.0, 0.0
    for i in range(first + 1, last):
        p = w.returns + (i if i < w.point_count else i - w.point_count)
        depth = max(offset(line, p.at) - level, 0.0)
        if depth * depth > NOISE * variance:
            beams, evidence = beams + 1, evidence + depth * depth - NOISE * variance
        deepest, jump, previous = max(deepest, depth), max(jump, fabs(depth - previous)), depth
    if evidence < PROOF * variance or max(jump, previous) ** 2 < ABRUPT * variance:
        return 0
    if beams >= ENOUGH and deepest < RELIEF * w.roughness:
        return 0
    narrow: cython.bint = distance(a.at, b.at) < CRACK * w.roughness
    return 0 if narrow and deepest < SHALLOW and not w.max_opening else beams
