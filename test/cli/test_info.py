"""`info`, `--version` and `--help`."""

import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

from angular_segmentation.cli import main
from testbed.samples import table_lines, write_ros1, write_ros2
from testbed.texts import FORMS, room


def facts(outcome):
    return dict(re.findall(r"^(\w[\w ]*): +(.*)", outcome.out, re.MULTILINE))


def test_a_bag(tool, tmp_path):
    outcome = tool("info", write_ros2(tmp_path / "bag", room(11)))
    assert (outcome.status, outcome.err) == (0, "")
    found = facts(outcome)
    assert "ROS 2 bag" in found.pop("form")
    assert "/chatter (std_msgs/msg/String, 11 messages)" in found.pop("topics")
    assert found == {
        "topic": "/scan",
        "scans": "11 in 1.0 s",
        "frame": "front",
        "beams": "144",
        "rate": "10 Hz",
        "field of view": "360 degrees",
        "valid returns": "99 %, from 1.5 to 3.89 m",
        "odd": "nothing",
    }


def test_each_of_several_topics(tool, tmp_path):
    bag = write_ros1(tmp_path / "two.bag", room(), topics=("/left", "/right"))
    assert re.findall(r"topic: +(.*)", tool("info", bag).out) == ["/left", "/right"]
    assert re.findall(r"topic: +(.*)", tool("info", bag, "--topic", "left").out) == ["/left"]


@pytest.mark.parametrize(
    ("name", "form", "rate"),
    [
        ("bagpy", "CSV with a scan in each row", "10 Hz"),
        ("rawlaser", "CARMEN log", "10 Hz"),
        ("ultra_simple", "RPLIDAR SDK output", "unknown: it has no clock, so 10 Hz is assumed"),
        ("xy", "table of x and y", "unknown: it has no clock, so 10 Hz is assumed"),
    ],
)
def test_text(tool, name, form, rate):
    Path("file").write_text(FORMS[name].text(room()))
    found = facts(tool("info", "file"))
    assert (found["form"], found["rate"], found["beams"]) == (form, rate, "144")


def test_what_is_odd(tool):
    some = room(9)
    some[1] = replace(some[1], stamp=some[0].stamp, frame_id="\x1b[2J")
    some[3] = replace(some[3], stamp=some[1].stamp)
    some[4] = replace(some[4], ranges=some[4].ranges * 0)
    some[5] = replace(some[5], angle_increment=0.0)
    some[8] = replace(some[8], range_max=0.0, time_increment=1e-5, stamp=some[8].stamp + 10**10)
    Path("file").write_text(FORMS["rosbridge"].text(some) + '{"ranges": [1, 2')
    status, out, err = tool("info", "file")
    assert (status, "truncated" in err, "\x1b" in out) == (3, True, False)
    for odd in (
        *("stands still 1 time", "goes back 1 time", "frame changes 2 times", "truncated"),
        *("no valid return in 1 scan", "1 scan cannot be used: angle_increment"),
        *("range_max is 0", "longest pause is 10.1 s", "time_increment gives 0.0014 s"),
    ):
        assert odd in out


def test_the_version_is_the_packages(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    manifest = (Path(__file__).parents[2] / "package.xml").read_text()
    version = re.search("<version>(.*)</version>", manifest)[1]
    assert capsys.readouterr().out == f"angular-segmentation {version}\n"


def test_the_examples_in_the_help_run(tool, capsys, tmp_path):
    with pytest.raises(SystemExit):
        main(["--help"])
    examples = re.findall(r"^  angular-segmentation (.*)", capsys.readouterr().out, re.MULTILINE)
    write_ros2(tmp_path / "my_bag", room())
    Path("scan.csv").write_text("".join(table_lines(room())))
    Path("rplidar.csv").write_text(FORMS["logger"].text(room()))
    assert [tool(*shlex.split(example)).status for example in examples] == [0] * 8
