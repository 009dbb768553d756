"""Correcting scans for motion: the sweep's timing, the velocity, and their pitfalls."""

from dataclasses import astuple, replace
from functools import cache

import numpy as np
import pytest

from angular_segmentation import Scan, Segmenter, Tracker
from angular_segmentation.simulation import PLANS, SENSORS, Plan
from angular_segmentation.simulation.drives import SPINS, Spin, drive, steady, sweep, weave
from testbed.drives import STANDING, XV11, Score, follow, off_square, skew, stop_and_go
from testbed.scenes import box, changed, path
from testbed.scoring import Tally, ends

CORRIDOR = Plan([(-50, -1, 50, -1), (-50, 1.2, 50, 1.2)])


def steps(plan, route, seconds, spin=XV11):
    return list(drive(plan, spin, route, seconds, np.random.default_rng(3)))


@cache
def weaving(spin=XV11, haste=1.0):
    rng = np.random.default_rng(5)
    return steps(PLANS["room"](rng), weave(rng, haste), 5, spin)


def retimed(drive, factor):
    scans = [changed(s.scan, time_increment=factor * s.scan.time_increment) for s in drive]
    return [replace(step, scan=scan) for step, scan in zip(drive, scans, strict=True)]


def assert_corrected(drive, **settings):
    """To the noise of a standing sensor, in the last second."""
    tracker = Tracker(**settings)
    for step in drive:
        result = tracker.update(step.scan, step.stamp)
        if step.stamp > drive[-1].stamp - 1:
            assert skew(tracker._points(), step) < 0.02
    return result


def same(one, other):
    return all(map(np.array_equal, astuple(one), astuple(other)))


@pytest.mark.parametrize("name", SPINS)
@pytest.mark.parametrize("odometry", [True, False])
def test_segments_and_walls_stay_right_while_driving(name, odometry):
    score = Score().add(weaving(SPINS[name]), odometry, every=3)
    assert score.uncorrected.f1 < 0.8
    assert min(score.lines.f1, score.walls.f1) >= 0.97
    assert score.ids.kept >= 0.97


@pytest.mark.parametrize("order", ["forwards", "backwards"])
@pytest.mark.parametrize("stated", [1, 0.05, 0, 3, -1])
def test_the_sweep_is_found_whatever_the_message_says(order, stated):
    result = assert_corrected(retimed(weaving(replace(XV11, sweep=order)), stated))
    assert result.sweep == order
    assert result.sweep_time == pytest.approx(0.2, rel=0.03)


def test_the_sweep_of_a_sensor_that_publishes_every_other_turn():
    result = assert_corrected(retimed(weaving(Spin(SENSORS["tof_450"], 0.1))[::2], 0))
    assert result.sweep_time == pytest.approx(0.1, rel=0.15)


@pytest.mark.parametrize(
    ("spin", "velocity", "seconds"),
    [
        (replace(XV11, sweep="backwards"), (0, 0, 2.0), 3),
        (XV11, (0, 0, 3.0), 3),
        (XV11, (0.4, 0, 0), 3),
        (SPINS["urg_10hz"], (0, 0, 1.2), 5),
    ],
)
def test_the_sweep_is_found_in_steady_motion(spin, velocity, seconds):
    result = assert_corrected(steps(box(), steady((0, 0, 0), velocity), seconds, spin))
    assert result.velocity == pytest.approx(velocity, abs=0.1)


def test_a_message_that_runs_clockwise():
    def mirrored(step):
        scan = changed(step.scan, angle_min=np.pi, angle_increment=-step.scan.angle_increment)
        return replace(step, scan=scan, points=step.points * [1, -1])

    assert assert_corrected([mirrored(step) for step in weaving()]).sweep == "forwards"


@pytest.mark.parametrize("way", [1, -1])
def test_points_in_place_of_scans(way):
    drive = [replace(s, scan=s.scan.points()[::way], points=s.points[::way]) for s in weaving()]
    assert assert_corrected(drive).sweep == ("forwards" if way > 0 else "backwards")


def test_a_driver_that_writes_its_greatest_range_for_no_return():
    plan, tracker = path((-3, -1), (2, -1), (2, 3)), Tracker(sweep="forwards")
    for step in steps(plan, steady((-0.5, 0, 0), (0.4, 0, 0.5)), 2):
        scan = changed(step.scan, ranges=np.minimum(step.scan.ranges, 6))
        result = tracker.update(scan, step.stamp, circles=True)
    assert result.velocity == pytest.approx(step.velocity, abs=0.06)
    assert (len(result.walls), len(result.segmentation.circles)) == (2, 0)


@pytest.mark.parametrize("odometry", [True, False])
def test_a_simulator_that_takes_all_beams_at_once_is_not_corrected(odometry):
    drive, segmenter = weaving(replace(XV11, sweep="instant")), Segmenter()
    results = follow(drive, odometry)
    for step, result in zip(drive, results, strict=True):
        assert same(result.segmentation.lines, segmenter.segment(step.scan).lines)
    assert (result.sweep, result.sweep_time) == ("instant", 0)


def test_nothing_is_corrected_until_the_sweep_is_known():
    results = zip(weaving(), follow(weaving(), odometry=True), strict=True)
    early = [(step, result) for step, result in results if result.sweep == "unknown"]
    assert 2 <= len(early) <= 10
    for step, result in early:
        assert same(result.segmentation.lines, Segmenter().segment(step.scan).lines)


def test_the_sweep_can_be_told():
    step = retimed(weaving(), 0)[0]
    tracker = Tracker(sweep="forwards", sweep_time=0.2)
    result = tracker.update(step.scan, step.stamp, step.velocity)
    assert (result.velocity, result.velocity_source) == (step.velocity, "given")
    assert skew(tracker._points(), step) < 0.02 < skew(step.scan.points(), step)
    assert {result.sweep for result in follow(weaving(), sweep="instant")} == {"instant"}
    assert follow(weaving(), sweep_time=0.15)[-1].sweep_time == pytest.approx(0.15)


@pytest.mark.parametrize("order", ["forwards", "backwards"])
@pytest.mark.parametrize("rate", [1.2, -1.2])
def test_no_wall_is_doubled_or_bent_at_the_seam(order, rate):
    drive = steps(box(), steady((0, 0, 0), (0.1, 0, rate)), 3, replace(XV11, sweep=order))
    lines, walls = Tally(), Tally()
    for step, result in list(zip(drive, follow(drive, sweep=order), strict=True))[2:]:
        lines.add(step, ends(result.segmentation.lines))
        walls.add(step, ends(result.walls))
        assert off_square(result.segmentation.lines).max() < 2.5
    assert lines.precision == walls.precision == 1
    assert len(result.walls) == 4


def test_a_standing_sensor_keeps_its_segments():
    """Also with a known sweep, and wheels whose speed is noise."""
    drive = steps(PLANS["clutter"](np.random.default_rng(1)), STANDING, 4)
    for odometry in (True, False):
        results = follow(drive, odometry, sweep="forwards")
        for step, result in list(zip(drive, results, strict=True))[1:]:
            assert same(result.segmentation.lines, Segmenter().segment(step.scan).lines)
            assert result.velocity == pytest.approx((0, 0, 0), abs=0.07)


def test_sudden_starts_and_stops_leave_no_scan_worse():
    route = stop_and_go([(1, (0, 0, 0)), (1.3, (0, 0, 1.5)), (0.9, (0.5, 0, -1)), (1, (0, 0, 0))])
    tracker, worse = Tracker(sweep="forwards"), []
    for step in steps(box(), route, 4.4):
        tracker.update(step.scan, step.stamp)
        worse.append(skew(tracker._points(), step) - skew(step.scan.points(), step))
    assert max(worse) < 0.02 and np.mean(worse) < -0.1


@pytest.mark.parametrize("name", SPINS)
@pytest.mark.parametrize("speed", [0, 0.4])
def test_no_motion_is_invented_along_a_bare_corridor(name, speed):
    drive = steps(CORRIDOR, steady((0, 0, 0), (speed, 0, 0)), 3, SPINS[name])
    results = follow(drive, sweep=SPINS[name].sweep)
    assert np.abs([result.velocity for result in results]).max() < 0.05
    assert results[-1].walls.id.tolist() == [1, 2]


def test_odometry_is_believed_along_a_bare_corridor():
    drive = steps(CORRIDOR, steady((0, 0, 0), (0.8, 0, 0)), 3)
    results = follow(drive, odometry=True, sweep="forwards")
    assert [result.velocity for result in results] == [step.odometry for step in drive]


def test_no_turn_is_invented_in_a_round_room():
    corners = 2.5 * np.exp(1j * np.radians(np.arange(0, 360, 2)))
    room = path(*zip(corners.real, corners.imag, strict=True), closed=True)
    for x in (0.0, 1.0):
        results = follow(steps(room, steady((x, 0, 0), (0, 0, 0)), 3), sweep="forwards")
        assert np.abs([result.velocity for result in results]).max() < 0.05


@pytest.mark.parametrize("plan", [CORRIDOR, box()])
@pytest.mark.parametrize(("y", "radius"), [(0.6, 0.08), (0.6, 0.25), (0.93, 0.25)])
def test_a_person_walking_past_is_no_motion(plan, y, radius):
    rng, tracker = np.random.default_rng(0), Tracker(sweep="forwards")
    for stamp in np.arange(0, 6, 0.2):
        scene = Plan(plan.walls, [(0.5 * stamp - 1.5, y, radius)])
        result = tracker.update(sweep(scene, XV11, STANDING, stamp, rng).scan, stamp)
        assert result.velocity == pytest.approx((0, 0, 0), abs=0.05)


@pytest.mark.parametrize("wrong", [(1, 1, -1), (0, 0, 0), (2, 2, 2), (1e300, 1e300, 1e300)])
def test_odometry_at_odds_with_the_scans_gives_way_and_comes_back(wrong):
    tracker, sources = Tracker(sweep="forwards"), ""
    for k, step in enumerate(steps(box(), steady((0, 0, 0), (0.3, 0, 0.8)), 4)):
        velocity = np.multiply(step.odometry, wrong if 5 <= k < 12 else 1)
        sources += tracker.update(step.scan, step.stamp, velocity).velocity_source[0]
        assert skew(tracker._points(), step) < 0.04
    assert sources[:12] == 5 * "g" + 7 * "e" and sources.endswith("gggg")


def test_slipping_wheels_do_not_bend_a_standing_scan():
    tracker = Tracker(sweep="forwards")
    for k, step in enumerate(steps(box(), STANDING, 2)):
        result = tracker.update(step.scan, step.stamp, (0.4, 0, 0.5) if k else (0, 0, 0))
        assert same(result.segmentation.lines, Segmenter().segment(step.scan).lines)


def assert_steady(results, velocity=(0.2, 0, 0.6), tolerance=0.12):
    assert np.abs(np.subtract([r.velocity for r in results], velocity)).max() < tolerance
    assert all(result.walls.id.tolist() == results[0].walls.id.tolist() for result in results)


@cache
def circling():
    return steps(box(), steady((0, 0, 0), (0.2, 0, 0.6)), 7)


@pytest.mark.parametrize("delay", [0.0, 0.1, 0.2])
def test_a_repeated_scan(delay):
    tracker, results = Tracker(), []
    for k, step in enumerate(circling()):
        results.append(tracker.update(step.scan, step.stamp))
        if k % 4 == 3:
            results.append(tracker.update(step.scan, step.stamp + delay))
            assert same(results[-1].segmentation.lines, results[-2].segmentation.lines)
    assert_steady(results[15:])


@pytest.mark.parametrize("fault", ["jitter", "stall", "lost scans"])
def test_uneven_stamps_give_no_wild_velocity(fault):
    drive = list(circling())
    for k in range(14, len(drive)):
        late = {"jitter": 0.06 * np.sin(2.4 * k), "stall": -0.2 * (k % 5 == 0)}.get(fault, 0)
        drive[k] = replace(drive[k], stamp=drive[k].stamp + late)
    if fault == "lost scans":
        del drive[25:28], drive[18]
    assert_steady(follow(drive)[12:])


def test_a_driver_that_leaves_out_turns_and_stamps_evenly():
    kept = [step for k, step in enumerate(circling()) if k % 6 != 5]
    results = follow([replace(step, stamp=0.24 * k) for k, step in enumerate(kept)])
    assert_steady(results[12:])


def test_stamps_that_never_move_give_walls_but_no_velocity():
    results = follow([replace(step, stamp=0.0) for step in circling()])
    assert {result.velocity_source for result in results} == {"none"}
    assert results[-1].walls.seen.sum() >= 4


@pytest.mark.parametrize("jump", [-7.0, 1e3, 1e300])
def test_tracking_starts_afresh_when_stamps_go_back_or_jump(jump):
    tracker = Tracker()
    before = [tracker.update(step.scan, step.stamp) for step in circling()][-1]
    after = tracker.update(circling()[0].scan, 7 + jump)
    assert (after.velocity, after.velocity_source) == ((0, 0, 0), "none")
    assert after.sweep == "forwards" and after.walls.id.min() > before.walls.id.max()


def test_a_sensor_that_is_carried_elsewhere():
    elsewhere = steps(PLANS["polygon"](np.random.default_rng(2)), STANDING, 2)
    drive = circling()[:15] + [replace(step, stamp=step.stamp + 3) for step in elsewhere]
    results, walls = follow(drive), Tally()
    assert np.abs([result.velocity for result in results]).max() < 1
    walls.add(drive[-1], ends(results[-1].walls))
    assert walls.f1 == 1


def test_reset_forgets_the_sweep_but_gives_no_id_again():
    tracker = Tracker()
    before = [tracker.update(step.scan, step.stamp) for step in circling()][-1]
    tracker.reset()
    after = tracker.update(circling()[-1].scan, 7.0)
    assert after.sweep == "unknown" and after.walls.id.min() > before.walls.id.max()


@pytest.mark.parametrize(
    ("bad", "name"),
    [
        *(({"stamp": value}, "stamp") for value in (np.nan, np.inf, None, "soon")),
        *(({"velocity": v}, "velocity") for v in [(0, np.nan, 0), (0, 0, np.inf), (1, 2), 1, "up"]),
        ({"scan": np.zeros((4, 3))}, "points"),
    ],
)
def test_a_bad_argument_is_named_and_changes_nothing(bad, name):
    tracker, drive = Tracker(), circling()[:10]
    for step, expected in zip(drive, follow(drive), strict=True):
        with pytest.raises(ValueError, match=name):
            tracker.update(**{"scan": Scan([1, 2], 0, 1), "stamp": 99.0} | bad)
        result = tracker.update(step.scan, step.stamp)
        assert result.velocity == expected.velocity and same(result.walls, expected.walls)


@pytest.mark.parametrize(
    "bad", [{"sweep": "up"}, {"sweep_time": -1}, {"sweep_time": np.nan}, {"parameters": {}}]
)
def test_a_bad_setting_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Tracker(**bad)
