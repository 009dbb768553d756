"""The benchmarks' rivals work, so that a broken one cannot flatter us."""

import numpy as np
import pytest

from angular_segmentation import Scan
from angular_segmentation.simulation import SENSORS, Plan, Sensor, observe
from benchmarks.rivals.baselines_settings import BASELINES
from benchmarks.rivals.study_search import GRIDS
from benchmarks.speed.clustering import CONTENDERS, cases, race, same_clusters
from testbed.scoring import Tally

ROOM = Plan([(3, -2, 3, 2.5), (3, 2.5, -2, 2.5), (-2, 2.5, -2, -2), (-2, -2, 3, -2)])
CLASSIC = [name for name in BASELINES if not name.startswith("paper")]


def score(name, sensor):
    rng, tally = np.random.default_rng(0), Tally()
    for _ in range(3):
        seen = observe(ROOM, sensor, rng)
        tally.add(seen, BASELINES[name](seen.scan))
    return tally


@pytest.mark.parametrize("sensor", SENSORS)
@pytest.mark.parametrize("name", CLASSIC)
def test_classic_methods_find_the_walls_of_a_plain_room(name, sensor):
    tally = score(name, SENSORS[sensor])
    assert tally.true == tally.reported
    assert tally.found == tally.required >= 6


@pytest.mark.parametrize("name", BASELINES)
def test_all_find_the_walls_when_there_is_no_noise(name):
    tally = score(name, Sensor(360, 360, 10.0))
    assert tally.reported == tally.true == tally.found == 12


@pytest.mark.parametrize("name", BASELINES)
def test_no_returns_give_no_segments(name):
    assert BASELINES[name](Scan(np.full(360, np.inf), 0.0, np.radians(1))).shape == (0, 4)


@pytest.mark.parametrize("name", BASELINES)
def test_the_search_covers_every_setting(name):
    grid = {setting: values for block in GRIDS for setting, values in block.items()}
    assert all(value in grid[setting] for setting, value in vars(BASELINES[name]).items())


@pytest.mark.parametrize(
    ("theirs", "same"),
    [
        pytest.param((1, 1, 0, -1), True, id="renumbered"),
        pytest.param((0, 1, 1, -1), True, id="border point to the other cluster"),
        pytest.param((0, 0, 0, -1), False, id="merged"),
        pytest.param((0, -1, 1, -1), False, id="border point as noise"),
        pytest.param((0, 0, 1, 1), False, id="noise in a cluster"),
    ],
)
def test_comparing_clusters(theirs, same):
    x = np.repeat([0.0, 1, 2, 3, 4, 9], [9, 1, 1, 1, 9, 1])
    sizes = [10, 1, 10, 1]  # a cluster, a border point of both, a cluster, noise
    ours = np.repeat([0, 0, 1, -1], sizes)
    assert same_clusters(x, 1.0, ours, np.repeat(theirs, sizes)) == same


def test_long_inputs_get_the_clusters_that_the_rivals_find():
    inputs = list(cases(3000, np.random.default_rng(0)).values())
    _, agreed = race(inputs + [(np.sort(x), eps) for x, eps in inputs], list(CONTENDERS), rounds=1)
    assert agreed
