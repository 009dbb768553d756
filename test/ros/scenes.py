"""Scans of places whose walls are known."""

import numpy as np

from angular_segmentation.simulation import Plan, Sensor, observe
from testbed.ros.feed import to_message

ROOM = [(2, -1.5, 2, 2.5), (2, 2.5, -3, 2.5), (-3, 2.5, -3, -1.5), (-3, -1.5, 2, -1.5)]
# The nearest point of each wall's line, which is radius * (cos angle, sin angle).
ROOM_FEET = [(2, 0), (0, 2.5), (-3, 0), (0, -1.5)]
PILLAR = (-1.0, 1.0, 0.3)


def look(walls=ROOM, discs=(), beams=360, **fields):
    """A LaserScan from the origin. The first beam points along -x, at the middle of a wall."""
    sensor = Sensor(beams, 360, 12.0, noise=0.002)
    seen = observe(Plan(list(walls), list(discs)), sensor, np.random.default_rng(1), (0, 0, 0))
    return to_message(seen.scan, **fields)


def separate_walls(count):
    """Walls 1 m long, 2 m away, and evenly spread around the origin."""
    turns = np.exp(2j * np.pi * np.arange(count) / max(count, 1))
    ends = zip(turns * (2 - 0.5j), turns * (2 + 0.5j), strict=True)
    return [(a.real, a.imag, b.real, b.imag) for a, b in ends]


def assert_sees_the_room(answer):
    feet = [s.radius * np.array([np.cos(s.angle), np.sin(s.angle)]) for s in answer.line_segments]
    assert len(feet) == len(ROOM_FEET)
    misses = np.linalg.norm(np.array(feet)[:, None] - ROOM_FEET, axis=2).min(axis=0)
    assert misses.max() < 0.03
