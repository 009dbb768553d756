"""The pose that fits the returns best, by Gauss-Newton steps that trust ever smaller errors."""

import cython
from cython.cimports.angular_segmentation.core.docking.casting import cast
from cython.cimports.angular_segmentation.core.docking.state import (
    CandidateRef,
    CellRef,
    Equations,
    EquationsRef,
    FaceRef,
    Search,
    Symmetric,
    cell_at,
    dot,
    gap,
    minus,
    misfit,
    turned,
)
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross, length, offset
from cython.cimports.libc.math import fabs

ROUNDS = cython.declare(cython.int, 7)
FIRST_SLACK = cython.declare(cython.double, 0.05)  # m that a proposal may be off; halves each round
FEWEST_CELLS = cython.declare(cython.int, 7)
FLOOR = cython.declare(cython.double, 0.003)  # m; the error across a face that is seen edge-on
EDGE_ON = cython.declare(cython.double, 0.3)  # cosine of incidence, below which a face makes a step
EDGE_REACH = cython.declare(cython.double, 0.02)  # m; how far from a corner its step may be seen
STEP = cython.declare(cython.double, 0.03)  # m; the least depth of a step


@cython.cfunc
@cython.exceptval(check=False)
def fit(s: Search, pose: CandidateRef) -> cython.bint:
    """Move the pose to the returns and cast it there. False as soon as it is plainly wrong."""
    slack = FIRST_SLACK
    for _ in range(ROUNDS):
        cast(s, pose)
        # The prior only keeps a direction that nothing fixes from running away.
        sums = Equations(Symmetric(100.0, 0.0, 100.0, 0.0, 0.0, 4.0), 0.0, 0.0, 0.0, pose.at)
        if not _add_faces(s, cython.address(sums), slack):
            return False
        for k in range(s.face_count):
            _add_edge(s, cython.address(sums), k, 1, slack)
            _add_edge(s, cython.address(sums), k, -1, slack)
        _move(pose, cython.address(sums))
        slack *= 0.5
    cast(s, pose)
    return True


@cython.cfunc
@cython.exceptval(check=False)
def _add_faces(s: Search, sums: EquationsRef, slack: float) -> cython.bint:
    """Each cell draws its face to it. True if most are near enough to."""
    near, behind = 0, 0
    for i in range(s.hit_count):
        hit = s.hits + i
        cell, normal = hit.cell, Vector(hit.face.line.nx, hit.face.line.ny)
        share = hit.error * hit.error / (slack * slack + 25 / cell.weight)
        if share < 1:
            # Range errors lie along the beam, so a face seen at a slant shows less of them.
            slant = dot(normal, cell.way)
            weight = (1 - share) * (1 - share) / (slant * slant / cell.weight + FLOOR * FLOOR)
            at = Vector(hit.range * cell.way.x, hit.range * cell.way.y)
            _add(sums, at, normal, hit.error, weight)
            near += 1
        elif hit.error > 0:
            behind += 1
    return near >= FEWEST_CELLS and 2 * near > s.hit_count and 3 * behind < near


@cython.cfunc
@cython.exceptval(check=False)
def _add_edge(
    s: Search, sums: EquationsRef, k: cython.int, way: cython.int, slack: float
) -> cython.void:
    """Where a face ends in a step, its corner lies between the last beam on it and the next.

    Nothing else fixes a square notch sideways, and bearings are better measured than ranges.
    """
    face = s.faces + k
    corner = face.end if way > 0 else face.start
    reach = length(corner.x, corner.y)
    if face.line.radius < EDGE_ON * reach:
        return
    if 0 <= k + way < s.face_count and s.faces[k + way].line.radius > EDGE_ON * reach:
        return
    within = EDGE_REACH + 0.5 * slack + s.step * reach
    for i in range(s.first_hit - 2, s.last_hit + 3):
        cell, beyond = cell_at(s, i), cell_at(s, i + way)
        if not cell or not beyond:
            continue
        last = cell.last if way > 0 else cell.first
        if fabs(cross(last, corner)) > within or misfit(cell, face.line) > 9:
            continue
        angle = gap(cell, beyond, way)
        if angle > 3.5 * s.step:
            angle = s.step  # the beams that pass meet nothing
        elif not _steps_back(face, beyond):
            continue
        across = turned(last, Vector(-0.5 * way * angle, 1.0))
        variance = angle * angle * reach * reach / 12 + FLOOR * FLOOR
        _add(sums, corner, across, -dot(across, corner), 1 / variance)
        return


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _steps_back(face: FaceRef, cell: CellRef) -> cython.bint:
    return offset(face.line, cell.at) > STEP and misfit(cell, face.line) > 25


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _add(sums: EquationsRef, at: Vector, way: Vector, error: float, weight: float) -> cython.void:
    """Ask that the outline's point `at` move by `error` along `way`."""
    lever, m = cross(minus(at, sums.about), way), cython.address(sums.information)
    x, y, a = weight * way.x, weight * way.y, weight * lever
    m.xx, m.xy, m.yy = m.xx + x * way.x, m.xy + x * way.y, m.yy + y * way.y
    m.xa, m.ya, m.aa = m.xa + x * lever, m.ya + y * lever, m.aa + a * lever
    sums.x, sums.y, sums.a = sums.x + x * error, sums.y + y * error, sums.a + a * error


@cython.cfunc
@cython.exceptval(check=False)
def _move(pose: CandidateRef, sums: EquationsRef) -> cython.void:
    c = pose.covariance = _inverse(sums.information)
    pose.at.x += c.xx * sums.x + c.xy * sums.y + c.xa * sums.a
    pose.at.y += c.xy * sums.x + c.yy * sums.y + c.ya * sums.a
    turn = c.xa * sums.x + c.ya * sums.y + c.aa * sums.a
    size = length(1.0, turn)
    pose.heading = turned(pose.heading, Vector(1 / size, turn / size))


@cython.cfunc
@cython.exceptval(check=False)
def _inverse(m: Symmetric) -> Symmetric:
    xx, xy, xa = m.yy * m.aa - m.ya * m.ya, m.xa * m.ya - m.xy * m.aa, m.xy * m.ya - m.xa * m.yy
    yy, ya, aa = m.xx * m.aa - m.xa * m.xa, m.xy * m.xa - m.xx * m.ya, m.xx * m.yy - m.xy * m.xy
    scale = 1 / (m.xx * xx + m.xy * xy + m.xa * xa)
    return Symmetric(scale * xx, scale * xy, scale * yy, scale * xa, scale * ya, scale * aa)
