"""Trials of accuracy on the real recordings."""

from functools import cache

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
}
TOPICS = {"bags/hokuyo_three_topics.bag": "/left_scan"}


@cache
def sample(data, name):
    """About 100 scans, spread over a recording."""
    scans = [each.geometry() for each in open_recording(data / name, TOPICS.get(name))]
    return [changed(s, range_max=min(s.range_max, 30.0)) for s in scans[:: len(scans) // 100 or 1]]


def fits(data, parameters=None):
    segmenter, result = Segmenter(parameters), {name: Fit() for name in PEER}
    for name, fit in result.items():
        for scan in sample(data, name):
            fit.add(scan, ends(segmenter.segment(scan).lines))
    return result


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
