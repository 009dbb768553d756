"""What the sensor would see of the outline at a pose."""

import cython
from cython.cimports.angular_segmentation.core.docking.state import (
    MOST_CELLS,
    CandidateRef,
    CellRef,
    Hit,
    Search,
    cell_at,
    dot,
    gap,
    turned,
)
from cython.cimports.angular_segmentation.core.kit.geometry import Line, Vector, cross, offset
from cython.cimports.libc.math import INFINITY


@cython.cfunc
@cython.exceptval(check=False)
def cast(s: Search, pose: CandidateRef) -> cython.void:
    """Put the faces at the pose, and list the cells whose beams they stop."""
    _place(s, pose)
    first, s.hit_count, most = pose.cell, 0, min(s.cell_count, MOST_CELLS)
    while pose.cell - first < most - 1 and _hit(s, cell_at(s, first - 1)) and _joined(s, first):
        first -= 1
    while s.hit_count < most and _hit(s, cell_at(s, first + s.hit_count)):
        if s.hit_count and not _joined(s, first + s.hit_count):
            break
        s.hit_count += 1
    s.first_hit, s.last_hit = first, first + s.hit_count - 1


@cython.cfunc
@cython.exceptval(check=False)
def _place(s: Search, pose: CandidateRef) -> cython.void:
    for k in range(s.face_count):
        given, face = s.outline + k, s.faces + k
        a, b = turned(given.start, pose.heading), turned(given.end, pose.heading)
        normal = turned(Vector(given.line.nx, given.line.ny), pose.heading)
        face.start = Vector(a.x + pose.at.x, a.y + pose.at.y)
        face.end = Vector(b.x + pose.at.x, b.y + pose.at.y)
        face.line, face.length = Line(normal.x, normal.y, dot(normal, face.start)), given.length
        face.stopped, face.inliers, face.evidence = 0, 0, 0.0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _joined(s: Search, i: cython.int) -> cython.bint:
    """False if the way to this cell leads round the back, as when the dock is all there is."""
    return gap(cell_at(s, i - 1), cell_at(s, i), 1) < 1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _hit(s: Search, cell: CellRef) -> cython.bint:
    """Whether a face stops the cell's beams. The nearest that does is noted as the next hit."""
    if not cell:
        return False
    nearest: float = INFINITY
    for k in range(s.face_count):
        face = s.faces + k
        if cross(face.start, cell.way) >= 0 and cross(cell.way, face.end) >= 0:
            reach = face.line.radius / (face.line.nx * cell.way.x + face.line.ny * cell.way.y)
            if 0 < reach < nearest:
                nearest = reach
                s.hits[s.hit_count] = Hit(cell, face, reach, offset(face.line, cell.at))
    return nearest < INFINITY
