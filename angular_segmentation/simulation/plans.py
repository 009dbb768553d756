"""Floor plans of walls and discs, and generators of random ones around the origin."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..results import Floats

Wall = tuple[float, float, float, float]  # x1, y1, x2, y2
Disc = tuple[float, float, float]  # x, y, radius


@dataclass
class Plan:
    walls: list[Wall] = field(default_factory=list)
    discs: list[Disc] = field(default_factory=list)

    def path(self, corners: Floats, closed: bool = False) -> None:
        ends = np.roll(corners, -1, axis=0)
        count = len(corners) - (not closed)
        self.walls += [(*a, *b) for a, b in zip(corners[:count], ends[:count], strict=True)]

    def box(self, centre: Floats, size: Floats, angle: float) -> None:
        corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * size / 2
        self.path(rotate(corners, angle) + centre, closed=True)


def rotate(points: Floats, angle: float) -> Floats:
    c, s = np.cos(angle), np.sin(angle)
    return np.asarray(points @ np.array([[c, s], [-s, c]]))


def _spot(rng: np.random.Generator, near: float, far: float) -> Floats:
    return rotate(np.array([rng.uniform(near, far), 0.0]), rng.uniform(0, 2 * np.pi))


def _shell(rng: np.random.Generator) -> Plan:
    """A rectangular room with doorways, inside a larger one."""
    plan = Plan()
    (left, down), (right, up) = -rng.uniform(1.5, 4.5, 2), rng.uniform(1.5, 4.5, 2)
    corners = np.array([[left, down], [right, down], [right, up], [left, up]])
    for a, b in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        length = np.hypot(*(b - a))
        if rng.random() < 0.5:
            door, along = rng.uniform(0.5, length - 1.4), (b - a) / length
            plan.path(np.array([a, a + door * along]))
            plan.path(np.array([a + (door + 0.9) * along, b]))
        else:
            plan.path(np.array([a, b]))
    plan.path(corners + np.sign(corners) * rng.uniform(1.2, 2.5), closed=True)
    return plan


def room(rng: np.random.Generator) -> Plan:
    """Right angles only: a room with a few cabinets."""
    plan = _shell(rng)
    for _ in range(rng.integers(1, 5)):
        plan.box(_spot(rng, 1.5, 4.0), rng.uniform(0.4, 1.4, 2), 0.0)
    return plan


def corridor(rng: np.random.Generator) -> Plan:
    """Long walls seen at grazing angles, with shallow door recesses."""
    sides = []
    for sign in (-1, 1):
        y, x = sign * rng.uniform(0.6, 1.5), -12.0
        corners = [(x, y)]
        while (x := x + rng.uniform(1.5, 4.0)) < 10.5:
            back = y + sign * rng.uniform(0.10, 0.25)
            corners += [(x, y), (x, back), (x + 0.9, back), (x + 0.9, y)]
            x += 0.9
        sides.append([*corners, (12.0, y)])
    plan = Plan()
    plan.path(np.array(sides[0] + sides[1][::-1]), closed=True)
    return plan


def polygon(rng: np.random.Generator) -> Plan:
    """Walls at every angle; each corner turns by at least 15 degrees."""
    while True:
        count = rng.integers(6, 15)
        bearing = (np.arange(count) + rng.uniform(-0.3, 0.3, count)) * 2 * np.pi / count
        corners = rng.uniform(2.0, 5.0, count) * np.exp(1j * bearing)
        sides = np.roll(corners, -1) - corners
        if np.abs(np.angle(sides / np.roll(sides, 1))).min() > np.radians(15):
            plan = Plan()
            plan.path(np.column_stack([corners.real, corners.imag]), closed=True)
            return plan


def clutter(rng: np.random.Generator) -> Plan:
    """A room with skewed boxes, legs and round pillars."""
    plan = _shell(rng)
    for _ in range(rng.integers(2, 6)):
        plan.box(_spot(rng, 1.5, 4.0), rng.uniform(0.3, 1.2, 2), rng.uniform(0, np.pi))
    for _ in range(rng.integers(8, 25)):
        x, y = _spot(rng, 0.6, 4.0)
        plan.discs.append((x, y, rng.uniform(0.015, 0.07)))
    for _ in range(rng.integers(1, 4)):
        x, y = _spot(rng, 1.2, 3.5)
        plan.discs.append((x, y, rng.uniform(0.2, 0.6)))
    return plan


PLANS: dict[str, Callable[[np.random.Generator], Plan]] = {
    f.__name__: f for f in (room, corridor, polygon, clutter)
}
