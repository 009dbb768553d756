"""Whether the lines of consecutive real scans agree as well as their covariances promise."""

import gzip
from itertools import pairwise

import numpy as np

from angular_segmentation import Scan, Segmenter

LOGS = ("carmen/intel.log.gz", "carmen/fhw.log.gz", "carmen/belgioioso.log.gz")
LEAST_INSIDE, RATIOS = 0.8, (0.3, 1.6)


def posed_scans(path):
    """Each FLASER record of a gzipped CARMEN log, with the position and yaw that the log gives."""
    with gzip.open(path, "rt") as log:
        for words in (line.split() for line in log if line.startswith("FLASER")):
            count = int(words[1])
            *ranges, x, y, yaw = map(float, words[2 : count + 5])
            step = np.pi / (count - count % 2)
            yield Scan(np.float32(ranges), -np.pi / 2, step, range_max=30.0), complex(x, y), yaw


def agreement(path):
    """The share of pairs within their 95 % bound, and the median true over stated variance."""
    segmenter, tests = Segmenter(), []
    seen = [(segmenter.segment(scan).lines, at, yaw) for scan, at, yaw in posed_scans(path)]
    for (first, a, yaw), (second, b, turned) in pairwise(seen):
        shift, turn = (b - a) * np.exp(-1j * yaw), turned - yaw
        i, j = _pairs(_ends(first), _ends(second) * np.exp(1j * turn) + shift)
        if len(i) >= 3:
            pose = np.array([shift.real, shift.imag, turn])
            tests.append((_chi_squared(first, i, second, j, pose), 2 * len(i) - 3))
    found, freedom = np.transpose(tests)
    inside = found < _quantile(freedom, 1.645)
    return inside.mean(), np.median(found / _quantile(freedom, 0.0))


def holds(agreements):
    inside, ratios = np.transpose(agreements)
    return inside.mean() >= LEAST_INSIDE and RATIOS[0] <= ratios.min() <= ratios.max() <= RATIOS[1]


def _ends(lines):
    return np.hstack([lines.start, lines.end]).view(complex).T


def _pairs(first, second):
    """The rows of segments that lie on one line and share most of their joint length."""
    start, end = first[..., None]
    length = np.abs(end - start)
    p, q = (second[:, None] - start) * np.conj(end - start) / length
    shared = np.minimum(q.real, length) - np.maximum(p.real, 0)
    joint = np.maximum(q.real, length) - np.minimum(p.real, 0)
    return np.nonzero((np.maximum(abs(p.imag), abs(q.imag)) < 0.12) & (shared > 0.6 * joint))


def _chi_squared(first, i, second, j, pose):
    """The log's pose only pairs the lines. It is refitted here, so its error does not count."""
    zero, one = np.zeros(len(i)), np.ones(len(i))
    for _ in range(3):
        angle = second.angle[j] + pose[2]
        c, s = np.cos(angle), np.sin(angle)
        lever = pose[1] * c - pose[0] * s
        apart = second.radius[j] + pose[0] * c + pose[1] * s - first.radius[i]
        turned = (angle - first.angle[i] + np.pi) % (2 * np.pi) - np.pi
        error = np.column_stack([apart, turned])
        slope = np.array([[c, s, lever], [zero, zero, one]]).transpose(2, 0, 1)
        carry = np.array([[one, lever], [zero, one]]).transpose(2, 0, 1)
        carried = carry @ second.covariance[j] @ carry.transpose(0, 2, 1)
        weight = np.linalg.inv(first.covariance[i] + carried)
        information = np.eye(3) + np.einsum("kai,kab,kbj->ij", slope, weight, slope)
        pose = pose - np.linalg.solve(information, np.einsum("kai,kab,kb->i", slope, weight, error))
    return np.einsum("ka,kab,kb->", error, weight, error)


def _quantile(freedom, sigmas):
    """Of chi-squared, by Wilson and Hilferty: 0 sigmas is the median, and 1.645 the 95 % point."""
    spread = 2 / (9 * freedom)
    return freedom * (1 - spread + sigmas * np.sqrt(spread)) ** 3
