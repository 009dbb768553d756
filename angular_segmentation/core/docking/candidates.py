"""The proposed poses that survive their fit, and each other."""

from typing import Any

import cython
from cython.cimports.angular_segmentation.core.docking.evidence import weigh
from cython.cimports.angular_segmentation.core.docking.fitting import fit
from cython.cimports.angular_segmentation.core.docking.state import (
    Candidate,
    CandidateRef,
    Search,
    dot,
)
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, distance, length
from cython.cimports.libc.math import atan2, cos, sin

# Cosines of the angle off the dock's axis. From the side too little of its shape shows to be sure.
SURE_VIEW = cython.declare(cython.double, 0.74)
WIDEST_VIEW = cython.declare(cython.double, 0.5)
SAME_POSE = cython.declare(cython.double, 0.03)  # m
CLEAR_LEAD = cython.declare(cython.double, 8.0)  # in evidence, over another pose in the same place
MOST_KEPT = cython.declare(cython.int, 256)  # which bounds the work on any scan


@cython.cfunc
@cython.exceptval(check=False)
def consider(s: Search, pose: CandidateRef) -> cython.void:
    """Fit a pose and keep it if it is plausible. Of several that come to one, the best stays."""
    if _view(s, pose) < WIDEST_VIEW or not fit(s, pose) or not weigh(s, pose):
        return
    pose.sure = pose.sure and _view(s, pose) > SURE_VIEW
    for i in range(s.found_count):
        other = s.found + i
        swing = 0.5 * s.length * distance(pose.heading, other.heading)
        if max(distance(pose.at, other.at), swing) < SAME_POSE:
            if pose.evidence + CLEAR_LEAD * pose.sure > other.evidence + CLEAR_LEAD * other.sure:
                other[0] = pose[0]
            return
    if s.found_count < min(s.cell_count, MOST_KEPT):
        s.found[s.found_count] = pose[0]
        s.found_count += 1


def expect(s: Search, x: float, y: float, yaw: float) -> None:
    """Consider a pose that comes from earlier scans."""
    pose = cython.declare(Candidate)
    pose.at, pose.heading, pose.cell = Vector(x, y), Vector(cos(yaw), sin(yaw)), 0
    for i in range(s.cell_count):
        if dot(s.cells[i].way, pose.at) > dot(s.cells[pose.cell].way, pose.at):
            pose.cell = i
    if s.cell_count:
        consider(s, cython.address(pose))


def uncontested(s: Search) -> list[Any]:
    """The x, y, yaw, covariance and sureness of each pose that is clearly the best in its place."""
    poses = []
    for i in range(s.found_count):
        pose = s.found + i
        if not _contested(s, pose):
            c, yaw = pose.covariance, atan2(pose.heading.y, pose.heading.x)
            rows = (c.xx, c.xy, c.xa), (c.xy, c.yy, c.ya), (c.xa, c.ya, c.aa)
            poses.append((pose.at.x, pose.at.y, yaw, rows, pose.sure))
    return poses


@cython.cfunc
@cython.exceptval(check=False)
def _view(s: Search, pose: CandidateRef) -> cython.double:
    """Measured at the deepest corner, since a sensor may enter a notch."""
    back = Vector(pose.at.x + s.depth * pose.heading.x, pose.at.y + s.depth * pose.heading.y)
    return dot(back, pose.heading) / length(back.x, back.y)


@cython.cfunc
@cython.exceptval(check=False)
def _contested(s: Search, pose: CandidateRef) -> cython.bint:
    for i in range(s.found_count):
        other = s.found + i
        apart = distance(pose.at, other.at) / s.width
        if other == pose or apart > 0.8:
            continue
        if pose.evidence < other.evidence + CLEAR_LEAD:
            return True
        # Poses along a row of teeth have different cells, and more of them is no lead.
        slid = apart > 0.25 and dot(pose.heading, other.heading) > 0.99
        if slid and other.per_cell and other.per_cell > pose.per_cell - 0.5:
            return True
    return False
