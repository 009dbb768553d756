"""What users of lidars have reported, each in the reported size and in others."""

from functools import partial

import pytest

from angular_segmentation.simulation import SENSORS
from testbed.cases import totals
from testbed.situations import SITUATIONS
from testbed.trials import sensor_tally

RUNS = 20
OTHER_SIZES = [
    ("glass", {"through": 0.5}),
    ("glass", {"through": 0.03}),
    ("glass", {"through": 0.25, "distance": 2.5, "step": 0.5}),
    ("glass", {"through": 0.4, "distance": 0.9, "step": 0.1}),
    ("merged_lidars", {"mount": 0.6 + 0.35j, "beams": 1440}),
    ("merged_lidars", {"mount": 0.3 - 0.25j, "beams": 720}),
    ("crop_rows", {"spacing": 0.2, "width": 0.9}),
    ("no_return_is_range_max", {"jitter": 0.02}),
    ("no_return_is_range_max", {"reported": 11.9, "range_max": 12.0, "jitter": 0.03}),
    ("no_return_is_range_max", {"reported": 8.0}),
    ("no_return_is_range_max", {"reported": 8.0, "jitter": 0.02}),
    ("sparse_bins", {"columns": 360, "beams": 1000}),
    ("sparse_bins", {"columns": 900, "beams": 1440}),
    ("sparse_bins", {"beams": 6283, "size": (6, 4)}),
    ("blind_sector", {"beams": 180}),
    ("blind_sector", {"beams": 720, "widest": 0.35}),
    ("doorway", {"width": 0.4}),
    ("doorway", {"width": 0.5, "wall_behind": False}),
    ("overlapping_turn", {"extra": 40}),
    ("depth_camera", {"distance": 2.0}),
    ("depth_camera", {"distance": 6.5}),
    ("dock_faces", {"distance": 0.6}),
    ("dock_faces", {"distance": 1.3}),
    ("dock_faces", {"sigma": 0.008}),
    ("dock_faces", {"outline": (0.08 - 0.15j, 0j, 0.08 + 0.15j)}),
    ("dock_faces", {"outline": (-0.25j, 0.08 - 0.15j, 0.08 + 0.15j, 0.25j)}),
    ("rounded_corners", {"window": 11}),
    ("rounded_corners", {"window": 41}),
]


@pytest.mark.parametrize(
    ("name", "sizes"), [*((name, {}) for name in SITUATIONS), *OTHER_SIZES], ids=str
)
def test_nine_in_ten_are_found_and_next_to_nothing_is_invented(name, sizes):
    found, required, false = totals(partial(SITUATIONS[name], **sizes), RUNS)
    assert found >= 0.9 * required
    assert false <= 0.1 * RUNS


def test_plans_half_as_large_with_their_shallow_recesses():
    assert sensor_tally(SENSORS["tof_450"], 25, seed=1, scale=0.5).f1 >= 0.97
