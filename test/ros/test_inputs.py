"""Clouds, echoes and large messages, through the node."""

import time

import numpy as np
import pytest
from rclpy.qos import ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import MultiEchoLaserScan, PointCloud2

from testbed.ros.chain import own_transports
from testbed.ros.feed import SEGMENTATION, Feed, to_cloud, to_echoes, to_scan

from .scenes import assert_sees_the_room, look

EITHER_QOS = pytest.mark.parametrize(
    "qos", [10, qos_profile_sensor_data], ids=["reliable", "best effort"]
)


def planar(beams=360):
    return np.column_stack([to_scan(look(beams=beams)).points(), np.zeros(beams)])


def spinning_3d(rings, columns):
    """The room, with a floor 0.4 m below a lidar whose rings span 30 degrees."""
    flat, slopes = planar(columns), np.tan(np.radians(np.linspace(-15, 15, rings)))
    heights = slopes[:, None, None] * np.hypot(*flat.T[:2])[:, None]
    points = flat + heights * (0, 0, 1)
    return (points * -0.4 / np.minimum(heights, -0.4)).reshape(-1, 3)


def assert_labels_are_of_the_points(answer, points):
    labels = np.array(answer.labels)
    assert len(labels) == len(points)
    for row, each in enumerate(answer.line_segments):
        members = points[labels == row, :2]
        assert len(members) > 20
        assert np.abs(members @ (np.cos(each.angle), np.sin(each.angle)) - each.radius).max() < 0.05


def clouds(ros, topics=("line_segments",), qos=10):
    return Feed(ros, topics, qos=qos, scan="cloud", kind=PointCloud2)


def test_clouds_of_every_kind_get_a_label_for_each_point(ros):
    node = ros.start(*SEGMENTATION, {"marker_points": "segment"})
    feed = clouds(ros, ["line_segments", "walls", "line_markers"]).connect()
    shuffled = np.random.default_rng(0).permutation(planar())
    for turn in range(6):
        answers = feed.ask(to_cloud(shuffled, turn * 10**8))
    assert_sees_the_room(answers["line_segments"])
    assert_labels_are_of_the_points(answers["line_segments"], shuffled)
    assert len(answers["walls"].walls) == 4

    points = spinning_3d(16, 720)
    answer = feed.lines(to_cloud(points))
    assert_sees_the_room(answer)
    assert_labels_are_of_the_points(answer, points)
    assert node.set(min_height=0.1, max_height=0.3).successful
    heights = points[np.array(feed.lines(to_cloud(points)).labels) >= 0, 2]
    assert 0.1 <= heights.min() < heights.max() <= 0.3
    assert node.diagnosis()[2]["Topic"] == "/cloud"

    assert node.set(min_height=0, max_height=0).successful
    x, y, z = points[points[:, 0] > 1.5 * np.abs(points[:, 1])].T
    answers = feed.ask(to_cloud(np.column_stack([-y, -z, x]), frame_id="camera_optical_frame"))
    assert answers["line_segments"].header.frame_id == "camera_frame"
    (wall,) = answers["line_segments"].line_segments
    assert (wall.radius, wall.angle) == pytest.approx((2, 0), abs=0.02)


def test_droplets_in_the_first_echo_break_no_wall(ros):
    node = ros.start(*SEGMENTATION, ros_args=["-r", "echoes:=raw"])
    feed, scan = Feed(ros, scan="raw", kind=MultiEchoLaserScan).connect(), look()
    beams = [[0.7, r] if beam % 40 < 15 else [r] for beam, r in enumerate(scan.ranges)]
    assert feed.lines(to_echoes(scan, beams)) == feed.lines(
        to_echoes(scan, [b[-1:] for b in beams])
    )
    assert_sees_the_room(feed.lines(to_echoes(scan, beams)))
    assert node.diagnosis()[2]["Topic"] == "/raw"


def test_a_bad_message_gets_a_throttled_warning_and_the_next_works(ros):
    node, began = ros.start(*SEGMENTATION, {"scan_timeout": 600}), time.monotonic()
    feed = clouds(ros).connect()
    short, nameless, huge = (to_cloud(planar()) for _ in range(3))
    short.data, nameless.fields, huge.height = short.data[:100], [], 2**31
    for message, reason in [(short, "bytes of data"), (nameless, "x and y"), (huge, "at most")]:
        feed.publisher.publish(message)
        assert node.diagnosis(reason)[0] == 1
        assert_sees_the_room(feed.lines(to_cloud(planar())))
    assert 1 <= node.log.count("Refused a cloud: ") <= 1 + (time.monotonic() - began) / 10


def test_scans_go_before_clouds_unless_they_stop_or_the_input_is_set(ros):
    cloud, scans = clouds(ros), Feed(ros, [])
    node = ros.start(*SEGMENTATION, {"scan_timeout": 600})
    scans.inboxes = cloud.inboxes
    ros.until(cloud.publisher.get_subscription_count, "the node to offer both")
    node.diagnosis("Waiting for a scan")
    cloud.publisher.publish(to_cloud(planar()))
    assert node.diagnosis()[2]["Scans received"] == "0"
    assert_sees_the_room(scans.connect().lines(look()))
    ros.until(lambda: not cloud.publisher.get_subscription_count(), "the clouds to be left alone")

    assert node.set(scan_timeout=0.1).successful
    assert_sees_the_room(cloud.connect().lines(to_cloud(planar())))
    assert node.set(scan_timeout=600).successful
    assert_sees_the_room(scans.connect().lines(look()))

    assert node.set(input="cloud").successful
    ros.until(lambda: not scans.publisher.get_subscription_count(), "the scans to be left alone")
    assert_sees_the_room(cloud.connect().lines(to_cloud(planar())))


def reliabilities(ros, topic):
    return [
        each.qos_profile.reliability for each in ros.node.get_subscriptions_info_by_topic(topic)
    ]


def has_room_for(size):
    with open("/proc/sys/net/core/rmem_max") as limit:
        return int(limit.read()) >= size


@EITHER_QOS
def test_large_messages_arrive_over_udp(ros, qos):
    ros.start(*SEGMENTATION, env=own_transports(ros))
    feed, points = clouds(ros, qos=qos).connect(), spinning_3d(128, 2048)  # 4 MB
    if qos != 10 and not has_room_for(points.size * 4):  # The docs say so.
        points = spinning_3d(16, 1024)
    cloud = to_cloud(points)
    if qos == 10:
        ros.until(lambda: ReliabilityPolicy.RELIABLE in reliabilities(ros, "/cloud"), "the change")
    for cloud.header.stamp.sec in range(4):
        answer = feed.lines(cloud)
    assert_sees_the_room(answer)
    assert_labels_are_of_the_points(answer, points)

    scans, scan = Feed(ros, [], qos=qos), look(beams=40_000)
    scans.inboxes, scan.intensities = feed.inboxes, scan.ranges
    scans.connect()
    for scan.header.stamp.sec in range(20):
        answer = scans.lines(scan)
    assert_sees_the_room(answer)


def test_large_messages_are_taken_reliably_while_every_publisher_offers_that(ros):
    ros.start(*SEGMENTATION)
    feed, scan = Feed(ros).connect(), look(beams=20_000)
    assert reliabilities(ros, "/scan") == [ReliabilityPolicy.BEST_EFFORT]

    def answers_once_each_until(reliability):
        def settled():
            scan.header.stamp.sec += 1
            feed.lines(scan)  # Fails on a scan that is lost, or answered twice.
            return ros.poll(lambda: reliabilities(ros, "/scan") == [reliability], 0.2)

        ros.until(settled, f"the subscription to be {reliability.name}")

    answers_once_each_until(ReliabilityPolicy.RELIABLE)
    other = Feed(ros, [], qos=qos_profile_sensor_data)
    answers_once_each_until(ReliabilityPolicy.BEST_EFFORT)
    other.inboxes = feed.inboxes
    assert_sees_the_room(other.connect().lines(look()))
