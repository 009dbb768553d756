"""Scans of any size that are built to make some stage work as hard as it can."""

import numpy as np

from angular_segmentation import Scan


def _turn(ranges):
    return Scan(np.float32(ranges), -np.pi, 2 * np.pi / len(ranges))


def _bearings(beams):
    return np.linspace(-np.pi, np.pi, beams, endpoint=False)


def _noise(beams, sigma):
    return np.random.default_rng(0).normal(0, sigma, beams)


def _large(beams):
    """A radius at which beams are 3 cm apart, so that the features grow in number with them."""
    return 0.03 * beams / (2 * np.pi)


def noise(beams):
    return _turn(np.random.default_rng(0).uniform(0.1, 10, beams))


def zigzag(beams):
    return _turn(3 + 0.5 * (np.arange(beams) % 2))


def saw(beams):
    """As many segments and corners as there can be."""
    return _turn(_large(beams) + 0.03 * np.abs(np.arange(beams) % 32 - 16))


def steps(beams):
    """Parallel pieces that are nearly one wall, which the joining has to try again and again."""
    return _turn(_large(beams) + 0.045 * (np.arange(beams) // 20 % 2))


def round_room(beams):
    """All local angles in one cluster that is bent everywhere, and one arc of all the points."""
    return _turn(3 + _noise(beams, 0.005))


def spiral(beams):
    """Curved everywhere, but on no one circle."""
    return _turn(_large(beams) * np.exp(0.2 * _bearings(beams)))


def pillars(beams):
    return _turn(_large(beams) - np.sqrt(0.4**2 - (0.03 * (np.arange(beams) % 25 - 12)) ** 2))


def fence(beams):
    """One wall, hidden again and again by something thin."""
    bearings = np.linspace(-1, 1, beams)
    ranges = _large(beams) / np.cos(bearings) + _noise(beams, 0.005)
    return Scan(np.float32(ranges - 0.3 * (np.arange(beams) % 12 < 4)), -1.0, 2 / (beams - 1))


def many_turns(beams):
    """A square room, again and again, so that the paper's angles and distances tie."""
    bearings = np.radians(np.arange(beams))
    ranges = 2 / np.maximum(np.abs(np.cos(bearings)), np.abs(np.sin(bearings)))
    return Scan(np.float32(ranges), 0.0, np.radians(1))


def _walls(beams, depths):
    bearings = np.linspace(-1, 1, beams)
    ranges = depths / np.cos(bearings) + _noise(beams, 0.003)
    return Scan(np.float32(ranges), -1.0, 2 / (beams - 1))


def layers(beams):
    """Walls that take turns beam by beam, as many as a link may pass over."""
    return _walls(beams, 2 + 0.2 * (np.arange(beams) % 16))


def too_many_layers(beams):
    """Every beam is a run, with every run ahead near enough to be tried."""
    return _walls(beams, 2 + 0.1 * np.random.default_rng(0).integers(0, 40, beams))


def panes(beams):
    """Long glass before a wall, so that one piece has as many openings as it can."""
    return _walls(beams, _large(beams) + 0.25 * (np.random.default_rng(0).random(beams) < 0.4))


def nested(beams):
    """Wedges in depth, whose links lie within each other and take many rounds."""
    return _walls(beams, 2 + 0.1 * np.abs(np.arange(beams) % 30 - 15))


def cages(beams):
    """Layers that each go all the way round, in as many segments and corners as there can be."""
    turns = np.arange(beams)
    return _turn(_large(beams) / 3 + 0.01 * np.abs(turns % 96 - 48) + 0.8 * (turns % 3))


def stairs(beams):
    """One straight wall with a step as often as one can be measured."""
    return _walls(beams, _large(beams) + 0.045 * (np.arange(beams) // 8 % 2))


HOSTILE = {
    f.__name__: f
    for f in (
        *(noise, zigzag, saw, steps, round_room, spiral, pillars, fence, many_turns),
        *(layers, too_many_layers, panes, nested, cages, stairs),
    )
}
