"""The walls' life from scan to scan: carried along, seen again, carved, and forgotten."""

from typing import Any

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Line,
    Vector,
    along,
    combined,
    no_moments,
)
from cython.cimports.angular_segmentation.core.kit.memory import doubles, ints
from cython.cimports.angular_segmentation.core.motion.beams import Beams
from cython.cimports.angular_segmentation.core.motion.carving import carve
from cython.cimports.angular_segmentation.core.motion.corrector import Corrector
from cython.cimports.angular_segmentation.core.motion.ends import classify
from cython.cimports.angular_segmentation.core.motion.extent import close_corners, move_ends
from cython.cimports.angular_segmentation.core.motion.fusion import absorb
from cython.cimports.angular_segmentation.core.motion.pairing import align, carry
from cython.cimports.angular_segmentation.core.motion.report import report
from cython.cimports.angular_segmentation.core.motion.rigid import (
    inverse,
    no_twist,
    pose_after,
    stir,
)
from cython.cimports.angular_segmentation.core.motion.walls import (
    MOST_WALLS,
    Kind,
    Map,
    MapRef,
    new_end,
    size_of,
)
from cython.cimports.libc.math import cos, exp, fabs, sin

MEMORY = cython.declare(cython.double, 3.0)  # s that a wall outlasts its last sighting,
TRIAL = cython.declare(cython.double, 0.4)  # and at most this for each unit of evidence
HORIZON = cython.declare(cython.double, 20.0)  # m of a wall that are kept beyond the sensor's view
FADE = cython.declare(cython.double, 0.85)  # what is left of a sighting's weight after each scan
STRANGERS = cython.declare(cython.int, 3)  # new walls in an unmatched scan that show another place
# Evidence that earns an id. What is new to a standing sensor is more often a flicker than a wall.
PROOF_MOVING = cython.declare(cython.double, 1.0)
PROOF_STANDING = cython.declare(cython.double, 4.0)


@cython.cclass
class Keeper:
    _map: Map

    def __init__(self, parameters: Any) -> None:
        m = cython.address(self._map)
        m.min_length, m.min_points = parameters.min_length, parameters.min_points
        m.max_opening = parameters.max_opening

    def update(self, c: Corrector, segmentation: Any) -> Any:
        """The Walls, after the scan that `c` has corrected and that gave this segmentation."""
        m = cython.address(self._map)
        if c.afresh:
            m.count, m.skew = 0, 0.0
        # Walls from before the scans could be corrected keep their ids, and little else.
        skewed: cython.bint = c.retimed and c.moved
        _allow_for_skew(m, c, skewed)
        _read(m, segmentation.lines)
        _judge_ends(m, c.beams)
        _carry_over(m, c, skewed)
        known = m.count
        for i in range(m.sighting_count):
            absorb(m, i)
        elsewhere: cython.bint = not c.odometer.measured and m.count >= known + STRANGERS
        labels = ints(segmentation.labels)
        for k in range(m.count):  # not the walls that carving adds
            wall = m.walls + k
            wall.gone |= (skewed or elsewhere) and not wall.sighted
            if not wall.gone:
                move_ends(m, k, c.beams.step, skewed)
                carve(m, k, c.beams, labels)
            # Returns that give a segment from one place only are no wall.
            if wall.seen and not wall.sighted and not c.still:
                wall.evidence *= FADE
        close_corners(m)
        _name(m, PROOF_STANDING if c.still and not c.afresh else PROOF_MOVING)
        # What is remembered stays true for longer without motion, and less long if it is skewed.
        _forget(m, c.elapsed * (0.5 if c.still else 1 + 20 * m.skew), c.beams.farthest + HORIZON)
        c.stride, c.elapsed, c.afresh, c.retimed = pose_after(no_twist()), 0.0, False, False
        return report(m)

    def line_ids(self) -> list[int]:
        m = cython.address(self._map)
        return [int(m.sightings[i].id) or -1 for i in range(m.sighting_count)]


@cython.cfunc
def _read(m: MapRef, lines: Any) -> cython.void:
    start, end = doubles(lines.start), doubles(lines.end)
    radius, angle = doubles(lines.radius), doubles(lines.angle)
    covariance, rms_error = doubles(lines.covariance), doubles(lines.rms_error)
    point_count, n = ints(lines.point_count), cython.cast(cython.int, len(lines.radius))
    m.sighting_count = n = min(n, MOST_WALLS)
    for i in range(n):
        s = m.sightings + i
        s.line = Line(cos(angle[i]), sin(angle[i]), radius[i])
        s.ends[0] = along(s.line, Vector(start[2 * i], start[2 * i + 1]))
        s.ends[1] = along(s.line, Vector(end[2 * i], end[2 * i + 1]))
        s.rms_error, s.point_count, s.meets[0], s.meets[1] = rms_error[i], point_count[i], 0, 0
        s.centre = covariance[4 * i + 1] / covariance[4 * i + 3]
        # The floors keep the weights finite for a scan that has no noise.
        s.variance = max(covariance[4 * i] - s.centre * covariance[4 * i + 1], 0.0) + 1e-6
        s.angle_variance = covariance[4 * i + 3] + 1e-5 / ((s.ends[1] - s.ends[0]) ** 2 + 1e-6)
        s.variance += m.jolt * m.jolt * (radius[i] * radius[i] + s.centre * s.centre)
        s.angle_variance += m.jolt * m.jolt
    for i in range(n):
        for j in range(n):
            if fabs(end[2 * i] - start[2 * j]) + fabs(end[2 * i + 1] - start[2 * j + 1]) < 1e-6:
                m.sightings[i].meets[1] = m.sightings[j].meets[0] = True


@cython.cfunc
def _judge_ends(m: MapRef, beams: Beams) -> cython.void:
    for i in range(m.sighting_count):
        s = m.sightings + i
        for side in range(2):
            square = s.line.radius**2 + s.ends[side] ** 2
            s.spacings[side] = min(beams.step * square / (s.line.radius + 1e-9), 1.0)
            s.kinds[side] = classify(s, side, beams)


@cython.cfunc
def _allow_for_skew(m: MapRef, c: Corrector, skewed: cython.bint) -> cython.void:
    uncorrected: cython.bint = c.sweep == "unknown"
    m.skew *= exp(-c.elapsed) if uncorrected or skewed else 0.0
    if (uncorrected or skewed) and not c.still:
        m.skew = max(m.skew, min(0.4 * stir(c.used.velocity) * c.clock.period, 0.25))
    # No smooth motion corrects a scan in which the robot jolted.
    m.jolt = 0.0 if skewed else min(0.15 * c.jolt * c.sweep_time, 0.15)
    m.bent = m.jolt > 0.015


@cython.cfunc
def _carry_over(m: MapRef, c: Corrector, skewed: cython.bint) -> cython.void:
    """To the frame of the new scan, with less weight than before."""
    carry(m, inverse(c.stride))
    share = 1e-3 if skewed else FADE / (1 + 10 * m.skew)
    for k in range(m.count):
        wall = m.walls + k
        wall.sighted = False
        if wall.moments.w > 1e3:  # 3 cm, which a wall is always known to
            wall.moments = combined(no_moments(), wall.moments, share)
    align(m, 0.1)
    wobble = align(m, 0.05)
    if m.skew < 0.01:
        m.wobble += 0.1 * (wobble - m.wobble)


@cython.cfunc
def _name(m: MapRef, proof: float) -> cython.void:
    for k in range(m.count):
        wall = m.walls + k
        if not wall.id and not wall.gone and wall.evidence >= proof:
            wall.id = m.last_id = max(m.last_id + 1, 1)
    for i in range(m.sighting_count):
        s = m.sightings + i
        s.id = m.walls[s.wall].id if s.wall >= 0 else 0


@cython.cfunc
def _forget(m: MapRef, elapsed: float, horizon: float) -> cython.void:
    kept = 0
    for k in range(m.count):
        wall = m.walls + k
        upheld: cython.bint = wall.sighted or (wall.seen and wall.evidence >= PROOF_STANDING)
        wall.unseen = 0.0 if upheld else wall.unseen + elapsed
        if wall.ends[0].at < -horizon:
            wall.ends[0] = new_end(-horizon, Kind.HIDDEN, 1.0)
        if wall.ends[1].at > horizon:
            wall.ends[1] = new_end(horizon, Kind.HIDDEN, 1.0)
        if (
            not wall.gone
            and size_of(wall) > 0
            and wall.unseen <= min(MEMORY, TRIAL * wall.evidence)
        ):
            m.walls[kept] = wall[0]
            kept += 1
    m.count = kept
