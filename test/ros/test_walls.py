"""The node on a moving robot: correction, walls, odometry and frames."""

import time

import numpy as np
import pytest
from nav_msgs.msg import Odometry

from angular_segmentation import Segmenter, Tracker
from angular_segmentation.simulation import Plan
from angular_segmentation.simulation.drives import SPINS, drive, steady, weave
from testbed.ros.feed import (
    SEGMENTATION,
    Feed,
    assert_rows_equal,
    assert_same_lines,
    publish_mounts,
    to_message,
    to_odometry,
    to_scan,
)

from .scenes import PILLAR, ROOM, look

BASE_VELOCITY = (0.3, 0.0, 0.8)
# The sensor's x + iy and heading on the base, and whether it is upside down.
MOUNTS = {
    "backwards": (-0.1, np.pi, False),
    "off_centre": (0.3 + 0.2j, 0.7, False),
    "upside_down": (0.25 - 0.1j, 0.4, True),
}


def scans_of(steps, frame_id="laser"):
    return [to_message(step.scan, round(step.stamp * 1e9), frame_id) for step in steps]


def weaving(seconds):
    rng = np.random.default_rng(0)
    return list(drive(Plan(ROOM, [PILLAR]), SPINS["backwards_8hz"], weave(rng), seconds, rng))


def update(tracker, scan, **extras):
    stamp = scan.header.stamp
    return tracker.update(to_scan(scan), stamp.sec + stamp.nanosec / 1e9, **extras)


def assert_same_walls(answer, walls):
    assert_rows_equal([wall.segment for wall in answer.walls], walls)
    for name in ("id", "start_kind", "end_kind", "seen"):
        assert [getattr(wall, name) for wall in answer.walls] == list(getattr(walls, name))


def assert_on_the_room(answer, base=(0.0, 0.0, 0.0)):
    """Assert that the walls are ROOM's, front inwards, in a frame that has this pose in it."""
    assert len(answer.walls) == 4
    corners = np.array(ROOM, float).view(complex)
    for each in (wall.segment for wall in answer.walls):
        ends = np.array([complex(*each.start), complex(*each.end)])
        assert (ends * np.exp(-1j * each.angle)).real == pytest.approx(each.radius, abs=1e-4)
        ends = ends * np.exp(1j * base[2]) + complex(*base[:2])
        ways = np.exp(-1j * np.angle(corners[:, 1:] - corners[:, :1]))
        along = (ends - corners[:, :1]) * ways
        nearest = along[np.abs(along.imag).max(axis=1).argmin()]
        assert np.abs(nearest.imag).max() < 0.04
        assert nearest[1].real > nearest[0].real + 2


def connect_odometry(ros, node, feed):
    wheels = ros.node.create_publisher(Odometry, "/odom", 10)
    stale = to_odometry((0, 0, 0), -(10**11), child="nowhere")
    timer = ros.node.create_timer(
        0.1, lambda: (wheels.publish(stale), feed.publisher.publish(look()))
    )
    node.diagnosis(where=lambda _, values: "Odometry unused" in values)
    timer.cancel()
    feed.connect()
    return wheels


def test_with_scans_alone_the_answers_are_the_trackers(ros):
    node = ros.start(*SEGMENTATION)
    feed = Feed(ros, ["line_segments", "circles", "corners", "walls"]).connect()
    tracker, scans = Tracker(), scans_of(weaving(7))
    for scan in scans[:-2]:
        answers, tracked = feed.ask(scan), update(tracker, scan, circles=True, corners=True)
        assert all(answer.header == scan.header for answer in answers.values())
        assert_same_lines(answers["line_segments"], tracked.segmentation)
        assert_rows_equal(answers["circles"].circles, tracked.segmentation.circles)
        assert_rows_equal(answers["corners"].corners, tracked.segmentation.corners)
        assert_same_walls(answers["walls"], tracked.walls)
    assert len(tracked.walls) >= 4
    _, _, values = node.diagnosis()
    assert (values["Velocity"], values["Sweep"]) == ("estimated from the scans", "backwards")
    assert float(values["Sweep time (s)"]) == pytest.approx(0.125, rel=0.25)
    assert "Odometry unused" not in values

    assert node.set(deskew=False).successful
    for scan in scans[-2:]:
        answers, tracked = feed.ask(scan), update(tracker, scan)
        alone = Segmenter().segment(to_scan(scan))
        assert not np.array_equal(alone.lines.angle, tracked.segmentation.lines.angle)
        assert_same_lines(answers["line_segments"], alone)
        assert_same_walls(answers["walls"], tracked.walls)


def test_the_sweep_can_be_given(ros):
    node = ros.start(*SEGMENTATION, {"sweep": "forwards", "sweep_time": 0.05})
    feed, tracker = Feed(ros).connect(), Tracker(sweep="forwards", sweep_time=0.05)
    for scan in scans_of(weaving(1)):
        assert_same_lines(feed.lines(scan), update(tracker, scan).segmentation)
    _, _, values = node.diagnosis()
    assert (values["Sweep"], values["Sweep time (s)"]) == ("forwards", "0.050")


def test_odometry_is_moved_to_the_sensor_and_walls_to_the_target_frame(ros):
    # Before the node starts, and through a plate that is shifted and turned.
    plate = 0.1 + 0.1j, 1j
    publish_mounts(ros, ("base_link", "plate", (0.1, 0.1, 0.2), (0, 0, 1, 1)))
    for frame, (at, heading, upside_down) in MOUNTS.items():
        at, half = (at - plate[0]) / plate[1], np.exp(0.5j * heading) / np.sqrt(plate[1])
        turn = (half.real, half.imag, 0, 0) if upside_down else (0, 0, half.imag, half.real)
        publish_mounts(ros, ("plate", frame, (at.real, at.imag, 0.1), turn))
    node = ros.start(*SEGMENTATION, {"sweep": "forwards", "target_frame": "base_link"})
    feed, base = Feed(ros, ["line_segments"]).connect(), steady((0, 0, 0), BASE_VELOCITY)
    wheels = connect_odometry(ros, node, feed)
    feed = Feed(ros, ["walls"])

    for frame, (at, heading, upside_down) in MOUNTS.items():
        sign = -1 if upside_down else 1  # Such a sensor sees the world in a mirror.

        def sensor(times, at=at, heading=heading, sign=sign):
            x, y, turned = base(times)
            origin = x + 1j * y + at * np.exp(1j * turned)
            return origin.real, sign * origin.imag, sign * (turned + heading)

        assert node.set(target_frame="base_link").successful
        feed.connect(frame)
        plan, rng = Plan(list(np.multiply(ROOM, (1, sign, 1, sign)))), np.random.default_rng(0)
        steps = list(drive(plan, SPINS["xv11_5hz"], sensor, 2.4, rng))
        for step, scan in zip(steps, scans_of(steps, frame), strict=True):
            pose = base(np.float64(step.stamp))
            wheels.publish(to_odometry(BASE_VELOCITY, round(step.stamp * 1e9), pose))
            if step is steps[-1]:
                assert node.set(target_frame="odom").successful
            answer = feed.ask(scan)["walls"]
            assert answer.header.stamp == scan.header.stamp
            if step is steps[-2]:
                assert answer.header.frame_id == "base_link"
                assert_on_the_room(answer, pose)
        assert answer.header.frame_id == "odom"
        assert_on_the_room(answer)
        assert node.diagnosis()[2]["Velocity"] == "odometry"


def test_odometry_that_is_late_wrong_or_unmounted_gives_way_to_the_estimate(ros):
    node = ros.start(*SEGMENTATION, {"sweep": "forwards"})
    feed = Feed(ros, ["walls"]).connect()
    wheels, rng = connect_odometry(ros, node, feed), np.random.default_rng(0)
    steps = drive(Plan(ROOM), SPINS["xv11_5hz"], steady((0, 0, 0), BASE_VELOCITY), 99, rng)
    for velocity, delay, child, reason in [
        (BASE_VELOCITY, 0, "laser", None),
        ((np.nan, 0, 0), 0, "laser", "s before the scan's"),
        (BASE_VELOCITY, 1, "laser", "its last stamp is 1.00 s before the scan's"),
        ((-0.3, 0, -0.8), 0, "laser", "at odds with the scans"),
        (BASE_VELOCITY, 0, "base_link", "/tf_static does not join 'laser' to 'base_link'"),
    ]:
        for _, step in zip(range(8), steps, strict=False):
            wheels.publish(to_odometry(velocity, round((step.stamp - delay) * 1e9), child=child))
            answer = feed.ask(*scans_of([step]))["walls"]
        assert_on_the_room(answer, step.pose)
        _, _, values = node.diagnosis()
        assert values["Velocity"] == ("estimated from the scans" if reason else "odometry")
        assert reason in values["Odometry unused"] if reason else "Odometry unused" not in values
    assert "Ignored on odom: the odometry's twist must be finite" in node.log


def test_an_unknown_target_frame_gets_a_warning_and_no_walls(ros):
    node, began = ros.start(*SEGMENTATION, {"target_frame": "base_link"}), time.monotonic()
    assert node.set(scan_timeout=600).successful
    walls, feed = Feed(ros, ["walls", "wall_markers"]), Feed(ros).connect()
    for turn in range(10):
        feed.lines(look(stamp=turn * 10**8))
    timer = ros.node.create_timer(0.1, lambda: feed.publisher.publish(look(stamp=10**9)))
    level, message, _ = node.diagnosis("No walls in target_frame 'base_link'")
    assert level == 1
    assert "joins 'laser' to 'base_link'" in message
    assert 1 <= node.log.count("No walls in target_frame") <= 1 + (time.monotonic() - began) / 10
    assert not any(walls.inboxes.values())

    publish_mounts(ros, ("base_link", "laser", (1, 0, 0), (0, 0, 0, 1)))
    assert node.diagnosis("Receiving scans")[0] == 0
    timer.cancel()
    assert b"base_link" in walls.receive()["walls"]


def test_fresh_starts_forget_the_walls_and_give_no_id_again(ros):
    node = ros.start(*SEGMENTATION)
    feed, given, clock = Feed(ros, ["walls"]).connect(), set(), iter(range(100, 999))

    def stand(frame_id="laser"):
        scans = (look(stamp=next(clock) * 10**8, frame_id=frame_id) for _ in range(6))
        return {wall.id for wall in [feed.ask(scan) for scan in scans][-1]["walls"].walls}

    def assert_all_new(ids):
        assert len(ids) == 4
        assert not ids & given
        given.update(ids)

    assert_all_new(stand())
    assert node.set(marker_width=0.1).successful
    assert stand() == given
    clock = iter(range(999))  # The bag loops.
    assert_all_new(stand())
    assert_all_new(stand("other"))
    assert node.set(min_length=0.5).successful
    assert_all_new(stand("other"))
    assert node.change_state("deactivate")
    assert node.change_state("activate")
    feed.connect("other", next(clock) * 10**8)
    assert_all_new(stand("other"))
