"""From a skewed scan to the one that a sensor standing still at its stamp would have taken."""

# mypy: disable-error-code="attr-defined, has-type"

from typing import Any

import cython
from cython.cimports.angular_segmentation.core.motion.beams import Beams
from cython.cimports.angular_segmentation.core.motion.clock import Clock, tick
from cython.cimports.angular_segmentation.core.motion.facets import draw
from cython.cimports.angular_segmentation.core.motion.odometer import estimate, restart
from cython.cimports.angular_segmentation.core.motion.rigid import (
    Motion,
    Twist,
    TwistRef,
    added,
    composed,
    inverse,
    no_twist,
    pose_after,
    scaled,
    stir,
    travel,
)
from cython.cimports.angular_segmentation.core.motion.timing import remember, vote
from cython.cimports.libc.math import copysign, fabs, pi
from cython.cimports.libc.string import memset

STILL = cython.declare(cython.double, 0.008)  # m of stir in a sweep that are not worth correcting
CREEP = cython.declare(cython.double, 0.05)  # m/s of stir that count as standing
SURE_FIT = cython.declare(cython.double, 0.4)  # a worse match follows walls, but corrects no scan
WILD = cython.declare(cython.double, 100.0)  # m/s of stir that no robot has
KEY_INTERVAL = cython.declare(cython.double, 0.14)  # s
MOST_REPEATS = cython.declare(cython.int, 2)  # after more, the sensor has stopped


@cython.cclass
class Corrector:
    """Its fields are declared and explained in corrector.pxd."""

    def __init__(self, parameters: Any, sweep: str, sweep_time: float) -> None:
        self.beams, self.told_sweep, self.told_time = Beams(parameters), sweep, sweep_time
        self.match.now = cython.address(self.sketches[0])
        self.match.before = cython.address(self.sketches[1])
        self.reset()

    def reset(self) -> None:
        memset(cython.address(self.clock), 0, cython.sizeof(Clock))
        self.timing.known, self.timing.vote_count, self.timing.next_vote = False, 0, 0
        self.sweep, self.source, self.pace, self.moved = "unknown", "none", 0.0, False
        self.jitter, self.skips = 2 * CREEP, 0.0
        _start_afresh(self)

    def velocity(self) -> tuple[float, float, float]:
        return self.used.velocity.x, self.used.velocity.y, self.used.velocity.turn

    def correct(self, stamp: float, velocity: Any) -> None:
        """Move the loaded beams, by the given velocity or else by the scans' own."""
        given = no_twist()
        if velocity is not None:
            given.x, given.y, given.turn = velocity
        usable: cython.bint = velocity is not None and stir(given) < WILD
        same: cython.bint = self.beams.fingerprint == self.fingerprint and self.beams.count > 0
        self.repeats = min(self.repeats + 1, MOST_REPEATS + 1) if same else 0
        self.fingerprint, self.interval = self.beams.fingerprint, 0.0
        # A moving sensor never measures the same twice, so its driver has sent a scan again.
        again: cython.bint = (
            same and self.clock.started and self.repeats <= MOST_REPEATS and not self.still
        )
        if not (again and 0 <= stamp - self.clock.stamp < 1):
            _advance(self, stamp, cython.address(given) if usable else cython.NULL)
        if self.moved:
            self.beams.move(self.used, self.pace)

    def learn(self) -> None:
        """Study the sweep. The scan before the last has a velocity from both sides by now."""
        if not self.interval or self.matched < 2 or not self.clock.period:
            return
        self.since_key += self.interval
        settled: cython.bint = self.told_sweep == "instant" or (
            self.told_sweep != "auto" and self.told_time
        )
        # Until the sweep is known, each scan counts, unless they come very fast.
        if self.since_key >= KEY_INTERVAL * (1.0 if self.timing.known else 0.6) and not settled:
            self.since_key = 0.0
            velocity = scaled(added(self.mean, self.last_mean, 1.0), 0.5)
            t, full_pace = cython.address(self.timing), self.clock.period / (2 * pi)
            if fabs(self.pace - t.used_pace) > 0.3 * full_pace:
                t.key_count = 0
            t.full_pace, t.used_pace, t.span = full_pace, self.pace, self.span
            t.noise = 0.25 * self.jitter
            remember(t, self.match.before, self.last_pose, velocity, self.winding)
            vote(t, self.beams.way)


@cython.cfunc
def _start_afresh(c: Corrector) -> cython.void:
    """Forget where the sensor is and how it moves, but not how it sweeps."""
    restart(cython.address(c.odometer))
    c.used, c.afresh, c.elapsed = c.odometer.motion, True, 0.0
    c.stride = c.lead = c.pose = pose_after(no_twist())
    c.matched = c.timing.key_count = 0
    c.mean = c.drift = no_twist()
    c.winding = c.jolt = 0.0


@cython.cfunc
def _advance(c: Corrector, stamp: float, given: TwistRef) -> cython.void:
    o, match = cython.address(c.odometer), cython.address(c.match)
    c.interval = tick(cython.address(c.clock), stamp)
    _choose_pace(c)
    match.now, match.before = match.before, match.now
    draw(match.now, c.beams)
    trusted: cython.bint = given != cython.NULL
    if c.interval:
        trusted = _match(c, given)
        step = travel(o.motion, -c.interval, 0.0)
        c.last_pose, c.pose = c.pose, composed(c.pose, pose_after(step))
        c.stride = composed(composed(c.stride, c.lead), pose_after(step))
        c.elapsed += c.interval
        _note_velocity(c, scaled(step, 1 / c.interval))
    else:
        _start_afresh(c)
        if given:
            o.motion.velocity = given[0]
    c.matched = min(c.matched + 1, 100) if o.measured else 0
    if not o.measured:
        c.timing.key_count = 0

    c.retimed |= c.blind_start
    c.blind_start = not c.interval and not trusted
    _choose_motion(c, given if trusted else cython.NULL)
    c.lead = pose_after(travel(c.used, -0.5 * c.sweep_time * c.moved, 0.0))
    c.stride = composed(c.stride, inverse(c.lead))


@cython.cfunc
def _match(c: Corrector, given: TwistRef) -> cython.bint:
    """A driver that polls more slowly than its lidar turns leaves out a turn now and then.

    Its stamps do not show that. The sensor only seems to go twice as far.
    """
    o, match, before = cython.address(c.odometer), cython.address(c.match), c.odometer
    turn = 2 * pi * c.beams.stated_pace
    polled: cython.bint = 0.55 * c.clock.period < turn < 0.92 * c.clock.period
    if polled and c.skips > 1.5 and c.interval < 1.5 * c.clock.period:
        c.interval = turn
    match.interval, match.pace = c.interval, c.pace
    trusted = estimate(o, match, given)
    mean, usual = travel(o.motion, -c.interval, 0.0), scaled(c.mean, c.interval)
    twice: cython.bint = stir(added(mean, usual, -2.0)) < 0.5 * stir(usual)
    c.skipped = polled and twice and not c.skipped and not c.still
    c.skips = min(max(c.skips + (1.0 if c.skipped else -0.05 * (not c.still)), 0.0), 4.0)
    if c.skipped:
        o[0], c.interval = before, 2 * c.interval
        match.interval = c.interval
        trusted = estimate(o, match, given)
    return trusted


@cython.cfunc
def _choose_motion(c: Corrector, given: TwistRef) -> cython.void:
    """A correction that is no larger than its own noise would do harm."""
    c.source, c.used = "estimated", c.odometer.motion
    speed = stir(c.used.velocity)
    if given:
        c.source, c.used.velocity, speed = "given", given[0], min(speed, stir(given[0]))
    elif not c.odometer.measured or not c.clock.period:
        c.source, c.used, speed = "none", Motion(no_twist(), no_twist()), 0.0
    c.still = speed < max(CREEP, c.jitter * (1 if stir(c.drift) > 0.5 * c.jitter else 2))
    c.moved = not c.still and speed * c.sweep_time > STILL
    c.moved &= c.source == "given" or c.match.fit > SURE_FIT
    if c.still and c.source == "estimated" and stir(c.drift) < speed:
        c.used.velocity = c.drift


@cython.cfunc
def _note_velocity(c: Corrector, mean: Twist) -> cython.void:
    """A robot's velocity is smooth but for a few jolts, so the rest of its roughness is noise."""
    change, c.jolt = added(mean, c.mean, -1.0), 0.0
    c.winding += c.mean.turn * c.mean.turn * c.interval
    if c.matched >= 2:
        rough = min(stir(added(change, c.change, -1.0)), 1.5 * c.jitter + 0.08)
        latest = scaled(c.odometer.motion.acceleration, c.interval)  # shows a jolt a scan sooner
        c.jolt = stir(added(change, c.change, -1.0)) - rough
        c.jolt = max(c.jolt, stir(added(latest, c.change, -1.0)) - 3 * c.jitter - 0.1)
        excess = 1.6 * rough - c.jitter  # it falls faster than it rises, so that jolts count little
        c.jitter += excess * max(0.03 if excess > 0 else 0.1, 1.0 / (c.matched + 3))
    c.last_mean, c.mean, c.change = c.mean, mean, change
    c.drift = added(c.drift, added(mean, c.drift, -1.0), c.interval / (c.interval + 0.5))


@cython.cfunc
def _choose_pace(c: Corrector) -> cython.void:
    """What the user says comes first, then what the data show, and the message last."""
    t, span = cython.address(c.timing), c.beams.last - c.beams.first
    c.span = min(span, 2 * pi)
    full, stated = c.clock.period / (2 * pi), c.beams.stated_pace
    usual = stated if 0.7 * full < stated < 1.1 * full or (not full and stated < 0.2) else full
    pace = 0.0
    if t.known:
        size = min(fabs(t.pace), usual)
        nearest = stated if fabs(stated - size) < fabs(usual - size) else usual
        # Noise in the velocities shortens the votes, so a message that the stamps bear out wins.
        if size and (usual == stated or fabs(nearest - size) < 0.2 * nearest + t.error):
            size = nearest
        pace = copysign(size, t.pace)

    sweep = c.told_sweep
    if sweep == "auto":
        sweep = "forwards" if pace > 0 else "backwards" if pace < 0 else "instant"
        sweep = sweep if t.known else "unknown"
    sign = 1.0 if sweep == "forwards" else -1.0 if sweep == "backwards" else 0.0
    size = sign * pace if sign * pace > 0 else usual
    if c.told_time and span > 1e-3:
        size = c.told_time / span
    c.retimed |= sweep != c.sweep
    c.sweep, c.pace, c.sweep_time = sweep, sign * size * c.beams.way, fabs(sign) * size * span
