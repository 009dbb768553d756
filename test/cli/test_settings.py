"""The node's parameter file, and overrides."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from angular_segmentation import Parameters
from angular_segmentation.cli.settings import load_outline, load_settings
from angular_segmentation.drawing.markers import MarkerSettings

CONFIG = Path(__file__).parents[2] / "config"
OTHER = "amcl:\n  ros__parameters:\n    min_length: 9\n    particles: 500\n"


def section(name, *entries):
    return f"{name}:\n  ros__parameters:\n" + "".join(f"    {entry}\n" for entry in entries)


@pytest.fixture
def load(tmp_path):
    def write(text, *overrides, node=None, encoding="utf-8"):
        (tmp_path / "params.yaml").write_text(text, encoding)
        return load_settings(tmp_path / "params.yaml", node, overrides)[0]

    return write


def test_the_nodes_own_file_holds_the_defaults():
    file = CONFIG / "segmentation.yaml"
    assert load_settings(file, None, [])[:2] == (Parameters(), MarkerSettings())


@pytest.mark.parametrize(
    "text",
    [
        section("/**", "min_length: 2", "autostart: false", "use_sim_time: true"),
        section("angular_segmentation", "min_length: 2e0", "qos_overrides./scan.x.depth: 1"),
        section("renamed", "min_length: 2.0"),
        OTHER + section("/robot/angular_segmentation", "min_length: 2"),
        OTHER + section("/**/angular_segmentation", "min_length: 2"),
        OTHER + "robot:\n  angular_segmentation:\n    ros__parameters: {min_length: 2}\n",
        section("/**", "min_length: 2", "wheel_base: 0.3") + OTHER,
        section("/**", "min_length: 1") + section("angular_segmentation", "min_length: 2"),
        section("/**", "min_length: 2") + section("/**", "use_sim_time: true"),
    ],
)
def test_the_section_is_found(load, text):
    assert load(text) == Parameters(min_length=2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(load, encoding):
    assert load(section("/**", "refine: No  # 2°"), encoding=encoding) == Parameters(refine=False)


def test_one_of_several_nodes(load):
    text = "".join(
        section(f"/{n}/angular_segmentation", f"min_points: {len(n)}") for n in ("left", "right")
    )
    with pytest.raises(ValueError, match="--node: /left/angular_segmentation, /right/"):
        load(text)
    assert load(text, node="/right/angular_segmentation").min_points == 5
    assert load(text + section("/a/lines", "min_points: 7"), node="lines").min_points == 7


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (
            section("/**", "min_lenght: 1"),
            "line 3: unknown .*'min_lenght'. Did you mean min_length",
        ),
        (OTHER + section("/**", "MinLength: 1"), "Did you mean min_length"),
        (section("/**", "auto_start: true"), "Did you mean autostart"),
        (section("/**", "colour: red"), "There are: .*min_length"),
        (section("/**", "min_length: -1"), "line 3: min_length must be at least 0"),
        (section("/**", "min_length: 0,5"), "min_length must be a number, not '0,5'"),
        (section("/**", "min_length: [1]"), "min_length must be a single value"),
        (section("/**", "use_sim_time: true") + OTHER, "no parameters for /angular_segmentation"),
        ("min_length: 1\n", "line 1: 'min_length' must be inside a node's `ros__parameters:`"),
        (
            "/**:\n  ros_parameters:\n    min_length: 1\n",
            "must be inside a node's `ros__parameters:`",
        ),
        ("/**:\n\tros__parameters:\n", "line 2: not valid YAML"),
        ("", "has no `ros__parameters:` section"),
        ("\x01\x02", "is not a YAML parameter file"),
    ],
)
def test_a_mistake_is_named(load, text, complaint):
    with pytest.raises(ValueError, match=complaint):
        load(text)


def test_the_settings_of_tracking_clouds_and_docks_load(tmp_path):
    entries = (
        "max_opening: 0.3",
        "sweep: backwards",
        "deskew: false",
        "max_height: 1",
        "input: cloud",
    )
    file = tmp_path / "robot.yaml"
    dock = section("dock", "outline: [0, -0.15, 0.1, 0, 0, 0.15]")
    file.write_text(section("angular_segmentation", *entries) + dock)
    chosen = load_settings(file, None, [])
    assert (chosen.parameters.max_opening, chosen.sweep.sweep) == (0.3, "backwards")
    assert (chosen.tracking.deskew, chosen.cloud.max_height) == (False, 1)
    assert load_outline(str(file)).tolist() == [[0, -0.15], [0.1, 0], [0, 0.15]]
    for shipped in ("segmentation.yaml", "dock.yaml"):
        assert load_settings(CONFIG / shipped, None, []).parameters == Parameters()


def test_aliases_cannot_make_it_endless(load):
    levels = "".join(f"n{i + 1}: &n{i + 1} {{a: *n{i}, b: *n{i}}}\n" for i in range(50))
    with pytest.raises(ValueError, match="through its aliases"):
        load("n0: &n0 {ros__parameters: {min_length: 1}}\n" + levels)


def test_overrides_win(load):
    text = section("/**", "min_length: 2", "min_points: 5")
    expected = Parameters(min_length=0.5, min_points=5, refine=False)
    assert load(text, "min_length:=1", "min_length=.5", "refine:=false") == expected


@pytest.mark.parametrize("command", ["extract", "plot"])
def test_both_commands_check_them(tool, bag, command):
    assert "Did you mean min_points?" in tool(command, bag, "-p", "minpoints:=3").error
    assert "NAME:=VALUE" in tool(command, bag, "-p", "min_points").error


def test_they_reach_the_segmenter(tool, bag):
    Path("params.yaml").write_text(section("/**", "min_points: 700"))
    options = "extract", bag, "--scan", "0", "--params-file", "params.yaml"
    assert '"lines": []' in tool(*options).out
    assert tool(*options, "-p", "min_points:=10").records[0]["lines"]


def test_ros_reads_overlapping_sections_alike(load, tmp_path):
    if os.environ.get("CI") != "true":
        pytest.importorskip("rclpy", reason="needs ROS 2: run the tests through scripts/run")
    ours = load(
        section("/**", "min_length: 1.0", "min_range: 1e-1", "refine: off")
        + section("angular_segmentation", "min_length: 2.0", "min_points: 3")
        + section("/*", "min_points: 4")
        + section("/**", "min_length: 3.0", "max_range: 7.0")
    )
    names = ["min_length", "min_range", "max_range", "min_points", "refine"]
    node = (
        "import rclpy; rclpy.init(); node = rclpy.create_node('angular_segmentation', "
        "automatically_declare_parameters_from_overrides=True); "
        f"print([parameter.value for parameter in node.get_parameters({names})])"
    )
    command = [sys.executable, "-c", node, "--ros-args", "--params-file", tmp_path / "params.yaml"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert printed.splitlines()[-1] == str([getattr(ours, name) for name in names])
