"""The player's command line, for the players of each distribution."""

import re
from pathlib import Path

import pytest

from angular_segmentation.ros.playing import check_topic, player_options, recorded_topics

HUMBLE, JAZZY, KILTED = "--topics", "--topics --regex", "--regex --progress-bar-update-rate"
SCAN, CLOUD = "sensor_msgs/msg/LaserScan", "sensor_msgs/msg/PointCloud2"
WANTED = ["/front/scan", "/tf"]


def test_the_topics_of_a_bag_folder(tmp_path):
    assert recorded_topics(Path(__file__).parents[1] / "release/v1/lines_bag")["/scan"] == SCAN
    (tmp_path / "metadata.yaml").write_text("[")
    assert recorded_topics(tmp_path) is None


@pytest.mark.parametrize("usage", [HUMBLE, JAZZY, KILTED])
def test_the_progress_bar_is_turned_off_where_there_is_one(usage):
    options = " ".join(player_options(WANTED, {"/front/scan": SCAN}, usage))
    assert ("--progress-bar-update-rate 0" in options) == (usage == KILTED)
    assert options.endswith("--topics /front/scan /tf")


@pytest.mark.parametrize("recorded", [{"front/scan": SCAN}, None])
def test_a_topic_with_no_slash_is_asked_for_as_it_is_spelt(recorded):
    assert {"front/scan", "/tf"} <= set(player_options(WANTED, recorded, HUMBLE))
    *_, flag, pattern = player_options(WANTED, recorded, JAZZY)
    names = ["front/scan", "/tf", "/front/scan_filtered", "/rear/front/scan", "/line_segments"]
    assert flag == "--regex"
    assert [name for name in names if re.search(pattern, name)] == names[:2]


def test_a_wrong_topic_is_refused_with_the_right_ones():
    recorded = {"base_scan": SCAN, "/points": CLOUD, "/all": "sensor_msgs/msg/MultiEchoLaserScan"}
    check_topic(Path("bag"), recorded, "scan", "/base_scan")
    check_topic(Path("bag"), recorded, "cloud", "/points")
    advice = "on: /base_scan. Or give cloud_topic:=/points or echoes_topic:=/all$"
    with pytest.raises(ValueError, match=advice):
        check_topic(Path("bag"), recorded, "scan", "/points")
