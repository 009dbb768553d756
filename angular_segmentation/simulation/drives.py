"""A lidar that moves while it sweeps, so that each beam has an origin and a heading of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..results import Floats
from ..scan import Scan
from .plans import Plan, rotate
from .sensors import SENSORS, Observation, Sensor, _ripple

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
    fov = float(np.radians(sensor.fov_deg))
    step = fov / (sensor.beams - (sensor.fov_deg < 360))
    bearing = -fov / 2 + step * np.arange(sensor.beams, dtype=np.float64)
    tick = spin.period * step / (2 * np.pi)
    delays = tick * np.arange(sensor.beams)[:: -1 if spin.sweep == "backwards" else 1]
    span = float(delays.max())

    # Everything from here on is in the sensor's frame at the stamp.
    times = stamp + np.concatenate([[0.0, span], delays * (spin.sweep != "instant")])
    x, y, heading = path(times)
    pose = float(x[0]), float(y[0]), float(heading[0])
    origins, turns = (x - x[0] + 1j * (y - y[0])) * np.exp(-1j * pose[2]), heading - pose[2]
    walls = rotate(np.array(plan.walls, float).reshape(-1, 2) - pose[:2], -pose[2]).reshape(-1, 4)
    discs = np.array(plan.discs, float).reshape(-1, 3)
    discs[:, :2] = rotate(discs[:, :2] - pose[:2], -pose[2])

    speed = origins[1] * np.exp(-0.5j * turns[1]) / span
    velocity = float(speed.real), float(speed.imag), float(turns[1] / span)
    vx, vy, rate = (1.03 * np.array(velocity) + rng.normal(0, [0.01, 0.01, 0.02])).tolist()

    ways = np.exp(1j * (bearing + turns[2:]))
    ranges, target = cast(walls, discs, origins[2:], ways)
    _add_errors(ranges, target, bearing, sensor, rng)
    points = origins[2:] + np.where(np.isfinite(ranges), ranges, np.nan) * ways
    on_disc = target >= len(walls)
    return Step(
        Scan(np.float32(ranges), -fov / 2, step, range_max=sensor.range_max, time_increment=tick),
        walls,
        discs,
        hit=np.where(on_disc, -1, target),
        disc_hit=np.where(on_disc, target - len(walls), -1),
        stamp=stamp,
        pose=pose,
        velocity=velocity,
        odometry=(vx, vy, rate),
        points=np.column_stack([points.real, points.imag]),
    )


def cast(
    walls: Floats, discs: Floats, origins: NDArray[np.complex128], ways: NDArray[np.complex128]
) -> tuple[Floats, NDArray[np.intp]]:
    """How far each beam goes, and the wall or disc (counted after the walls) that stops it."""

    def seen(xy: Floats) -> NDArray[np.complex128]:  # each beam runs along its real axis
        return np.asarray((xy[:, 0] + 1j * xy[:, 1] - origins[:, None]) * ways.conj()[:, None])

    a, b, centres = seen(walls[:, :2]), seen(walls[:, 2:]), seen(discs)
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
        fronts = centres.real - np.sqrt(discs[:, 2] ** 2 - centres.imag**2)
    nothing = np.full((len(ways), 1), np.inf)
    reach = np.hstack([np.where(a.imag * b.imag <= 0, crossing, np.inf), fronts, nothing])
    reach[~(reach > 0)] = np.inf
    return reach.min(axis=1), reach.argmin(axis=1)


def _add_errors(
    ranges: Floats,
    target: NDArray[np.intp],
    bearing: Floats,
    sensor: Sensor,
    rng: np.random.Generator,
) -> None:
    lost = (ranges > sensor.range_max) | (rng.random(sensor.beams) < sensor.dropout)
    ranges[lost] = 0.0
    ranges += rng.normal(size=sensor.beams) * (sensor.noise + sensor.noise_per_m2 * ranges**2)
    ranges += sensor.ripple * _ripple(bearing, rng)
    spurious = rng.random(sensor.beams) < sensor.spurious
    ranges[spurious] *= rng.uniform(0.3, 0.9, spurious.sum())
    if sensor.resolution:
        ranges[:] = np.round(ranges / sensor.resolution) * sensor.resolution
    ranges[lost], target[lost | spurious] = np.inf, -1
