"""`Parameters.paper()` against a plain reading of the paper's pseudocode."""

import dataclasses
import math

import numpy as np
import pytest

from angular_segmentation import Parameters, Scan, Segmenter
from angular_segmentation.simulation import PLANS, SENSORS, observe


def total_least_squares(points):
    """The line's angle in [0, pi)."""
    dx, dy = (points.mean(axis=0) - points).T
    return math.atan2(-2 * (dx * dy).sum(), (dy**2 - dx**2).sum()) / 2 % math.pi


def calculate_neighbourhood(x, eps, period):
    n = len(x)

    def near(i, j):
        gap = abs(x[i] - x[j % n])
        return min(gap, period - gap) <= eps if period else 0 <= j < n and gap <= eps

    lower, upper = list(range(n)), list(range(n))
    for i in range(n):
        while upper[i] - lower[i] < n - 1 and near(i, upper[i] + 1):
            upper[i] += 1
        while upper[i] - lower[i] < n - 1 and near(i, lower[i] - 1):
            lower[i] -= 1
    return lower, upper


def dbscan_1d(values, eps, min_points, period=None):
    """Each cluster's keys, for a dictionary of values."""
    keys = sorted(values, key=values.get)
    n, cluster_of, clusters = len(keys), {}, []
    lower, upper = calculate_neighbourhood([values[key] for key in keys], eps, period)
    core = [u - low + 1 >= min_points for low, u in zip(lower, upper, strict=True)]
    for p in range(n):
        if p in cluster_of or not core[p]:
            continue
        cluster_of[p] = len(clusters)
        for way, bounds in ((1, upper), (-1, lower)):
            i, bound = p + way, bounds[p]
            while way * i <= way * bound:
                if i % n not in cluster_of:
                    cluster_of[i % n] = len(clusters)
                    if core[i % n]:
                        bound = bounds[i % n] + i - i % n
                i += way
        clusters.append([keys[i] for i, c in cluster_of.items() if c == len(clusters)])
    return clusters


def angular_segmentation(points, closed, angle_eps, distance_eps, min_points):
    beams = np.flatnonzero(np.isfinite(points[:, 0]))
    middles = range(len(beams)) if closed else range(1, len(beams) - 1)
    theta = {
        beams[i]: total_least_squares(points[beams.take([i - 1, i, i + 1], mode="wrap")])
        for i in middles
    }
    final = []
    for family, cluster in enumerate(dbscan_1d(theta, angle_eps, min_points, math.pi)):
        doubled = 2 * np.array([theta[beam] for beam in cluster])
        mean = math.atan2(np.sin(doubled).sum(), np.cos(doubled).sum()) / 2 % math.pi
        distance = {beam: points[beam] @ (math.cos(mean), math.sin(mean)) for beam in cluster}
        final += [(family, sorted(c)) for c in dbscan_1d(distance, distance_eps, min_points)]
    return final


@pytest.mark.parametrize("plan", PLANS)
@pytest.mark.parametrize("sensor", ["xv11_360", "sick_361", "urg_681"])
@pytest.mark.parametrize("settings", [(math.radians(2), 0.01, 10), (0.02, 0.03, 4)])
def test_clusters_and_fits_are_the_papers(plan, sensor, settings):
    rng = np.random.default_rng(5)
    # Rounded ranges give exact ties, which two correct programs may round apart.
    lidar = dataclasses.replace(SENSORS[sensor], resolution=0.0)
    scan = observe(PLANS[plan](rng), lidar, rng).scan
    points = scan.points()
    expected = angular_segmentation(points, lidar.fov_deg == 360, *settings)

    result = Segmenter(Parameters.paper(*settings)).segment(scan)
    lines = result.lines
    found = [(f, np.flatnonzero(result.labels == k).tolist()) for k, f in enumerate(lines.family)]
    assert found == expected
    assert len(lines) or settings[2] == 10
    for k, (_, beams) in enumerate(expected):
        if len(beams) > 1:
            turn = lines.angle[k] - total_least_squares(points[beams])
            assert math.sin(turn) == pytest.approx(0, abs=1e-6)
        normal = (math.cos(lines.angle[k]), math.sin(lines.angle[k]))
        assert lines.radius[k] == pytest.approx(points[beams].mean(axis=0) @ normal)


def test_the_defaults_are_the_authors():
    assert Parameters.paper() == Parameters.paper(math.radians(2), 0.01, 10)


def test_collinear_walls_stay_one_cluster_only_in_the_paper():
    bearings = np.radians(np.arange(-50, 51))
    scan = Scan(
        np.where(abs(bearings) < 0.25, np.inf, 2 / np.cos(bearings)), bearings[0], np.radians(1)
    )
    assert len(Segmenter(Parameters.paper()).segment(scan).lines) == 1
    assert len(Segmenter().segment(scan).lines) == 2
