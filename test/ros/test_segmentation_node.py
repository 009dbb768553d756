"""The segmentation node as a process: topics, headers, parameters and lifecycle."""

import os
import signal
import sys

import pytest
from lifecycle_msgs.msg import Transition
from rclpy.qos import qos_profile_sensor_data

from angular_segmentation import Parameters, Segmenter
from angular_segmentation.node_settings import SEGMENTATION_SETTINGS
from angular_segmentation.parameters import describe
from testbed.ros.feed import (
    OUTPUTS,
    SEGMENTATION,
    Feed,
    assert_rows_equal,
    assert_same_lines,
    to_scan,
)
from testbed.ros.harness import ROOT

from .declarations import check_config, check_table
from .scenes import PILLAR, assert_sees_the_room, look


def test_the_parameter_file_and_the_docs_follow_the_declarations():
    check_config("config/segmentation.yaml", *SEGMENTATION_SETTINGS)
    check_table("docs/node.md", *SEGMENTATION_SETTINGS)


@pytest.mark.parametrize("qos", [10, qos_profile_sensor_data], ids=["reliable", "best effort"])
def test_either_kind_of_publisher_works(ros, qos):
    ros.start(*SEGMENTATION)
    assert_sees_the_room(Feed(ros, qos=qos).connect().lines(look()))


def test_each_scan_gets_one_answer_on_each_topic_with_its_header(ros):
    # Simulated time with no clock, and stamps that go back, as when a bag loops.
    node = ros.start(*SEGMENTATION, {"use_sim_time": True})
    feed = Feed(ros, OUTPUTS).connect()
    for stamp, frame_id in [(123_456_000_000, "foo"), (5, "läser/1"), (5, ""), (0, "=a b")]:
        scan = look(stamp=stamp, frame_id=frame_id)
        for topic, answer in feed.ask(scan).items():
            stamped = answer.markers if topic.endswith("markers") else [answer]
            assert stamped
            assert all(each.header == scan.header for each in stamped)
    node.diagnosis("No scans on /scan")
    assert not any(feed.inboxes.values())


def test_circles_and_corners_are_the_librarys(ros):
    ros.start(*SEGMENTATION)
    scan = look(discs=[PILLAR], beams=1080)
    answers = Feed(ros, ["line_segments", "circles", "corners"]).connect().ask(scan)
    result = Segmenter().segment(to_scan(scan), circles=True, corners=True)
    assert_same_lines(answers["line_segments"], result)
    assert_rows_equal(answers["circles"].circles, result.circles)
    assert_rows_equal(answers["corners"].corners, result.corners)
    (circle,) = answers["circles"].circles
    assert (*circle.center, circle.radius) == pytest.approx(PILLAR, abs=0.02)
    assert len(answers["corners"].corners) == 3  # The pillar hides the fourth.


def test_parameters_change_live_and_a_bad_value_leaves_the_old_one(ros):
    node = ros.start(*SEGMENTATION)
    feed = Feed(ros).connect()
    assert node.set(max_range=2).successful
    expected = Segmenter(Parameters(max_range=2.0)).segment(to_scan(look()))
    assert len(expected.lines) == 1
    assert_same_lines(feed.lines(look()), expected)

    refusal = node.set(min_range=3.0)
    assert not refusal.successful
    assert "must be below max_range" in refusal.reason
    assert node.get("min_range") == Parameters().min_range
    assert_same_lines(feed.lines(look()), expected)

    assert node.set(min_range=3.0, max_range=9.0).successful
    far = Segmenter(Parameters(min_range=3.0, max_range=9.0)).segment(to_scan(look()))
    assert_same_lines(feed.lines(look()), far)


def test_the_parameter_file_applies_in_any_namespace(ros, tmp_path):
    text = (ROOT / "config/segmentation.yaml").read_text()
    (tmp_path / "mine.yaml").write_text(
        text.replace("marker_points: none", "marker_points: segment")
    )
    arguments = ["--params-file", tmp_path / "mine.yaml"]
    node = ros.start(*SEGMENTATION, namespace="robot/front", ros_args=arguments)
    assert_sees_the_room(Feed(ros, namespace="robot/front").connect().lines(look()))
    for each in (each for cls in SEGMENTATION_SETTINGS for each in describe(cls)):
        assert node.get(each.name) == ("segment" if each.name == "marker_points" else each.default)
        assert each.help in node.describe(each.name).description
    assert "Unknown" not in node.log


def test_an_inactive_node_takes_no_scans(ros):
    node = ros.start(*SEGMENTATION, {"autostart": False})
    feed = Feed(ros)
    for transition in ("configure", "deactivate"):
        assert node.change_state(transition)
        ros.until(lambda: not feed.publisher.get_subscription_count(), "no subscription")
        feed.publisher.publish(look(stamp=1))
        assert node.diagnosis()[1] == "Inactive"
        assert not feed.inboxes["line_segments"]
        assert node.change_state("activate")
        assert_sees_the_room(feed.connect().lines(look(stamp=2)))


def test_nothing_piles_up_over_twenty_cycles(ros):
    node = ros.start(*SEGMENTATION)
    feed = Feed(ros, OUTPUTS).connect()
    descriptors = node.descriptors
    for _ in range(20):
        for transition in ("deactivate", "cleanup", "configure", "activate"):
            assert node.change_state(transition)
    count = ros.node.count_publishers
    ros.until(lambda: all(count(f"/{topic}") == 1 for topic in OUTPUTS), "one publisher a topic")
    ros.until(lambda: ros.node.count_subscribers("/scan") == 1, "one subscription")
    assert_sees_the_room(feed.connect().lines(look()))
    assert node.descriptors <= descriptors + 5

    assert node.change_state("shutdown")
    ros.until(lambda: not any(count(f"/{topic}") for topic in OUTPUTS), "no publishers")
    assert node.stop(signal.SIGTERM) == 0
    assert "Traceback" not in node.log


def test_diagnostics_tell_silence_refusals_and_health_apart(ros):
    node = ros.start(*SEGMENTATION, {"scan_timeout": 0.1}, ros_args=["-r", "scan:=front/scan"])
    assert node.diagnosis("No scans on /front/scan: nothing publishes it")[0] == 2
    feed = Feed(ros, scan="front/scan").connect()
    assert node.diagnosis("No scans on /front/scan: its publisher is silent")[0] == 2
    assert "No scans on /front/scan" in node.log

    assert node.set(scan_timeout=600).successful
    timer = ros.node.create_timer(0.05, lambda: feed.publisher.publish(look()))
    level, _, values = node.diagnosis("Receiving", lambda _, v: float(v["Scan rate (Hz)"]) > 1)
    timer.cancel()
    assert level == 0
    assert float(values["Scan rate (Hz)"]) < 30
    assert (
        0
        < float(values["Mean processing time (ms)"])
        <= float(values["Longest processing time (ms)"])
    )

    feed.publisher.publish(look(angle_increment=0.0))
    level, _, values = node.diagnosis("Refusing scans: angle_increment must be")
    assert (level, values["Scans refused"]) == (1, "1")


def test_missing_messages_come_with_the_remedy(ros, tmp_path):
    (tmp_path / "angular_segmentation_msgs.py").touch()  # Hides the generated package.
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    node = ros.start(*SEGMENTATION, env={"PYTHONPATH": path})
    assert node.wait() == 1
    assert "ln -s angular_segmentation/angular_segmentation_msgs src/" in node.log
    assert "Traceback" not in node.log


def test_the_node_imports_nothing_heavy(ros):
    process = ros.run(sys.executable, "-c", f"import sys, {SEGMENTATION[0]}; print(*sys.modules)")
    assert process.wait() == 0
    modules = set(process.log.split())
    assert "rclpy" in modules
    assert not modules & {"matplotlib", "rosbags", "scipy", "serial", "Cython", "numpy.testing"}


def test_the_transitions_of_nav2s_lifecycle_manager(ros):
    node = ros.start(*SEGMENTATION, {"autostart": False})
    assert node.state() == "unconfigured"
    for transition, state in [
        (Transition.TRANSITION_CONFIGURE, "inactive"),
        (Transition.TRANSITION_ACTIVATE, "active"),
        (Transition.TRANSITION_DEACTIVATE, "inactive"),
        (Transition.TRANSITION_CLEANUP, "unconfigured"),
        (Transition.TRANSITION_UNCONFIGURED_SHUTDOWN, "finalized"),
    ]:
        assert node.change_state(transition)
        assert node.state() == state
