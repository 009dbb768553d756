import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from angular_segmentation import Dbscan1D, dbscan1d

BORDERS = ["first", "all", "noise"]


def by_definition(values, eps, min_points, period, border):
    """The clusters as sets of indices, ordered by their lowest core point."""
    x = np.array(values, float)
    gaps = np.abs(x[:, None] - x)
    near = (np.minimum(gaps, period - gaps) if period else gaps) <= eps
    core = near.sum(axis=1) >= min_points
    clusters, taken = [], np.zeros(len(x), bool)
    for seed in np.argsort(x):
        if taken[seed] or not core[seed]:
            continue
        cores = near[seed] & core
        while ((wider := near[cores].any(axis=0) & core) != cores).any():
            cores = wider
        reached = near[cores].any(axis=0)
        members = {"first": reached & ~taken, "all": reached, "noise": cores}[border]
        clusters.append(set(np.flatnonzero(members)))
        taken |= reached
    return clusters


def as_sets(labels):
    rows = labels if labels.ndim == 2 else labels[:, None]
    return [set(np.flatnonzero((rows == k).any(axis=1))) for k in range(rows.max(initial=-1) + 1)]


@st.composite
def problems(draw):
    """Values on a grid, so that duplicates and ties at exactly eps abound. Tenths also round."""
    unit, cells = draw(st.sampled_from([1.0, 0.1])), draw(st.integers(1, 60))
    values = np.array(draw(st.lists(st.integers(0, cells - 1), max_size=60))) * unit
    if draw(st.booleans()):
        values.sort()
    eps = unit * draw(st.integers(1, 4) | st.integers(1, cells))
    return values, eps, draw(st.integers(1, 8)), draw(st.sampled_from([None, cells * unit]))


@pytest.mark.parametrize("border", BORDERS)
@settings(max_examples=600)
@given(problem=problems())
def test_labels_and_ranges_follow_the_definitions(problem, border):
    expected = by_definition(*problem, border)
    assert as_sets(dbscan1d(*problem, border=border)) == expected
    clusterer = Dbscan1D()
    ranges = clusterer.cluster(*problem, border=border)
    assert [sorted(clusterer.members(*r)) for r in ranges] == [sorted(c) for c in expected]


@given(problems())
def test_agrees_with_scikit_learn(problem):
    cluster = pytest.importorskip("sklearn.cluster", reason="scikit-learn is the reference")
    values, eps, min_points, period = problem
    values = np.sort(np.append(values, 0.0))  # its first cluster is the first in input order
    gaps = np.abs(values[:, None] - values)
    gaps = np.minimum(gaps, period - gaps) if period else gaps
    reference = cluster.DBSCAN(eps, min_samples=min_points, metric="precomputed").fit(gaps)
    assert dbscan1d(values, eps, min_points, period).tolist() == reference.labels_.tolist()


def test_the_papers_wrap_around_example():
    x = [0, math.pi / 4, math.pi, 2 * math.pi - math.pi / 4]
    # Three core points: the last reaches over the seam as far as the second, and the reverse.
    assert dbscan1d(x, math.pi / 2, 3, 2 * math.pi, border="noise").tolist() == [0, 0, -1, 0]
    assert dbscan1d(x, math.pi / 2, 3).tolist() == [-1, -1, -1, -1]


def test_a_shared_border_point_goes_where_the_caller_chooses():
    x = [0, 0, 0, 1, 2, 3, 4, 4, 4]
    assert dbscan1d(x, 1, 4)[4] == 0
    assert dbscan1d(x, 1, 4, border="noise")[4] == -1
    assert dbscan1d(x, 1, 4, border="all")[3:6].tolist() == [[0, -1], [0, 1], [1, -1]]


def test_values_outside_the_period_are_brought_onto_the_circle():
    assert dbscan1d([-1, 721, 180, -1e-20], 2, 3, period=360).tolist() == [0, 0, -1, 0]


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: rng.random(5000),
        lambda rng: 2.0 ** rng.integers(-1000, 1000, 5000),
        lambda rng: rng.uniform(-1, 1, 5000) * 1.7e308,
        lambda rng: rng.integers(0, 50, 5000) * 5e-324,
    ],
    ids=["even", "exponential", "huge", "subnormal"],
)
def test_any_spread_of_values_is_sorted_stably(make):
    values, clusterer = make(np.random.default_rng(0)), Dbscan1D()
    clusterer.cluster(values, 1.0, 1)
    assert (clusterer.members(0, len(values)) == np.argsort(values, kind="stable")).all()


def test_a_cluster_is_reclustered_in_place():
    angles = np.array([179.0, 90, 1, 91, 0, 178, 89])
    distances = np.array([1.0, 7, 5, 7, 1, 5, 7])
    clusterer = Dbscan1D()
    across_seam, upright = clusterer.cluster(angles, 2, 2, period=180)

    inner = clusterer.recluster(
        *across_seam, 0.1, 2, values=distances[clusterer.members(*across_seam)]
    )
    assert [set(clusterer.members(*r)) for r in inner] == [{0, 4}, {2, 5}]
    tighter = clusterer.recluster(*upright, 0.5, 1)
    assert [clusterer.members(*r).tolist() for r in tighter] == [[6], [1], [3]]


def test_one_clusterer_serves_inputs_of_any_size():
    clusterer = Dbscan1D()
    for count in (3, 500, 0, 40):
        assert clusterer.cluster(np.arange(count), 1, 2).tolist() == [[0, count]] * bool(count)


def test_the_callers_array_is_left_alone():
    values = np.array([3.0, 1.0, 2.0])
    dbscan1d(values, 1, 1)
    assert values.tolist() == [3, 1, 2]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"values": [1, math.nan, 2]}, r"values\[1\] is NaN"),
        ({"values": [math.nan]}, "NaN"),
        ({"values": [1, math.inf]}, "inf"),
        ({"values": [-math.inf, 1]}, "-inf"),
        ({"values": [[1, 2]]}, "shape"),
        ({"values": 1.0}, "shape"),
        ({"values": ["a"]}, "real numbers"),
        ({"eps": 0}, "eps"),
        ({"eps": math.nan}, "eps"),
        ({"min_points": 0}, "min_points"),
        ({"min_points": 2.5}, "min_points"),
        ({"period": 0}, "period"),
        ({"border": "last"}, "border"),
    ],
)
@pytest.mark.parametrize("function", [dbscan1d, Dbscan1D().cluster], ids=["labels", "ranges"])
def test_bad_arguments_are_named(function, change, cause):
    with pytest.raises(ValueError, match=cause):
        function(**{"values": [1.0], "eps": 1, "min_points": 1, **change})


def test_a_bad_range_is_refused():
    clusterer = Dbscan1D()
    clusterer.cluster([1, 2, 3], 1, 1)
    for start, stop in [(-1, 2), (2, 1), (0, 4), (0.5, 2)]:
        with pytest.raises(ValueError, match="not a range"):
            clusterer.recluster(start, stop, 1, 1)
    with pytest.raises(ValueError, match="3 members"):
        clusterer.recluster(0, 3, 1, 1, values=[1.0])


@pytest.mark.parametrize("count", [511, 512, 513, 1500])
@pytest.mark.parametrize("min_points", [1, 7, 600])
def test_long_input_in_which_about_half_the_points_are_core(count, min_points):
    values = np.random.default_rng(count).integers(0, count, count).astype(float)
    problem = values, min_points / 2, min_points, None
    assert as_sets(dbscan1d(*problem)) == by_definition(*problem, "first")
