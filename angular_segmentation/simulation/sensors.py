"""Simulated lidars."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..results import Floats
from ..scan import Scan
from .plans import PLANS, Plan, rotate


@dataclass(frozen=True)
class Sensor:
    """Range error is white noise, sigma = noise + noise_per_m2 * range**2, plus a ripple.

    The ripple is error that neighbouring beams share over a few degrees. Recorded walls stray
    from their fitted line by 4 to 15 mm, which is 1 to 3.4 times their beam-to-beam noise.
    """

    beams: int
    fov_deg: float
    range_max: float
    noise: float = 0.0
    noise_per_m2: float = 0.0
    ripple: float = 0.0
    resolution: float = 0.0
    dropout: float = 0.0
    spurious: float = 0.0  # share of the beams that return early, as off dust

    @property
    def step(self) -> float:
        return float(np.radians(self.fov_deg)) / (self.beams - (self.fov_deg < 360))

    def bearings(self) -> Floats:
        start = -float(np.radians(self.fov_deg)) / 2
        return start + self.step * np.arange(self.beams, dtype=np.float64)


SENSORS = {
    "xv11_360": Sensor(360, 360, 6.0, 0.002, 0.0008, 0.004, 0.001, 0.03, 0.003),
    "tof_450": Sensor(450, 360, 12.0, 0.005, 0.0, 0.008, 0.001, 0.02, 0.003),
    "sick_361": Sensor(361, 180, 30.0, 0.008, 0.0, 0.003, 0.010, 0.0, 0.003),
    "urg_681": Sensor(681, 240, 5.6, 0.0025, 0.0, 0.006, 0.001, 0.01, 0.003),
    "hokuyo_1081": Sensor(1081, 270, 30.0, 0.012, 0.0, 0.003, 0.001, 0.005, 0.003),
    "dense_3200": Sensor(3200, 360, 25.0, 0.012, 0.0, 0.004, 0.001, 0.02, 0.003),
}


@dataclass(frozen=True)
class Observation:
    """A scan, and the truth behind it in the sensor's frame."""

    scan: Scan
    walls: Floats  # (W, 4)
    discs: Floats  # (D, 3)
    hit: NDArray[np.intp]  # for each beam, the row of the wall that it hit, or -1
    disc_hit: NDArray[np.intp]  # likewise for the discs


def observe(
    plan: Plan,
    sensor: Sensor,
    rng: np.random.Generator,
    pose: tuple[float, float, float] | None = None,
) -> Observation:
    """Scan a plan from a pose (x, y, heading), or else from the origin at a random heading."""
    x, y, heading = pose or (0.0, 0.0, -rng.uniform(0, 2 * np.pi))
    walls, discs = seen_from(plan, (x, y, heading))
    bearing = sensor.bearings()
    ranges, target = cast(walls, discs, bearing)
    return measured(sensor, walls, discs, ranges, target, rng)


def seen_from(plan: Plan, pose: tuple[float, float, float]) -> tuple[Floats, Floats]:
    """The plan's walls and discs in the frame of a sensor."""
    walls = rotate(np.array(plan.walls, float).reshape(-1, 2) - pose[:2], -pose[2]).reshape(-1, 4)
    discs = np.array(plan.discs, float).reshape(-1, 3)
    discs[:, :2] = rotate(discs[:, :2] - pose[:2], -pose[2])
    return walls, discs


def cast(
    walls: Floats, discs: Floats, headings: Floats, origins: Floats | None = None
) -> tuple[Floats, NDArray[np.intp]]:
    """How far each beam goes, and the wall or disc (counted after the walls) that stops it."""
    dx, dy = np.cos(headings)[:, None], np.sin(headings)[:, None]
    at = np.zeros((2, 1)) if origins is None else origins.T[:, :, None]
    nothing = np.full_like(dx, np.inf)
    reach = np.hstack([_to_walls(dx, dy, at, walls), _to_discs(dx, dy, at, discs), nothing])
    return reach.min(axis=1), reach.argmin(axis=1)


def measured(
    sensor: Sensor,
    walls: Floats,
    discs: Floats,
    ranges: Floats,
    target: NDArray[np.intp],
    rng: np.random.Generator,
    time_increment: float = 0.0,
) -> Observation:
    """What the sensor makes of the beams that were cast. Their arrays are overwritten."""
    bearing = sensor.bearings()
    lost = (ranges > sensor.range_max) | (rng.random(sensor.beams) < sensor.dropout)
    ranges[lost] = 0.0
    ranges += rng.normal(size=sensor.beams) * (sensor.noise + sensor.noise_per_m2 * ranges**2)
    ranges += sensor.ripple * _ripple(bearing, rng)
    spurious = rng.random(sensor.beams) < sensor.spurious
    ranges[spurious] *= rng.uniform(0.3, 0.9, spurious.sum())
    if sensor.resolution:
        ranges = np.round(ranges / sensor.resolution) * sensor.resolution
    ranges[lost], target[lost | spurious] = np.inf, -1

    fields = ranges.astype(np.float32), bearing[0], sensor.step
    scan = Scan(*fields, range_max=sensor.range_max, time_increment=time_increment)
    on_disc = target >= len(walls)
    hit, disc_hit = np.where(on_disc, -1, target), np.where(on_disc, target - len(walls), -1)
    return Observation(scan, walls, discs, hit, disc_hit)


def observations(plan: str, sensor: str, count: int, seed: int) -> Iterator[Observation]:
    """One scan each of `count` random plans of a kind."""
    rng = np.random.default_rng([seed, list(PLANS).index(plan), list(SENSORS).index(sensor)])
    for _ in range(count):
        yield observe(PLANS[plan](rng), SENSORS[sensor], rng)


def _to_walls(dx: Floats, dy: Floats, at: Floats, walls: Floats) -> Floats:
    ax, ay, (ex, ey) = walls[:, 0] - at[0], walls[:, 1] - at[1], (walls[:, 2:] - walls[:, :2]).T
    with np.errstate(divide="ignore", invalid="ignore"):
        cross = dx * ey - dy * ex
        reach, along = (ax * ey - ay * ex) / cross, (ax * dy - ay * dx) / cross
    return np.where((reach > 0) & (along >= 0) & (along <= 1), reach, np.inf)


def _to_discs(dx: Floats, dy: Floats, at: Floats, discs: Floats) -> Floats:
    x, y, radius = discs[:, 0] - at[0], discs[:, 1] - at[1], discs[:, 2]
    ahead = dx * x + dy * y
    half_chord2 = radius**2 - (x * x + y * y - ahead**2)
    front = ahead - np.sqrt(np.maximum(half_chord2, 0))
    return np.where((half_chord2 > 0) & (front > 0), front, np.inf)


def _ripple(bearing: Floats, rng: np.random.Generator) -> Floats:
    """A smooth random function of the bearing, with unit variance."""
    cycles, phase = rng.integers(4, 40, 8), rng.uniform(0, 2 * np.pi, 8)
    return np.asarray(np.sin(np.outer(bearing, cycles) + phase).sum(axis=1) / 2)
