"""The comparison of processors notices what differs."""

import copy

import numpy as np
import pytest

from angular_segmentation import DockPose, Segmenter
from angular_segmentation.simulation import observations
from testbed.portability import difference


def test_any_difference_is_found():
    one = Segmenter().segment(next(observations("room", "xv11_360", 1, seed=0)).scan, stages=True)
    other = copy.deepcopy(one)
    assert difference(one, other) == (0.0, "")
    other.lines.end[0, 1] += 1e-6
    assert difference(one, other) == (pytest.approx(1e-6), ".lines.end")
    other.labels[0] += 1
    assert difference(one, other) == (np.inf, ".labels")
    assert difference(DockPose(1.0, 0.0, 0.0), None)[0] == np.inf
