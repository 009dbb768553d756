"""Scans as real drivers publish them, through the node."""

import math
import time

import numpy as np
import pytest
from rclpy.serialization import serialize_message

from angular_segmentation import Parameters, Scan, Segmenter
from angular_segmentation.simulation import SENSORS, observations
from testbed.ros.feed import SEGMENTATION, Feed, assert_same_lines, to_message, to_scan

from .scenes import ROOM as WALLS
from .scenes import assert_sees_the_room, look

ROOM = to_scan(look())


@pytest.fixture
def node(ros):
    return ros.start(*SEGMENTATION)


@pytest.fixture
def feed(ros, node):
    return Feed(ros).connect()


def test_the_answer_is_the_librarys_on_every_sensor(feed):
    for sensor in SENSORS:
        for seen in observations("clutter", sensor, count=3, seed=0):
            message = to_message(seen.scan)
            result = Segmenter().segment(to_scan(message))
            assert len(result.lines)
            assert_same_lines(feed.lines(message), result)


def test_a_negative_increment_gives_the_same_lines(feed):
    forward = to_message(ROOM)
    backward = to_message(Scan(ROOM.ranges[::-1], forward.angle_max, -ROOM.angle_increment))
    ends = [
        [(*s.start, *s.end) for s in sorted(feed.lines(m).line_segments, key=lambda s: s.radius)]
        for m in (forward, backward)
    ]
    assert len(ends[0]) == 4
    np.testing.assert_allclose(*ends, atol=0.005)


def test_angle_max_is_unused(feed):
    expected = feed.lines(to_message(ROOM))
    assert_sees_the_room(expected)
    for angle_max in (math.pi, 0.0, -7.0, math.nan):
        assert feed.lines(to_message(ROOM, angle_max=angle_max)) == expected


def test_a_range_max_of_zero_is_no_limit(feed):
    assert_sees_the_room(feed.lines(to_message(ROOM, range_max=0.0)))


def test_max_opening_bridges_what_the_default_keeps_open(feed, node):
    scan = look([(2, -1.5, 2, 0), (2, 0.9, 2, 2.5), *WALLS[1:], (4, -1, 4, 2.5)])

    def on_the_doors_wall(answer):
        return sum(abs(s.radius - 2) + abs(s.angle) < 0.03 for s in answer.line_segments)

    assert on_the_doors_wall(feed.lines(scan)) == 2
    assert node.set(max_opening=1.2).successful
    scan.header.stamp.sec += 1
    answer = feed.lines(scan)
    assert on_the_doors_wall(answer) == 1
    assert_same_lines(answer, Segmenter(Parameters(max_opening=1.2)).segment(to_scan(scan)))


def test_a_frame_id_that_is_not_text_ends_nothing(feed):
    data = serialize_message(to_message(ROOM, frame_id="l?ser")).replace(b"l?ser", b"l\xe4ser")
    answer = feed.ask(data)["line_segments"]
    assert answer.header.frame_id == "l\ufffdser"
    assert_sees_the_room(answer)


def test_the_beam_count_may_change_with_every_message(feed):
    for beams in (450, 181, 3200, 214, 217, 25_000, 360):
        answer = feed.lines(look(beams=beams))
        assert len(answer.labels) == beams
        assert_sees_the_room(answer)


def test_a_scan_that_repeats_its_first_beam_is_closed(feed):
    answer = feed.lines(to_message(ROOM, ranges=[*ROOM.ranges, ROOM.ranges[0]]))
    assert_sees_the_room(answer)
    assert answer.labels[1] == answer.labels[-2] >= 0


def test_special_ranges_are_ignored_without_a_warning(feed, node):
    ranges = np.array(ROOM.ranges)
    ranges[::12] = np.resize([np.nan, np.inf, -np.inf, 0.0, -1.0], 30)
    answer = feed.lines(to_message(ROOM, ranges=ranges, range_min=0.0))
    assert_sees_the_room(answer)
    assert set(answer.labels[::12]) == {-1}
    assert "Refused" not in node.log
    assert "Warning" not in node.log


def test_a_scan_with_nothing_in_it_gets_an_empty_list(feed):
    for ranges, increment in [([], 0.0), ([1.0], math.nan), ([1.0], 0.1), ([np.inf] * 360, 0.01)]:
        answer = feed.lines(to_message(ROOM, ranges=ranges, angle_increment=increment))
        assert not answer.line_segments
        assert list(answer.labels) == [-1] * len(ranges)


def test_a_bad_increment_gets_a_throttled_warning_and_the_next_scan_works(feed, node):
    began = time.monotonic()
    for count, increment in enumerate([0.0, math.nan, math.inf], 1):
        feed.publisher.publish(to_message(ROOM, angle_increment=increment))
        node.diagnosis(where=lambda _, values, n=count: values["Scans refused"] == str(n))
        assert_sees_the_room(feed.lines(to_message(ROOM, stamp=count)))
    assert "Refused a scan: angle_increment must be" in node.log
    assert node.log.count("Refused a scan") <= 1 + (time.monotonic() - began) / 10
