"""The measures reward the true walls, and each kind of mistake costs what it should."""

import numpy as np
import pytest

from angular_segmentation.simulation import Plan, Sensor, observe
from testbed.scoring import Fit, Tally

WALLS = [(2, -2, 2, 2), (2, 2, -2, 2), (-2, 2, -2, -2), (-2, -2, 2, -2)]
ROOM = observe(Plan(WALLS), Sensor(359, 360, 10.0), np.random.default_rng(0), pose=(0, 0, 0))
HALVES = [(2, -2, 2, 0), (2, 0, 2, 2)]


def tally(first_wall):
    result = Tally()
    result.add(ROOM, [*first_wall, *WALLS[1:]])
    return result


def fit(first_wall):
    result = Fit()
    result.add(ROOM.scan, [*first_wall, *WALLS[1:]])
    return result


@pytest.mark.parametrize(
    ("first_wall", "precision", "recall"),
    [
        pytest.param([WALLS[0]], 1, 1, id="right"),
        pytest.param([(2, 2, 2, -2)], 1, 1, id="reversed"),
        pytest.param([], 1, 3 / 4, id="missed"),
        pytest.param(HALVES, 1, 3 / 4, id="broken"),
        pytest.param([WALLS[0], WALLS[0]], 4 / 5, 1, id="repeated"),
        pytest.param([(1.98, 0, 2.02, 0.2)], 3 / 4, 3 / 4, id="askew"),
        pytest.param([(2.06, -2, 2.06, 2)], 3 / 4, 3 / 4, id="displaced"),
        pytest.param([(2, -2, 2, 2.2)], 3 / 4, 3 / 4, id="overhanging"),
    ],
)
def test_precision_and_recall(first_wall, precision, recall):
    result = tally(first_wall)
    assert (result.precision, result.recall) == (precision, recall)
    assert result.f1 == pytest.approx(2 / (1 / precision + 1 / recall))


def test_errors_of_true_segments():
    result = tally([(2.01, -2, 2.03, 2)])
    assert result.angle_errors == pytest.approx([np.arctan(0.02 / 4), 0, 0, 0])
    assert result.distance_errors == pytest.approx([0.02, 0, 0, 0])


def test_finding_nothing_scores_nothing():
    result = Tally()
    result.add(ROOM, np.empty((0, 4)))
    assert (result.required, result.f1) == (4, 0)


def test_fit():
    right = fit([WALLS[0]])
    assert (right.explained, right.see_through, right.split) == (1, 0, 0)
    assert fit([]).explained == pytest.approx(3 / 4, abs=0.01)
    assert fit([(1, -1, 1, 1)]).see_through == pytest.approx(1 / 4, abs=0.01)
    assert fit(HALVES).split == 1 / 5
