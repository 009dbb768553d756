"""Segments the scans of a bag, played by `ros2 bag play`."""

import posixpath

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess, Shutdown

from angular_segmentation.ros.launching import argument, existing_path, is_true, segmentation, value


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            argument("bag", None, "The ROS 2 bag to play"),
            argument("rate", "1.0", "Playback speed, as a multiple of the recorded one"),
            argument("loop", "false", "Start again at the end"),
            argument("delay", "3.0", "Seconds that the node gets to start before the first scan"),
            *segmentation(player, scan_topic="/scan", use_sim_time="true"),
        ]
    )


def player(context: LaunchContext) -> list[Action]:
    topic = posixpath.join("/", value(context, "namespace"), value(context, "scan_topic"))
    command = ["ros2", "bag", "play", existing_path(context, "bag"), "--clock"]
    command += ["--rate", value(context, "rate"), "--delay", value(context, "delay")]
    command += ["--disable-keyboard-controls", *(["--loop"] if is_true(context, "loop") else [])]
    # The bag may hold lines from an earlier run, which would mix with the new ones.
    command += ["--topics", topic, "/tf", "/tf_static"]
    at_end = [] if is_true(context, "rviz") else [Shutdown(reason="the bag has ended")]
    return [ExecuteProcess(cmd=command, on_exit=at_end, output="both")]
