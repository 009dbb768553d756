"""Grow the seeds along their layers. This wins back the points that the clustering called noise."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    line_of,
    no_moments,
    with_point,
)
from cython.cimports.angular_segmentation.core.tolerance import close, misfit, square_gap
from cython.cimports.angular_segmentation.core.workspace import PieceRef, Role, Workspace

# Misfits, which are squared offsets in tolerances.
FAIR = cython.declare(cython.double, 8.0)  # a point below it speaks for growing, above it against
OUTLIER = cython.declare(cython.double, 16.0)  # no worse point counts for more, or joins the fit
PATIENCE = cython.declare(cython.double, 25.0)  # the debt at which growing gives up


def grow(w: Workspace, rounds: cython.int = 2) -> None:
    """Turn the seeds into pieces that are in order and do not overlap. The largest grows first."""
    for k in range(w.piece_count):
        w.keyed.values[k] = -w.seeds[k].count
    order = w.sorted_keys(w.piece_count).indices
    count = 0
    for k in range(w.piece_count):
        piece = w.pieces + count
        piece[0] = w.seeds[order[k]]
        trusted = piece.count  # the seed's line stands until the piece has more points
        if not _claim(w, piece):
            continue
        for _ in range(rounds):
            trusted = _extend(w, piece, 1, trusted)
            trusted = _extend(w, piece, -1, trusted)
        if piece.count < 3:
            for i in range(piece.first, piece.last + 1):
                w.points[i].role = Role.FREE
            continue
        piece.line = line_of(piece.moments)
        count += 1

    for k in range(count):
        w.keyed.values[k] = w.pieces[k].first
    order = w.sorted_keys(count).indices
    for k in range(count):
        w.seeds[k] = w.pieces[order[k]]
    w.seeds, w.pieces, w.piece_count = w.pieces, w.seeds, count


@cython.cfunc
def _claim(w: Workspace, piece: PieceRef) -> cython.bint:
    """Take what larger pieces have left of a seed."""
    first = piece.first
    while first <= piece.last and w.points[first].role != Role.FREE:
        first += 1
    stop, moments = first, no_moments()
    while stop <= piece.last and w.points[stop].role == Role.FREE:
        p = w.points + stop
        p.role = Role.MEMBER
        moments = with_point(moments, p.at, p.weight)
        stop += 1
    piece.moments, piece.first, piece.last, piece.count = moments, first, stop - 1, stop - first
    return stop > first


@cython.cfunc
def _extend(w: Workspace, piece: PieceRef, way: cython.int, trusted: cython.int) -> cython.int:
    """Walk on from one end, and keep each stretch whose good points outweigh its bad ones.

    Returns the number of points behind the piece's line, which is refitted as they add up.
    """
    end = i = piece.last if way > 0 else piece.first
    previous, credit = w.points + end, 0.0
    while credit > -PATIENCE and 0 <= i + way < w.point_count:
        i += way
        p = w.points + i
        if p.role != Role.FREE or p.layer != previous.layer:
            break
        error = misfit(p, piece.line)
        if error < OUTLIER:
            # Links are checked already, but a gap over outliers may be any width.
            skips: cython.bint = previous != p - way and not close(w, previous, p)
            if skips and square_gap(previous, p) > w.blind_gap * w.blind_gap:
                break
            previous = p
        credit += FAIR - min(error, OUTLIER)
        if credit < 0:
            continue

        credit = 0.0
        while end != i:
            end += way
            p = w.points + end
            p.role = Role.OUTLIER
            if end == i or misfit(p, piece.line) < OUTLIER:
                p.role = Role.MEMBER
                piece.moments = with_point(piece.moments, p.at, p.weight)
                piece.count += 1
        if 4 * piece.count > 5 * trusted:
            piece.line, trusted = line_of(piece.moments), piece.count
    if way > 0:
        piece.last = end
    else:
        piece.first = end
    return trusted
