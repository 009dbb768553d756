"""Scenes that trip up line extractors, each with the right answer."""

from dataclasses import replace

import numpy as np
import pytest

from angular_segmentation import Scan
from angular_segmentation.simulation import Plan, Sensor
from testbed.scenes import (
    EXACT,
    FINE,
    NOISY,
    assert_ends,
    box,
    changed,
    look,
    path,
    segment,
    without,
)

WALL = (2, -1.5, 2, 1.5)
SENSORS = pytest.mark.parametrize("sensor", [EXACT, NOISY, FINE], ids=["exact", "noisy", "fine"])


@SENSORS
def test_a_room_is_four_walls_that_meet(sensor):
    assert_ends(segment(look(box(), sensor)).lines, box().walls, 0.01)


@SENSORS
def test_a_wall_with_every_other_beam_lost_is_one_segment(sensor):
    scan = without(look(Plan([WALL]), sensor), slice(0, None, 2))
    assert_ends(segment(scan).lines, WALL, 0.1)


@SENSORS
def test_a_wall_across_the_seam_is_one_segment(sensor):
    wall = (-2, 1.5, -2, -1.5)
    assert_ends(segment(look(Plan([wall]), sensor)).lines, wall, 0.05)


@pytest.mark.parametrize("max_gap", [0.0, 1.0, 5.0])
def test_the_ends_of_a_270_degree_scan_are_not_neighbours(max_gap):
    # The wall passes so close behind that the unseen part is no longer than a gap that is bridged.
    lines = segment(
        look(path((-0.07, 1), (-0.07, -1)), Sensor(1081, 270, 30.0)), max_gap=max_gap
    ).lines
    assert len(lines) == 2


@pytest.mark.parametrize("wall", [(2, -0.3, 2, 0.5), (-2, 0.5, -2, -0.3)], ids=["ahead", "behind"])
def test_a_lone_wall_shorter_than_max_gap_is_no_loop(wall):
    for seed in range(10):
        assert_ends(segment(look(Plan([wall]), seed=seed), max_gap=2.0).lines, wall, 0.04)


def test_ranges_above_range_max_make_no_lines():
    assert not segment(changed(look(box()), range_max=1.4)).lines


@SENSORS
def test_a_corner_with_every_seventh_beam_nan_ends_within_a_beam(sensor):
    plan = path((2, -1), (2, 2), (-1, 2))
    scan = without(look(plan, sensor), slice(1, None, 7), np.nan)  # the corner's own beam too
    beam = scan.angle_increment * (2**2 + 1**2) / 2  # its length along the wall, at the free ends
    assert_ends(segment(scan).lines, plan.walls, beam)


@SENSORS
@pytest.mark.parametrize("behind", [[], [(4, -3, 4, 3)]], ids=["nothing", "a wall"])
def test_a_doorway_parts_a_wall(sensor, behind):
    sides = [(2, -2, 2, -0.5), (2, 0.5, 2, 2)]
    seen = [(4, -1, 4, 1)] if behind else []
    assert_ends(segment(look(Plan(sides + behind), sensor)).lines, sides + seen, 0.06)


@pytest.mark.parametrize("max_gap", [0.0, 5.0])
def test_no_segment_spans_a_slit_that_one_beam_passed_through(max_gap):
    plan = Plan([(2, -2, 2, -0.02), (2, 0.02, 2, 2), (3, -1, 3, 1)])
    assert_ends(segment(look(plan), max_gap=max_gap).lines, plan.walls[:2], 0.06)


@SENSORS
def test_no_segment_spans_a_narrow_shallow_recess(sensor):
    plan = path((2, -2), (2, 0), (2.09, 0), (2.09, 0.3), (2, 0.3), (2, 2))
    assert_ends(segment(look(plan, sensor)).lines, [plan.walls[0], plan.walls[-1]], 0.06)


def test_a_far_wall_at_a_slant_is_whole_though_its_returns_are_a_metre_apart():
    lines = segment(look(path((35, 5), (20, 5)), replace(FINE, range_max=80.0))).lines
    assert_ends(lines, (35, 5, 20, 5), 1.0)


def test_no_corner_closes_an_opening_that_a_beam_passed_through():
    plan = path((2, -1), (2, 2), (-1, 2))
    scan = without(look(plan), slice(224, 227), 5.0)
    assert (len(segment(scan).lines), len(segment(scan).corners)) == (2, 0)
    assert len(segment(without(scan, slice(224, 227))).corners) == 1


@SENSORS
def test_a_leg_in_front_does_not_part_a_wall(sensor):
    assert_ends(segment(look(Plan([WALL], [(1, 0.1, 0.03)]), sensor)).lines, WALL, 0.05)


@pytest.mark.parametrize("degrees", [179.9, -179.9, 180, 90, -90, 0])
def test_a_noise_free_wall_on_or_near_an_axis(degrees):
    normal = np.exp(1j * np.radians(degrees))
    a, b = normal * (2 - 1j), normal * (2 + 1j)
    lines = segment(look(path((a.real, a.imag), (b.real, b.imag)), EXACT)).lines
    assert len(lines) == 1
    assert -np.pi < lines.angle[0] <= np.pi
    assert abs(np.exp(1j * lines.angle[0]) - normal) < 1e-5
    assert lines.radius[0] == pytest.approx(2, abs=1e-5)
    assert np.isfinite(lines.covariance).all()


@pytest.mark.parametrize("beams", [180, 360, 1440, 25_000])
def test_a_corridor_is_the_same_at_any_beam_spacing(beams):
    plan = box(-4, -0.8, 5, 1.2)
    assert_ends(segment(look(plan, replace(NOISY, beams=beams))).lines, plan.walls, 0.03)


@pytest.mark.parametrize("sensor", [NOISY, FINE], ids=["noisy", "fine"])
@pytest.mark.parametrize("seed", range(5))
def test_walls_ten_degrees_apart_are_told_apart(sensor, seed):
    plan = path((2, -2), (2, 0), (2 - 2 * np.tan(np.radians(10)), 2))
    result = segment(look(plan, sensor, seed))
    assert_ends(result.lines, plan.walls, 0.08)
    assert len(set(result.lines.family)) == 2


@pytest.mark.parametrize("sensor", [NOISY, FINE], ids=["noisy", "fine"])
@pytest.mark.parametrize("seed", range(5))
def test_parallel_walls_six_centimetres_apart_are_told_apart(sensor, seed):
    plan = Plan([(2, -2, 2, 0), (2.06, 0, 2.06, 2)])
    result = segment(look(plan, sensor, seed))
    assert_ends(result.lines, plan.walls, 0.08)
    assert len(set(result.lines.family)) == 1


@SENSORS
def test_a_wall_that_bows_by_three_centimetres_stays_whole(sensor):
    y = np.linspace(-2, 2, 41)
    plan = path(*np.column_stack([2.03 - 0.03 * (y / 2) ** 2, y]))
    assert_ends(segment(look(plan, sensor)).lines, (2.02, -2, 2.02, 2), 0.07)


@pytest.mark.parametrize("count", [5, 8, 12])
def test_mixed_pixels_behind_an_edge_make_no_line(count):
    scan = look(Plan([(1.5, -1.5, 1.5, 0), (3, 0, 3, 3)]), FINE)
    scan = without(scan, slice(720, 720 + count), np.linspace(1.5, 3, count + 2)[1:-1])
    np.testing.assert_allclose(segment(scan).lines.radius, [1.5, 3], atol=0.01)


def test_mixed_pixels_behind_a_leg_do_not_part_the_wall():
    blur = [1.75, 1.5, 1.25, 1.0, 1.0, 1.0, 1.25, 1.5, 1.75]
    scan = without(look(Plan([WALL]), FINE), slice(716, 725), blur)
    assert_ends(segment(scan).lines, WALL, 0.05)


def test_parallel_walls_share_a_family():
    lines = segment(look(box())).lines
    parallel = np.abs(np.sin(lines.angle[:, None] - lines.angle)) < 0.1
    assert (parallel == (lines.family[:, None] == lines.family)).all()


def test_min_length_and_min_points_drop_small_segments():
    scan = look(Plan([(2, -1, 2, 1), (-2, 0.3, -2, -0.3)]))
    assert sorted(segment(scan).lines.point_count) == [17, 53]
    assert list(segment(scan, min_length=0.7).lines.point_count) == [53]
    assert list(segment(scan, min_points=18).lines.point_count) == [53]
    assert len(segment(scan, min_points=17).lines) == 2


def test_max_gap_decides_what_is_bridged_where_no_beam_returned():
    scan = without(look(Plan([WALL])), slice(175, 186))  # 0.42 m between returns
    assert [len(segment(scan, max_gap=gap).lines) for gap in (0.0, 0.4, 0.45)] == [2, 2, 1]
    scan = without(look(Plan([WALL])), slice(180, 182))  # 0.1 m
    assert [len(segment(scan, max_gap=gap).lines) for gap in (0.0, 0.09)] == [1, 2]


def fence(gap, behind=True):
    """Ten boards of 0.15 m, and the whole of their line."""
    boards = [(2, y, 2, y + 0.15) for y in (np.arange(10) - 5) * (0.15 + gap)]
    return Plan(boards + behind * [(4, -6, 4, 6)]), (*boards[0][:2], *boards[-1][2:])


@pytest.mark.parametrize("behind", [True, False])
def test_max_opening_bridges_a_fence(behind):
    plan, whole = fence(0.45, behind)
    for max_opening, count in ((0.0, 0), (0.4, 0), (0.55, 1)):
        lines = segment(look(plan, FINE), max_opening=max_opening).lines
        near = np.abs(lines.radius - 2) < 0.1
        assert near.sum() == count
    assert [*lines.start[near][0], *lines.end[near][0]] == pytest.approx(whole, abs=0.03)


def test_a_fence_is_no_glass():
    assert (segment(look(fence(0.15)[0], FINE)).lines.radius > 3).all()


def test_max_opening_decides_whether_a_doorway_is_bridged():
    scan = look(Plan([(2, -2, 2, -0.4), (2, 0.4, 2, 2), (4, -3, 4, 3)]), FINE)
    found = [segment(scan, max_opening=width).lines.radius.round() for width in (0.0, 0.75, 0.9)]
    assert [sorted(each) for each in found] == [[2, 2, 4], [2, 2, 4], [2, 4]]


@pytest.mark.parametrize("depths", [(2, 2.2), (2, 4), (1.5, 2.5, 4)], ids=str)
def test_surfaces_that_take_turns_beam_by_beam_are_each_one_segment(depths):
    bearings = np.linspace(-0.6, 0.6, 600)
    depth = np.resize(depths, 600)
    ranges = depth / np.cos(bearings) + np.random.default_rng(0).normal(0, 0.005, 600)
    result = segment(Scan(ranges, -0.6, 1.2 / 599))
    assert sorted(result.lines.radius) == pytest.approx(depths, abs=0.005)
    assert (np.abs(result.lines.radius[result.labels] - depth) < 0.01).mean() > 0.98


def test_a_cage_of_mesh_and_the_room_behind_it_each_have_their_corners():
    cage, room = look(box(-1, -1.2, 1.4, 0.9), FINE), look(box(), FINE)
    result = segment(changed(cage, ranges=np.where(np.arange(1440) % 2, cage.ranges, room.ranges)))
    assert_ends(result.lines, box(-1, -1.2, 1.4, 0.9).walls + box().walls, 0.02)
    corners, lines = result.corners, result.lines
    assert len(corners) == 8
    np.testing.assert_allclose(lines.start[corners.segments[:, 1]], corners.position, atol=1e-9)


def test_a_recess_seen_at_a_slant_parts_a_wall_though_no_beam_reaches_its_back():
    plan = path((0.8, 0.4), (2, 0.4), (2, 0.5), (2.45, 0.5), (2.45, 0.4), (4, 0.4))
    assert len(segment(look(plan, FINE)).lines) == 2
    assert len(segment(look(plan, replace(NOISY, beams=720))).lines) == 2


@pytest.mark.parametrize(("height", "count"), [(0.035, 1), (0.06, 2)])
def test_a_step_in_a_wall_is_judged_alike_in_every_scan(height, count):
    plan = Plan([(1.2, -1.8, 1.2, 0.2), (1.2 + height, 0.2, 1.2 + height, 1.8)])
    sensor = replace(NOISY, beams=215, noise=0.003)
    assert {len(segment(look(plan, sensor, seed)).lines) for seed in range(40)} == {count}


def test_a_return_or_two_beyond_a_gap_do_not_lengthen_a_wall():
    scan = look(Plan([(2, -1, 2, 0.5), (2, 0.75, 2, 0.82)]))
    assert_ends(segment(scan).lines, (2, -1, 2, 0.5), 0.03)


def test_a_short_wall_counts_up_to_its_corner():
    scan = without(look(path((2, -1), (2, 2), (1.55, 2)), FINE), slice(900, 908))
    assert_ends(segment(scan).lines, [(2, -1, 2, 2), (2, 2, 1.55, 2)], 0.02)


def test_a_real_chamfer_is_a_wall():
    plan = path((2.5, -1), (2.5, 2.1), (2.1, 2.5), (-1, 2.5))
    assert_ends(segment(look(plan, replace(FINE, resolution=0.001))).lines, plan.walls, 0.03)


def test_range_noise_sets_the_tolerance():
    scan = look(Plan([(2, -2, 2, 0), (2.06, 0, 2.06, 2)]), FINE)
    assert [len(segment(scan, range_noise=noise).lines) for noise in (0.005, 0.05)] == [2, 1]


def test_range_limits_ignore_returns():
    scan = look(Plan([(0.5, -0.3, 0.5, 0.3), (-3, 1, -3, -1)]))
    assert segment(scan, min_range=1.0).lines.radius == pytest.approx([3], abs=0.01)
    assert segment(scan, max_range=1.0).lines.radius == pytest.approx([0.5], abs=0.01)
