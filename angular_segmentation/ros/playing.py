"""The command line of `ros2 bag play`, which differs between the distributions."""

import posixpath
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import yaml

# For each input of the node, the type of its messages.
INPUTS = {"scan": "LaserScan", "cloud": "PointCloud2", "echoes": "MultiEchoLaserScan"}


def recorded_topics(bag: Path) -> dict[str, str] | None:
    """The type of each topic, by its name as recorded. None leaves a fault to the player."""
    with suppress(OSError, yaml.YAMLError, LookupError, TypeError):
        metadata = yaml.safe_load((bag / "metadata.yaml").read_bytes())
        entries = metadata["rosbag2_bagfile_information"]["topics_with_message_count"]
        return {each["topic_metadata"]["name"]: each["topic_metadata"]["type"] for each in entries}
    with suppress(ImportError, RuntimeError):
        from rosbag2_py import Info  # Slow to load, and only a bare file needs it.

        entries = Info().read_metadata(str(bag), "").topics_with_message_count
        return {each.topic_metadata.name: each.topic_metadata.type for each in entries}
    return None


def check_topic(bag: Path, recorded: Mapping[str, str], source: str, topic: str) -> None:
    """Given a topic that the bag lacks, the player would play nothing and not say so."""
    found = {
        each: [
            posixpath.join("/", name) for name in recorded if recorded[name].endswith(f"/{kind}")
        ]
        for each, kind in INPUTS.items()
    }
    if topic in found[source]:
        return
    choices = ", ".join(found.pop(source)) or "none"
    others = " or ".join(f"{each}_topic:={name}" for each in found for name in found[each])
    raise ValueError(
        f"{source}_topic: {bag} has no scans on {topic}. It has them on: {choices}"
        + (f". Or give {others}" if others else "")
    )


def player_options(topics: list[str], recorded: Mapping[str, str] | None, usage: str) -> list[str]:
    """Options that play just these absolute topics, quietly. `usage` is the player's --help.

    Bags converted from ROS 1 may spell a topic with no leading slash. Humble's player compares
    --topics with that spelling. Later ones add the slash first, so only their --regex finds it.
    """
    options = ["--disable-keyboard-controls"]
    if "--progress-bar-update-rate" in usage:
        options += ["--progress-bar-update-rate", "0"]
    bare = [topic[1:] for topic in topics if recorded is None or topic[1:] in recorded]
    if bare and "--regex" in usage:
        return [*options, "--regex", f"^({'|'.join(map(re.escape, topics + bare))})$"]
    return [*options, "--topics", *topics, *bare]
