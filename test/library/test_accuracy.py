"""The headline accuracy, on seeded scenes, and the covariance's honesty."""

from dataclasses import replace

import pytest

from angular_segmentation.simulation import SENSORS
from testbed import agreement
from testbed.trials import WALLS, WHITE, coverage, extractor, honesty, line_tallies, sensor_tally


def test_f1_for_every_sensor_and_plan():
    tallies = line_tallies(extractor(), 30, seed=7)
    assert tallies["all"].f1 >= 0.99
    assert {name: each.f1 for name, each in tallies.items() if each.f1 < 0.98} == {}


@pytest.mark.parametrize("beams", [180, 25_000])
def test_f1_at_both_ends_of_the_range_of_sensors(beams):
    assert sensor_tally(replace(SENSORS["tof_450"], beams=beams), 8, seed=8).f1 >= 0.98


@pytest.mark.parametrize("wall", WALLS)
@pytest.mark.parametrize(
    "sensor",
    [
        WHITE,
        replace(WHITE, noise=0.002),
        replace(WHITE, beams=3200, noise=0.02),
        replace(WHITE, noise=0.002, noise_per_m2=0.0005),
    ],
    ids=["10 mm", "2 mm", "20 mm and dense", "growing with range"],
)
def test_the_95_percent_ellipse_holds_the_true_line(wall, sensor):
    inside, too_large = honesty(WALLS[wall], sensor, 400)
    assert 0.90 <= inside <= 0.99
    assert too_large <= 4


@pytest.mark.parametrize("ripple", [0.003, 0.01])
def test_the_ellipse_grows_with_error_that_neighbours_share(ripple):
    assert coverage(WALLS["centred"], replace(WHITE, ripple=ripple), 300) >= 0.85


def test_consecutive_real_scans_agree_as_well_as_promised(data):
    found = [agreement.agreement(data / name) for name in agreement.LOGS]
    assert agreement.holds(found), found
