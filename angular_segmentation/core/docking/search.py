"""Segments and their corners propose poses, of which the fitted and well supported are kept."""

from typing import Any

import cython
from cython.cimports.angular_segmentation.core.docking.evidence import weigh
from cython.cimports.angular_segmentation.core.docking.fitting import fit
from cython.cimports.angular_segmentation.core.docking.state import (
    Candidate,
    CandidateRef,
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
    with_point,
)
from cython.cimports.libc.math import atan2, fabs

BEND = cython.declare(cython.double, 2.5)  # sigmas from a chord, beyond which a cell is a corner
MOST_DEPTH = cython.declare(cython.int, 24)  # of splitting, which bounds the work on any scan
SLACK = cython.declare(cython.double, 0.04)  # m that a segment may be longer than its face
WIDEST_VIEW = cython.declare(cython.double, 0.5)  # cosine of the angle off the dock's axis
SAME_POSE = cython.declare(cython.double, 0.03)  # m
CLEAR_LEAD = cython.declare(cython.double, 1.5)  # times the evidence of another pose in its place


def find_docks(s: Search) -> list[Any]:
    """The x, y, yaw and covariance of the centre of each dock among the cells."""
    # Farther away too few beams meet the dock.
    reach, first = min(s.reach, s.length / (7 * s.step + 1e-30)), 0
    for i in range(s.cell_count):
        if s.cells[i].range > reach:
            first = i + 1
        elif i + 1 == s.cell_count or s.cells[i + 1].range > reach or _parted(s, i):
            _propose_along(s, first, i)
            first = i + 1
    docks = []
    for i in range(s.found_count):
        pose = s.found + i
        if not _contested(s, pose):
            c, yaw = pose.covariance, atan2(pose.heading.y, pose.heading.x)
            rows = (c.xx, c.xy, c.xa), (c.xy, c.yy, c.ya), (c.xa, c.ya, c.aa)
            docks.append((pose.at.x, pose.at.y, yaw, rows))
    return docks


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
        if k + 1 == count or _corner(s, first, s.breaks[k + 1]) >= 0:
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
    # The chord's own ends are as noisy as the cell.
    variance = 1 / s.cells[corner].weight + s.cells[corner].variance
    return corner if most * most > BEND * BEND * variance * dot(chord, chord) else -1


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
        if length < 0.4 * s.longest or size < 0.45 * length:
            continue
        if fabs(size - length) <= slack:
            _try(s, k, line, 0.5 * (low + high - length), first, last)
            continue
        # The outermost faces may run on into a wall.
        if size < length or k == s.face_count - 1:
            _try(s, k, line, low, first, last)
        if size < length or k == 0:
            _try(s, k, line, high - length, first, last)


@cython.cfunc
@cython.exceptval(check=False)
def _try(
    s: Search, k: cython.int, line: Line, start: float, first: cython.int, last: cython.int
) -> cython.void:
    """Fit and weigh the pose at which face `k` starts at `start` along a segment's line."""
    face = s.outline + k
    pose = cython.declare(Candidate)
    pose.heading = turned(Vector(line.nx, line.ny), Vector(face.line.nx, -face.line.ny))
    pose.at = minus(point_at(line, start), turned(face.start, pose.heading))
    if not _in_front(s, cython.address(pose), WIDEST_VIEW - 0.1):
        return
    while first < last and along(line, s.cells[first].at) < start + 0.4 * face.length:
        first += 1
    pose.cell = first
    if fit(s, cython.address(pose)) and _in_front(s, cython.address(pose), WIDEST_VIEW):
        pose.evidence = weigh(s, cython.address(pose))
        if pose.evidence > 0:
            _keep(s, cython.address(pose))


@cython.cfunc
@cython.exceptval(check=False)
def _in_front(s: Search, pose: CandidateRef, cosine: float) -> cython.bint:
    back = Vector(pose.at.x + s.depth * pose.heading.x, pose.at.y + s.depth * pose.heading.y)
    return dot(back, pose.heading) > cosine * distance(back, Vector(0.0, 0.0))


@cython.cfunc
@cython.exceptval(check=False)
def _keep(s: Search, pose: CandidateRef) -> cython.void:
    """Several faces lead to one pose, of which the best fit stays."""
    for i in range(s.found_count):
        other = s.found + i
        swing = 0.5 * s.length * distance(pose.heading, other.heading)
        if max(distance(pose.at, other.at), swing) < SAME_POSE:
            if pose.evidence > other.evidence:
                other[0] = pose[0]
            return
    if s.found_count < s.cell_count:
        s.found[s.found_count] = pose[0]
        s.found_count += 1


@cython.cfunc
@cython.exceptval(check=False)
def _contested(s: Search, pose: CandidateRef) -> cython.bint:
    """Whether another pose explains the same place about as well, so that neither is sure."""
    width = distance(s.outline[0].start, s.outline[s.face_count - 1].end)
    for i in range(s.found_count):
        other = s.found + i
        overlaps = other != pose and distance(pose.at, other.at) < 0.8 * width
        if overlaps and pose.evidence < CLEAR_LEAD * other.evidence:
            return True
    return False
