"""Straight runs of cells and their corners propose poses."""

import cython
from cython.cimports.angular_segmentation.core.docking.candidates import consider
from cython.cimports.angular_segmentation.core.docking.state import (
    MOST_CELLS,
    Candidate,
    Search,
    dot,
    minus,
    turned,
)
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Line,
    Vector,
    along,
    cross,
    distance,
    line_of,
    no_moments,
    point_at,
    scatter_of,
    with_point,
)
from cython.cimports.libc.math import fabs

BEND = cython.declare(cython.double, 3.2)  # sigmas from a chord, beyond which a cell is a corner
STRAIGHT = cython.declare(cython.double, 1.6)  # chi-square for each cell about a line
MOST_DEPTH = cython.declare(cython.int, 24)  # of splitting, which bounds the work on any scan
SLACK = cython.declare(cython.double, 0.03)  # m by which a segment and its face may differ
FEWEST_BEAMS = cython.declare(cython.double, 11)  # on a dock; fewer cannot make it sure


def propose(s: Search) -> None:
    """Have every pose considered that puts a face on a segment."""
    reach, first = min(s.reach, s.length / (FEWEST_BEAMS * s.step + 1e-30)), 0
    for i in range(s.cell_count):
        if s.cells[i].range > reach:
            first = i + 1
        elif i + 1 == s.cell_count or s.cells[i + 1].range > reach or _parted(s, i):
            _propose_along(s, first, i)
            first = i + 1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _parted(s: Search, i: cython.int) -> cython.bint:
    """Whether no face could run from this cell to the next."""
    between = minus(s.cells[i + 1].at, s.cells[i].at)
    most = max(0.5 * s.longest, 4 * s.step * s.cells[i].range)
    return dot(between, between) > most * most


@cython.cfunc
@cython.exceptval(check=False)
def _propose_along(s: Search, first: cython.int, last: cython.int) -> cython.void:
    """Split a run of cells at its corners, merge what is straight after all, and try each piece.

    The segmenter's own lines will not do: a dock's faces are shorter than what it keeps.
    """
    if last - first < 2:
        return
    count = _split(s, first, last, 0, MOST_DEPTH)
    for k in range(count):
        if k + 1 == count or not _is_straight(s, first, s.breaks[k + 1]):
            _propose(s, first, s.breaks[k])
            first = s.breaks[k]


@cython.cfunc
@cython.exceptval(check=False)
def _split(
    s: Search, first: cython.int, last: cython.int, count: cython.int, depth: cython.int
) -> cython.int:
    """Append the last cell of each straight piece to the `count` breaks, and count again."""
    corner = _corner(s, first, last) if depth else -1
    if corner < 0:
        s.breaks[count] = last
        return count + 1
    return _split(s, corner, last, _split(s, first, corner, count, depth - 1), depth - 1)


@cython.cfunc
@cython.exceptval(check=False)
def _corner(s: Search, first: cython.int, last: cython.int) -> cython.int:
    """The cell farthest from the chord, or -1 if noise explains it."""
    start = s.cells[first].at
    chord, corner, most = minus(s.cells[last].at, start), -1, 0.0
    for i in range(first + 1, last):
        away = fabs(cross(chord, minus(s.cells[i].at, start)))
        if away > most:
            corner, most = i, away
    if corner < 0:
        return -1
    noise = BEND * BEND * dot(chord, chord) / s.cells[corner].weight
    return corner if most * most > noise else -1


@cython.cfunc
@cython.exceptval(check=False)
def _is_straight(s: Search, first: cython.int, last: cython.int) -> cython.bint:
    """A chord with a noisy end finds corners that a fitted line does not."""
    if last - first > MOST_CELLS:
        return False
    moments = no_moments()
    for i in range(first, last + 1):
        moments = with_point(moments, s.cells[i].at, s.cells[i].weight)
    misfit = scatter_of(moments).across * moments.w
    return misfit < STRAIGHT * (last - first - 1) or _corner(s, first, last) < 0


@cython.cfunc
@cython.exceptval(check=False)
def _propose(s: Search, first: cython.int, last: cython.int) -> cython.void:
    """Lay each of the longer faces on a segment: corner to corner, or centred if it fits so."""
    size = distance(s.cells[first].at, s.cells[last].at)
    if last - first < 2 or size < 0.2 * s.longest:
        return
    moments = no_moments()
    trim = 1 if last - first > 4 else 0  # a corner's cell may be on the next face
    for i in range(first + trim, last - trim + 1):
        moments = with_point(moments, s.cells[i].at, 1.0)
    line = line_of(moments)
    low, high = along(line, s.cells[first].at), along(line, s.cells[last].at)
    slack = SLACK + s.step * s.cells[first].range
    for k in range(s.face_count):
        length = s.outline[k].length
        if length < 0.4 * s.longest or size < 0.4 * length:
            continue
        if fabs(size - length) <= slack:
            _try(s, k, line, 0.5 * (low + high - length), first, last)
            continue
        # A segment may take in part of the next face, and the outermost faces may run on as a wall.
        near = size < 1.4 * length + slack
        if near or k == s.face_count - 1:
            _try(s, k, line, low, first, last)
        if near or k == 0:
            _try(s, k, line, high - length, first, last)


@cython.cfunc
@cython.exceptval(check=False)
def _try(
    s: Search, k: cython.int, line: Line, start: float, first: cython.int, last: cython.int
) -> cython.void:
    """Propose the pose at which face `k` starts at `start` along a segment's line."""
    face = s.outline + k
    pose = cython.declare(Candidate)
    pose.heading = turned(Vector(line.nx, line.ny), Vector(face.line.nx, -face.line.ny))
    pose.at = minus(point_at(line, start), turned(face.start, pose.heading))
    while first < last and along(line, s.cells[first].at) < start + 0.4 * face.length:
        first += 1
    pose.cell = first
    consider(s, cython.address(pose))
