"""The Tracker on real bags. Each driver has its own ways."""

import numpy as np
import pytest

from angular_segmentation import Tracker
from testbed.drives import STANDING_BAGS, TURNING_BAGS, scans_of, standing, turning


@pytest.mark.parametrize("name", TURNING_BAGS)
def test_rooms_are_squarer_in_turns(data, name):
    before, after, sweep = turning(scans_of(data / name))
    assert sweep == "backwards" and after < 0.75 * before


@pytest.mark.parametrize("name", STANDING_BAGS)
def test_a_standing_sensor_keeps_its_ids(data, name):
    ids, walls, lines = standing(scans_of(data / name))
    assert ids.kept >= 0.99
    assert walls.explained >= lines.explained - 0.02 and walls.see_through <= 0.01


@pytest.mark.parametrize(
    ("name", "sweep", "seconds"),
    [
        ("lds01.bag", "backwards", 0.2),  # its time_increment is 20 times too small
        ("neato.db3", "forwards", 0.2),  # it is polled every 0.24 s
        ("hokuyo_urg.bag", "forwards", 0.067),
    ],
)
def test_the_sweep_is_found_and_no_velocity_is_wild(data, name, sweep, seconds):
    tracker = Tracker()
    results = [tracker.update(*each) for each in scans_of(data / "bags" / name)]
    assert {result.sweep for result in results} == {"unknown", sweep}
    assert results[-1].sweep_time == pytest.approx(seconds, rel=0.05)
    assert (np.abs([result.velocity for result in results]).max(axis=0) < [0.6, 0.6, 1.8]).all()
