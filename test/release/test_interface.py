"""The released names, arguments, messages and launch arguments still hold. Needs no ROS.

Each kind of pin is followed by a test that it notices a break.
"""

import dataclasses
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import yaml

import angular_segmentation
from angular_segmentation import Scan, Segmenter
from testbed import interface
from testbed.interface import breaks

ROOT = Path(__file__).parents[2]
MESSAGES = ROOT / "angular_segmentation_msgs/msg"
LAUNCHING = ROOT / "angular_segmentation/ros/launching.py"


def test_library(released):
    names = released["library"]
    assert not breaks(names, interface.library(angular_segmentation, names))


@pytest.mark.parametrize(
    ("dbscan1d", "broken"),
    [
        (lambda values, eps, min_points, period=None, new=0, border="first": 0, ""),
        (lambda values, min_points, eps, period=None, *, border="first": 0, "positional"),
        (lambda values, eps, min_points, *, period=None, border="first": 0, "positional"),
        (lambda values, /, eps, min_points, period=None, *, border="first": 0, "values is gone"),
        (lambda values, eps, min_points, period=None, *, border="all": 0, "border was"),
        (lambda values, eps, min_points, period=None, *, border="first", new: 0, "required"),
    ],
)
def test_only_an_addition_passes_for_the_released_function(released, dbscan1d, broken):
    package = SimpleNamespace(__all__=["dbscan1d"], dbscan1d=dbscan1d)
    now = interface.library(package, released["library"])
    found = breaks(released["library"]["dbscan1d"], now["dbscan1d"])
    assert broken in found[0] if broken else not found
    assert "/Scan is gone" in breaks(released["library"], now)


@pytest.fixture
def result():
    scan = Scan(2 / np.cos(np.linspace(-0.5, 0.5, 51)), -0.5, 0.02)
    return Segmenter().segment(scan, circles=True, corners=True, stages=True)


def test_result_fields(released, result):
    assert not breaks(released["result"], interface.result(result))


def test_a_field_of_another_shape_or_type_is_noticed(released, result):
    result.lines = dataclasses.replace(result.lines, covariance=np.zeros((1, 4)))
    result.labels = result.labels.astype(np.int16)
    assert len(breaks(released["result"], interface.result(result))) == 2


def test_messages(released):
    assert not breaks(released["messages"], interface.messages(MESSAGES))


@pytest.mark.parametrize(
    ("old", "new", "broken"),
    [("uint16", "uint32", 1), ("uint16", "bool new\nuint16", 1), ("parallel", "aligned", 0)],
)
def test_any_change_to_a_message_but_a_comment_is_noticed(released, tmp_path, old, new, broken):
    file = shutil.copytree(MESSAGES, tmp_path / "msg") / "LineSegment.msg"
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))
    assert len(breaks(released["messages"], interface.messages(file.parent))) == broken


@pytest.mark.parametrize("name", ["segmentation.yaml", "xv11.yaml"])
def test_parameter_files_keep_their_names_and_defaults(v1, name):
    then, now = (yaml.safe_load((each / name).read_text()) for each in (v1, ROOT / "config"))
    assert not breaks(then, now)


@pytest.mark.parametrize("new", ["shortest: 0.4", "min_length: 0.5"])
def test_a_renamed_parameter_or_another_default_is_noticed(v1, new):
    now = (ROOT / "config/segmentation.yaml").read_text().replace("min_length: 0.4", new)
    [found] = breaks(yaml.safe_load((v1 / "segmentation.yaml").read_text()), yaml.safe_load(now))
    assert "min_length" in found


def launch_source(name):
    return LAUNCHING.read_text() + (ROOT / f"launch/{name}.launch.py").read_text()


@pytest.mark.parametrize("name", ["segmentation", "replay", "xv11"])
def test_launch_arguments(released, name):
    assert not breaks(released["launch"][name], interface.launch_arguments(launch_source(name)))


def test_a_renamed_launch_argument_is_noticed(released):
    now = interface.launch_arguments(launch_source("replay").replace('"rate"', '"speed"'))
    assert breaks(released["launch"]["replay"], now) == ["/rate is gone"]


def lost_imports(source):
    """What copies of the released launch files import. Read, because importing needs launch."""
    names = {"PACKAGE", "WAITING", "argument", "config_file", "end_launch", "existing_path"}
    names |= {"is_true", "lifecycle_node", "segmentation", "value"}
    return names - set(re.findall(r"^(?:def )?(\w+)(?:\(| =)", source, re.MULTILINE))


def test_what_copies_of_the_launch_files_import():
    assert not lost_imports(LAUNCHING.read_text())


def test_a_renamed_helper_is_noticed():
    source = LAUNCHING.read_text().replace("def is_true(", "def truth(")
    assert lost_imports(source) == {"is_true"}
