"""Segments the scans of a bag, played by `ros2 bag play`."""

import posixpath
import subprocess
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess

from angular_segmentation.ros.launching import (
    WAITING,
    argument,
    chosen_input,
    config_file,
    end_launch,
    end_launch_on_failure,
    existing_path,
    is_true,
    segmentation,
    value,
)
from angular_segmentation.ros.playing import check_topic, player_options, recorded_topics

PLAY = ["ros2", "bag", "play"]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            argument("bag", None, "The ROS 2 bag to play"),
            argument("rate", "1.0", "Playback speed, as a multiple of the recorded one"),
            argument("loop", "false", "Start again at the end"),
            *segmentation(
                player, scan_topic="/scan", odom_topic="/odom", use_sim_time="true", required=True
            ),
        ]
    )


def player(context: LaunchContext) -> list[Action]:
    source = chosen_input(context)
    topic, odometry = (
        posixpath.join("/", value(context, "namespace"), value(context, name))
        for name in (f"{source}_topic", "odom_topic")
    )
    bag = Path(existing_path(context, "bag"))
    recorded = recorded_topics(bag)
    if recorded is not None:
        check_topic(bag, recorded, source, topic)
    usage = subprocess.run([*PLAY, "--help"], capture_output=True, text=True, check=False).stdout

    command = [*WAITING, "player", topic, *PLAY, str(bag), "--clock"]
    # The delay is for the node to discover the player.
    command += ["--rate", value(context, "rate"), "--delay", "1"]
    command += ["--loop"] if is_true(context, "loop") else []
    command += ["--qos-profile-overrides-path", config_file("replay_qos.yaml")]
    # The bag may hold lines from an earlier run, which would mix with the new ones.
    command += player_options([topic, odometry, "/tf", "/tf_static"], recorded, usage)
    on_exit = end_launch_on_failure if is_true(context, "rviz") else end_launch
    return [ExecuteProcess(cmd=command, name="player", on_exit=on_exit, output="both")]
