"""Whether a fitted pose is sure enough to drive a robot to."""

import cython
from cython.cimports.angular_segmentation.core.docking.rivals import beats_rivals
from cython.cimports.angular_segmentation.core.docking.state import (
    CandidateRef,
    HitRef,
    Search,
    dot,
)
from cython.cimports.angular_segmentation.core.kit.geometry import cross
from cython.cimports.libc.math import atan2, fabs

# Evidence is in units of chi-square: twice the logarithm of a likelihood ratio.
GAIN = cython.declare(cython.double, 3.0)  # of a cell that lies exactly on its face
OUTLIER = cython.declare(cython.double, 16.0)  # the most that a cell's misfit counts
LEAST_EVIDENCE = cython.declare(cython.double, 20.0)
LEAST_SEEN = cython.declare(cython.double, 0.7)  # share of the beams that meet the outline
CLEAR = cython.declare(cython.double, 0.1)  # m before a face, from where a return only hides it
BLUR = cython.declare(cython.double, 0.01)  # m beside a corner, where a beam may go either way
MOST_SHIFT = cython.declare(cython.double, 0.012)  # m; standard deviations of a pose
MOST_TURN = cython.declare(cython.double, 0.04)  # rad


@cython.cfunc
@cython.exceptval(check=False)
def weigh(s: Search, pose: CandidateRef) -> cython.double:
    """The evidence for the pose that was last cast, or 0. Drops the hits that are off its faces."""
    c = pose.covariance
    if not (c.xx + c.yy < MOST_SHIFT * MOST_SHIFT and c.aa < MOST_TURN * MOST_TURN):
        return 0.0
    evidence, beams, kept = 0.0, 0, 0
    first, last = s.first_hit, s.first_hit
    for i in range(s.hit_count):
        hit = s.hits + i
        misfit = hit.error * hit.error * hit.cell.weight
        blurred = misfit > 4 and _at_corner(s, hit)
        if misfit < OUTLIER and not blurred:
            evidence, beams = evidence + GAIN - misfit, beams + hit.cell.count
            first, last = first if kept else s.first_hit + i, s.first_hit + i
            s.hits[kept] = hit[0]
            kept += 1
        elif not blurred and hit.cell.range > hit.range - CLEAR:
            evidence -= OUTLIER  # the beam passed through, or met something of another shape
    if evidence < LEAST_EVIDENCE or beams * s.step < LEAST_SEEN * _span(s):
        return 0.0
    s.first_hit, s.last_hit, s.hit_count = first, last, kept
    return evidence if beats_rivals(s) else 0.0


@cython.cfunc
@cython.exceptval(check=False)
def _at_corner(s: Search, hit: HitRef) -> cython.bint:
    way = hit.cell.way
    for k in range(s.face_count):
        if fabs(cross(way, s.faces[k].start)) < BLUR:
            return True
    return fabs(cross(way, s.faces[s.face_count - 1].end)) < BLUR


@cython.cfunc
@cython.exceptval(check=False)
def _span(s: Search) -> cython.double:
    """The angle that the outline fills."""
    bearing = low = high = 0.0
    for k in range(s.face_count):
        a, b = s.faces[k].start, s.faces[k].end
        bearing += atan2(cross(a, b), dot(a, b))
        low, high = min(low, bearing), max(high, bearing)
    return high - low
