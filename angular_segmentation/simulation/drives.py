"""A lidar that moves while it sweeps, so that each beam has an origin and a heading of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..results import Floats
from .plans import Plan, rotate
from .sensors import SENSORS, Observation, Sensor, cast, measured, seen_from

Triple = tuple[float, float, float]
Path = Callable[[Floats], tuple[Floats, Floats, Floats]]  # x, y and heading at each of some times


@dataclass(frozen=True)
class Spin:
    """How a sensor takes its beams. Its scans state a positive time_increment either way."""

    sensor: Sensor
    period: float  # s for a turn
    sweep: str = "forwards"  # or "backwards", the last beam first, or "instant"


SPINS = {
    "xv11_5hz": Spin(SENSORS["xv11_360"], 0.2),
    "backwards_8hz": Spin(SENSORS["tof_450"], 0.125, "backwards"),
    "urg_10hz": Spin(SENSORS["urg_681"], 0.1),
}


@dataclass(frozen=True)
class Step(Observation):
    """A skewed scan. Its walls, discs and points are in the sensor's frame at the stamp."""

    stamp: float  # when the earliest beam was measured
    pose: Triple  # x, y and heading at the stamp
    velocity: Triple  # vx, vy and yaw rate in the sensor's frame, over the sweep
    odometry: Triple  # the same, as wheels would tell it
    points: Floats  # (N, 2), where each return truly is; NaN if there is none


def steady(pose: Triple, velocity: Triple, since: float = 0.0) -> Path:
    """From a pose at the time `since`, at a constant vx, vy and yaw rate in the sensor's frame."""

    def path(times: Floats) -> tuple[Floats, Floats, Floats]:
        elapsed = times - since
        turn = velocity[2] * elapsed
        chord = complex(*velocity[:2]) * elapsed * np.sinc(turn / (2 * np.pi))
        shift = chord * np.exp(1j * (pose[2] + turn / 2))
        return pose[0] + shift.real, pose[1] + shift.imag, pose[2] + turn

    return path


def weave(rng: np.random.Generator, haste: float = 1.0) -> Path:
    """About the origin, at up to `haste` times 0.35 m/s and 1.1 rad/s."""
    a, b, c, heading = rng.uniform(0, 2 * np.pi, 4)

    def path(times: Floats) -> tuple[Floats, Floats, Floats]:
        t = haste * times
        x, y = 0.3 * np.sin(0.9 * t + a), 0.25 * np.sin(0.7 * t + b)
        return x, y, heading + 1.4 * np.sin(0.8 * t + c)

    return path


def drive(
    plan: Plan, spin: Spin, path: Path, seconds: float, rng: np.random.Generator
) -> Iterator[Step]:
    """One scan for each turn, from the time 0."""
    for turn in range(round(seconds / spin.period)):
        yield sweep(plan, spin, path, turn * spin.period, rng)


def sweep(plan: Plan, spin: Spin, path: Path, stamp: float, rng: np.random.Generator) -> Step:
    """The scan that begins at `stamp`."""
    sensor = spin.sensor
    tick = spin.period * sensor.step / (2 * np.pi)
    delays = tick * np.arange(sensor.beams)[:: -1 if spin.sweep == "backwards" else 1]
    span = float(delays.max())

    # Everything from here on is in the sensor's frame at the stamp.
    x, y, heading = path(stamp + np.concatenate([[0.0, span], delays * (spin.sweep != "instant")]))
    pose = float(x[0]), float(y[0]), float(heading[0])
    origins, turns = rotate(np.column_stack([x, y]) - pose[:2], -pose[2]), heading - pose[2]
    walls, discs = seen_from(plan, pose)
    headings = sensor.bearings() + turns[2:]
    seen = measured(sensor, walls, discs, *cast(walls, discs, headings, origins[2:]), rng, tick)
    ranges = np.where(np.isfinite(seen.scan.ranges), seen.scan.ranges, np.nan)
    points = origins[2:] + ranges[:, None] * np.column_stack([np.cos(headings), np.sin(headings)])

    velocity = np.append(rotate(origins[1], -turns[1] / 2), turns[1]) / span
    odometry = 1.03 * velocity + rng.normal(0, [0.01, 0.01, 0.02])
    return Step(
        **vars(seen),
        stamp=stamp,
        pose=pose,
        velocity=tuple(velocity.tolist()),
        odometry=tuple(odometry.tolist()),
        points=points,
    )
