"""scripts/demo, as a user runs it."""

import re
import signal

import psutil
import pytest

from testbed.ros.harness import ROOT
from testbed.samples import carmen_lines, scans, write_ros2

DEMO = ROOT / "scripts/demo"


def assert_shows_walls(ros, arguments, count, status=0):
    picture = ros.folder / "walls.png"
    demo = ros.run(DEMO, *arguments, "-o", picture)
    ros.until(lambda: demo.popen.poll() is not None, "the demo to end", timeout=300)
    assert demo.popen.returncode == status, demo.log
    assert f"{count} scans answered by the node, on compiled code" in demo.log
    assert len(re.findall(r"^ +[\d.]+ m +[-\d.]+ deg", demo.log, re.MULTILINE)) >= 3
    assert picture.read_bytes().startswith(b"\x89PNG")
    return demo.log


def test_emulator(ros):
    log = assert_shows_walls(ros, [], 20)
    assert len(re.findall(r" mm +\d+  (corner|edge|hidden) +(corner|edge|hidden)", log)) >= 4


def test_generated_bag(ros):
    assert_shows_walls(ros, [write_ros2(ros.folder / "bag", scans(7))], 7)


def test_real_bag(ros, data):
    assert_shows_walls(ros, [data / "bags/hokuyo_urg.bag"], 360)


def test_a_truncated_recording_is_shown_as_far_as_it_goes(ros):
    log = ros.folder / "cut.log"
    log.write_text("".join(carmen_lines(scans(4, "sick_361")))[:-500])
    assert_shows_walls(ros, [log], 3, status=1)


def test_a_missing_recording_gets_one_line(ros):
    demo = ros.run(DEMO, "no_such.bag")
    assert demo.wait() == 1
    assert "no_such.bag" in demo.log and "Traceback" not in demo.log


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_runs_three_processes_and_leaves_none_behind(ros, number):
    demo = ros.run(DEMO, "-o", ros.folder / "walls.png")
    demo.wait_for_log("Running an emulated XV-11")
    children = psutil.Process(demo.popen.pid).children
    ros.until(lambda: len(children()) == 3, "emulator, driver and segmentation")
    started = children()
    assert demo.stop(number) == 128 + number
    assert not any(each.is_running() for each in started)
