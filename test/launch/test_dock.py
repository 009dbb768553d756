"""dock.launch.py under the real `ros2 launch`."""

import pytest

pytest.importorskip("launch_ros", reason="needs launch_ros, which is not among the ROS 2 wheels")

from testbed.ros.launching import assert_ends_cleanly, launch

NOTCH = [0.0, -0.225, 0.095, 0.0, 0.0, 0.225]


def test_the_outline_may_be_an_argument(ros):
    process = launch(ros, "dock", "dock", outline="0,-0.225,0.095,0,0,0.225").wait_for_state()
    assert list(process.get("outline")) == NOTCH
    assert_ends_cleanly(process, 1)


def test_with_the_shipped_file_it_asks_for_an_outline(ros):
    process = launch(ros, "dock", "dock")
    process.wait_for_log("outline is not set")
    assert process.set(outline=NOTCH).successful
    assert_ends_cleanly(process, 1)
