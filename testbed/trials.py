"""Seeded trials of accuracy. The tests run them small, and the benchmarks at full size."""

from collections import defaultdict

import numpy as np

from angular_segmentation import Segmenter
from angular_segmentation.simulation import PLANS, SENSORS, Plan, Sensor, observations, observe

from .scenes import look
from .scoring import Tally, ends

WHITE = Sensor(720, 360, 30.0, noise=0.01)
WALLS = {
    "centred": (2, -1, 2, 1),
    "off-centre": (2, 2, 2, 4),
    "at a slant": (1, 3, 1, 6),
    "few points": (5, 1, 5, 1.6),
}


def extractor(parameters=None):
    segmenter = Segmenter(parameters)
    return lambda scan: ends(segmenter.segment(scan).lines)


def line_tallies(extract, count, seed):
    """A tally for each sensor, for each kind of plan, and for "all"."""
    tallies = defaultdict(Tally)
    for sensor in SENSORS:
        for plan in PLANS:
            for seen in observations(plan, sensor, count, seed):
                found = extract(seen.scan)
                for name in (sensor, plan, "all"):
                    tallies[name].add(seen, found)
    return tallies


def sensor_tally(sensor, count, seed, scale=1.0):
    """One tally for any sensor, over `count` plans of each kind."""
    segmenter, tally, rng = Segmenter(), Tally(), np.random.default_rng(seed)
    for make in [*PLANS.values()] * count:
        plan = make(rng)
        plan = Plan(list(scale * np.array(plan.walls)), list(scale * np.array(plan.discs)))
        seen = observe(plan, sensor, rng)
        tally.add(seen, ends(segmenter.segment(seen.scan).lines))
    return tally


def pillar_scores(sensor, count, seed):
    """Precision and recall in rooms with pillars. Those that 15 beams hit have to be found."""
    segmenter, rng = Segmenter(), np.random.default_rng(seed)
    true, found = [], []
    for _ in range(count):
        plan = PLANS["room"](rng)
        for bearing in rng.uniform(0, 2 * np.pi) + np.arange(4) * np.pi / 2:
            reach, radius = rng.uniform(1.0, 3.0), rng.uniform(0.1, 0.6)
            plan.discs.append((reach * np.cos(bearing), reach * np.sin(bearing), radius))
        seen = observe(plan, sensor, rng)
        circles = segmenter.segment(seen.scan, circles=True).circles
        errors = np.abs(np.column_stack([circles.center, circles.radius])[:, None] - seen.discs)
        matches = errors.max(axis=2) <= np.maximum(0.05, 0.2 * seen.discs[:, 2])
        hits = np.bincount(seen.disc_hit + 1, minlength=len(seen.discs) + 1)[1:]
        true += list((matches & (matches.cumsum(axis=0) == 1)).any(axis=1))  # once for each
        found += list(matches.any(axis=0)[hits >= 15])
    return np.mean(true), np.mean(found)


def honesty(wall, sensor, trials, parameters=None):
    """The share of the 95 % ellipses that hold the true line, which is x = wall[0], and the mean
    variance that they state over the true one, for the worse of radius and angle."""
    segmenter = Segmenter(parameters)
    found = [segmenter.segment(look(Plan([wall]), sensor, seed)).lines for seed in range(trials)]
    errors = np.vstack([np.column_stack([each.radius - wall[0], each.angle]) for each in found])
    stated = np.concatenate([each.covariance for each in found])
    inside = np.einsum("ka,kab,kb->k", errors, np.linalg.pinv(stated), errors) <= 5.991
    share = inside.sum() / max(len(inside), 0.95 * trials)  # it has to find the wall, too
    return share, max(stated.sum(axis=0).diagonal() / (errors**2).sum(axis=0))


def coverage(wall, sensor, trials, parameters=None):
    return honesty(wall, sensor, trials, parameters)[0]
