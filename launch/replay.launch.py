"""Segments the scans of a bag, played by `ros2 bag play`."""

import posixpath
from pathlib import Path

import yaml
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess

from angular_segmentation.ros.launching import (
    WAITING,
    argument,
    end_launch,
    existing_path,
    is_true,
    segmentation,
    value,
)


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            argument("bag", None, "The ROS 2 bag to play"),
            argument("rate", "1.0", "Playback speed, as a multiple of the recorded one"),
            argument("loop", "false", "Start again at the end"),
            *segmentation(player, scan_topic="/scan", use_sim_time="true", required=True),
        ]
    )


def player(context: LaunchContext) -> list[Action]:
    topic = posixpath.join("/", value(context, "namespace"), value(context, "scan_topic"))
    bag = existing_path(context, "bag")
    check_topic(Path(bag), topic)
    command = ["ros2", "bag", "play", bag, "--clock"]
    # The delay is for the node to discover the player.
    command += ["--rate", value(context, "rate"), "--delay", "1"]
    command += ["--disable-keyboard-controls", *(["--loop"] if is_true(context, "loop") else [])]
    # The bag may hold lines from an earlier run, which would mix with the new ones.
    command += ["--topics", topic, "/tf", "/tf_static"]
    on_exit = None if is_true(context, "rviz") else end_launch
    command = [*WAITING, "player", topic, *command]
    return [ExecuteProcess(cmd=command, name="player", on_exit=on_exit, output="both")]


def check_topic(bag: Path, topic: str) -> None:
    """Given a topic that the bag lacks, the player would play nothing and not say so."""
    try:
        metadata = yaml.safe_load((bag / "metadata.yaml").read_bytes())
        entries = metadata["rosbag2_bagfile_information"]["topics_with_message_count"]
        types = {each["topic_metadata"]["name"]: each["topic_metadata"]["type"] for each in entries}
    except (OSError, yaml.YAMLError, LookupError, TypeError):
        return  # A bare file, or a fault that is the player's to explain.
    scans = [posixpath.join("/", name) for name in types if types[name].endswith("/LaserScan")]
    if topic not in scans:
        choices = ", ".join(scans) or "none"
        raise ValueError(f"scan_topic: {bag} has no scans on {topic}. It has them on: {choices}")
