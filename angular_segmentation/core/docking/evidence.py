"""How well a fitted pose explains the returns, and whether a robot may drive to it."""

import cython
from cython.cimports.angular_segmentation.core.docking.rivals import beats_rivals
from cython.cimports.angular_segmentation.core.docking.state import (
    CandidateRef,
    Search,
    dot,
    gap,
    minus,
)
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross, length
from cython.cimports.libc.math import fabs

# Evidence is in units of chi-square: twice the logarithm of a likelihood ratio.
GAIN = cython.declare(cython.double, 4.0)  # of a cell that lies exactly on its face
OUTLIER = cython.declare(cython.double, 16.0)  # the most that a cell's misfit counts
PLAUSIBLE = cython.declare(cython.double, 20.0)
SURE = cython.declare(cython.double, 44.0)

CLEAR = cython.declare(cython.double, 0.1)  # m before a face, from where a return only hides it
BLUR = cython.declare(cython.double, 0.01)  # m beside a corner, where a beam may go either way
MOST_SHIFT = cython.declare(cython.double, 0.015)  # m; standard deviations of a pose
MOST_TURN = cython.declare(cython.double, 0.05)  # rad
LEAST_SEEN = cython.declare(cython.double, 0.7)  # of the width, and of the cells of each face
WIDEST_HOLE = cython.declare(cython.double, 0.05)  # m with no return, beyond two lost beams


@cython.cfunc
@cython.exceptval(check=False)
def weigh(s: Search, pose: CandidateRef) -> cython.bint:
    """Whether the pose that was last cast is plausible. Notes its evidence, and if it is sure.

    A plausible pose fits. A sure one also shows all of its faces, and beats its rivals.
    """
    c = pose.covariance
    if not (c.xx + c.yy < MOST_SHIFT * MOST_SHIFT and c.aa < MOST_TURN * MOST_TURN):
        return False
    whole = _has_no_hole(s, pose)
    pose.evidence = _keep_inliers(s)
    whole = whole and pose.evidence > SURE and _shows_shape(s, pose)
    pose.per_cell = pose.evidence / s.hit_count if whole else 0.0
    pose.sure = whole and beats_rivals(s, pose)
    return pose.evidence > PLAUSIBLE


@cython.cfunc
@cython.exceptval(check=False)
def _shows_shape(s: Search, pose: CandidateRef) -> cython.bint:
    """Whether most of the width is seen, and each face holds: a long front excuses no wing."""
    for k in range(s.face_count):
        face = s.faces + k
        if face.inliers + 0.5 < LEAST_SEEN * (face.stopped + 0.5) or face.evidence < -2 * GAIN:
            return False
    right, left = s.hits[0].cell, s.hits[s.hit_count - 1].cell
    seen = cross(pose.heading, minus(left.at, right.at)) + s.step * right.range
    return seen > LEAST_SEEN * s.width


@cython.cfunc
@cython.exceptval(check=False)
def _keep_inliers(s: Search) -> cython.double:
    """Drop the hits that are off their faces, and return the evidence of them all."""
    evidence, kept, first = 0.0, 0, s.first_hit
    for i in range(s.hit_count):
        hit = s.hits + i
        misfit = hit.error * hit.error * hit.cell.weight
        if misfit > 9 and _at_corner(s, hit.cell.way):
            continue
        hit.face.stopped += 1
        if misfit < OUTLIER:
            evidence += GAIN - misfit
            hit.face.evidence += GAIN - misfit
            hit.face.inliers += 1
            s.first_hit, s.last_hit = s.first_hit if kept else first + i, first + i
            s.hits[kept] = hit[0]
            kept += 1
        elif hit.cell.range > hit.range - CLEAR:
            evidence -= OUTLIER  # the beam passed through, or met something of another shape
    s.hit_count = kept
    return evidence


@cython.cfunc
@cython.exceptval(check=False)
def _at_corner(s: Search, way: Vector) -> cython.bint:
    for k in range(s.face_count):
        if fabs(cross(way, s.faces[k].start)) < BLUR:
            return True
    return fabs(cross(way, s.faces[s.face_count - 1].end)) < BLUR


@cython.cfunc
@cython.exceptval(check=False)
def _has_no_hole(s: Search, pose: CandidateRef) -> cython.bint:
    """Whether returns come from all across the outline. A beam with none may have passed it."""
    if not s.hit_count:
        return False
    right, left, hole = s.hits[0].cell.first, s.hits[s.hit_count - 1].cell.last, 0.0
    for k in range(s.face_count):
        start, end = s.faces[k].start, s.faces[k].end
        hole = max(hole, cross(start, right) if dot(start, right) > 0 else 0.0)
        hole = max(hole, cross(left, end) if dot(left, end) > 0 else 0.0)
    hole *= 2  # an end that is missing is what a smaller thing looks like
    for i in range(1, s.hit_count):
        hole = max(hole, gap(s.hits[i - 1].cell, s.hits[i].cell, 1) * s.hits[i].range)
    return hole < WIDEST_HOLE + 3 * s.step * length(pose.at.x, pose.at.y)
