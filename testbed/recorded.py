"""Trials of accuracy on the real recordings."""

from functools import cache
from itertools import pairwise

import numpy as np

from angular_segmentation import Segmenter
from angular_segmentation.recordings import open_recording

from .scenes import changed
from .scoring import Fit, ends

# The share of the returns that laser_line_extraction explains. docs/performance.md has the method.
PEER = {
    "bags/lds01.bag": 0.474,
    "bags/lds02": 0.358,
    "bags/sick_lms1xx.bag": 0.563,
    "bags/hokuyo_urg.bag": 0.857,
    "bags/hokuyo_three_topics.bag": 0.477,
    "carmen/intel.log.gz": 0.565,
    "bags/neato.db3": 0.581,
    "bags/rplidar_standing.db3": 0.717,
}
# The share of its segments that the next scan has too, where the sensor stands still.
PEER_KEPT = {"bags/lds02": 0.448, "bags/rplidar_standing.db3": 0.993}
TOPICS = {"bags/hokuyo_three_topics.bag": "/left_scan", "bags/neato.db3": "/scan"}


@cache
def scans(data, name):
    return [each.geometry() for each in open_recording(data / name, TOPICS.get(name))]


@cache
def sample(data, name):
    """About 100 scans, spread over a recording."""
    every = scans(data, name)
    return [changed(s, range_max=min(s.range_max, 30.0)) for s in every[:: len(every) // 100 or 1]]


def fits(data, parameters=None):
    segmenter, result = Segmenter(parameters), {name: Fit() for name in PEER}
    for name, fit in result.items():
        for scan in sample(data, name):
            fit.add(scan, ends(segmenter.segment(scan).lines))
    return result


def kept(data, parameters=None):
    """For each standing sensor, the share of the segments that the next scan has too."""
    segmenter, shares = Segmenter(parameters), {}
    for name in PEER_KEPT:
        found = [ends(segmenter.segment(scan).lines).view(complex) for scan in scans(data, name)]
        stayed = [
            any(_alike(one, other) for other in after)
            for before, after in pairwise(found)
            for one in before
        ]
        shares[name] = np.mean(stayed or [0])
    return shares


def _alike(one, other):
    """Whether two segments keep within 0.1 m of one line, and share 70 % of their joint length."""
    length = abs(one[1] - one[0])
    p, q = (other - one[0]) * np.conj(one[1] - one[0]) / length
    shared, joint = min(q.real, length) - max(p.real, 0), max(q.real, length) - min(p.real, 0)
    return max(abs(p.imag), abs(q.imag)) < 0.1 and shared > 0.7 * joint


def is_steady(shares):
    leads = [shares[name] - share for name, share in PEER_KEPT.items()]
    return np.mean(leads) >= 0.02 and min(leads) >= -0.02


def mean(fits, measure):
    return np.mean([getattr(fit, measure) for fit in fits.values()])


def misses(fits):
    """The targets that do not hold."""
    gains = [fits[name].explained - share for name, share in PEER.items()]
    targets = {
        "8 points more explained than the peer": np.mean(gains) >= 0.08,
        "nowhere 2 points less": min(gains) >= -0.02,
        "at most 0.003 of the beams pass through": mean(fits, "see_through") <= 0.003,
        "at most 0.01 needless breaks": mean(fits, "split") <= 0.01,
    }
    return [target for target, holds in targets.items() if not holds]
