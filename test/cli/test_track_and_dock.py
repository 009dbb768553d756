"""`--track` and `--dock`, and the colours of an animation."""

import csv
import io
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

from angular_segmentation import Tracker
from angular_segmentation.drawing.plots import Picture, View
from angular_segmentation.drawing.plots.panels import PALETTE
from angular_segmentation.recordings import RecordedScan, open_recording
from angular_segmentation.simulation.drives import SPINS, drive, steady, sweep
from angular_segmentation.simulation.plans import Plan
from testbed.samples import write_ros2
from testbed.texts import room

from .test_plot import texts

ROOM = [(3, -2.5, 3, 1.5), (3, 1.5, -2, 1.5), (-2, 1.5, -2, -2.5), (-2, -2.5, 3, -2.5)]
OUTLINE = [(0.0, -0.2), (0.1, -0.1), (0.1, 0.1), (0.0, 0.2)]
DOCK = ",".join(str(value) for corner in OUTLINE for value in corner)


def write(path, steps):
    return write_ros2(path, [RecordedScan.of(s.scan, round((5 + s.stamp) * 1e9)) for s in steps])


def off_square(record):
    """The worst angle between two lines, from a right angle, in degrees."""
    angles = np.array([line["angle"] for line in record["lines"]])
    return np.degrees(np.abs(np.angle(np.exp(4j * (angles[:, None] - angles)))).max() / 4)


@pytest.fixture(scope="module")
def turning(tmp_path_factory):
    path, rng = steady((0, 0, 0), (0.1, 0, 1.0)), np.random.default_rng(0)
    steps = drive(Plan(ROOM), SPINS["backwards_8hz"], path, 4, rng)
    return write(tmp_path_factory.mktemp("input") / "turning", steps)


def test_tracking_corrects_the_scans_and_adds_walls(tool, turning):
    plain, tracked = (tool("extract", turning, *flag).records for flag in ([], ["--track"]))
    last = tracked[-1]
    assert list(last) == [*plain[-1], "walls", "velocity", "velocity_source", "sweep"]
    assert (last["sweep"], last["velocity_source"]) == ("backwards", "estimated")
    assert last["velocity"] == pytest.approx([0.1, 0, 1.0], abs=0.1)
    assert off_square(last) < 1 < 3 < off_square(plain[-1])
    assert len(last["walls"]) == 4
    assert [w["id"] for w in last["walls"]] == [w["id"] for w in tracked[-10]["walls"]]
    for wall in last["walls"]:
        assert list(wall) == ["id", *last["lines"][0], "start_kind", "end_kind", "seen"]
        assert (wall["start_kind"], wall["end_kind"], wall["seen"]) == ("corner", "corner", True)


def test_a_stretch_has_the_walls_of_the_whole_run(tool, turning):
    whole = tool("extract", turning, "--track").records
    assert tool("extract", turning, "--track", "--scan", "25::3").records == whole[25::3]


def test_the_nodes_parameters_steer_the_tracking(tool, turning):
    def last(*options):
        return tool("extract", turning, "--scan", "31", *options).records[0]

    assert last("--track", "-p", "sweep:=instant")["sweep"] == "instant"
    undeskewed = last("--track", "-p", "deskew:=false")
    assert undeskewed["lines"] == last()["lines"]
    assert undeskewed["walls"] == last("--track")["walls"]


def test_the_bags_odometry_is_used(tool, data):
    options = "--topic", "/scan", "--track", "--scan", "100:140"
    records = tool("extract", data / "bags/neato.db3", *options).records
    assert "given" in {record["velocity_source"] for record in records}


def test_csv_has_a_row_for_each_wall(tool, turning):
    options = "extract", turning, "--track", "--scan", "31"
    [record], table = tool(*options).records, tool(*options, "--format", "csv").out
    assert table.split()[0].endswith(",var_angle,id,start_kind,end_kind,seen")
    rows = [row for row in csv.DictReader(io.StringIO(table)) if row["kind"] == "wall"]
    assert [(int(r["id"]), float(r["radius"]), r["end_kind"], r["seen"]) for r in rows] == [
        (wall["id"], wall["radius"], "corner", "1") for wall in record["walls"]
    ]


def test_a_picture_names_the_walls_and_their_ends(tool, turning):
    [record] = tool("extract", turning, "--track", "--scan", "31").records
    assert tool("plot", turning, "--track", "--scan", "31", "-o", "out.svg") == (0, "", "")
    assert {"corner", "edge", "hidden", "turning, scan 31: 4 lines, 4 walls"} < {*texts("out.svg")}
    assert {str(wall["id"]) for wall in record["walls"]} < {*texts("out.svg")}


def test_each_frame_replaces_the_walls_of_the_last(turning):
    tracker, picture = Tracker(), Picture(View(-4, -4, 4, 4))
    for number, recorded in enumerate(open_recording(turning)):
        tracked = tracker.update(recorded.geometry(), recorded.stamp / 1e9)
        if number > 28:
            picture.draw(tracker._points(), tracked.segmentation, "", walls=tracked.walls)
    labels = picture.figure.axes[0].texts
    assert [int(label.get_text()) for label in labels] == tracked.walls.id.tolist()
    middles = (tracked.walls.start + tracked.walls.end) / 2
    np.testing.assert_allclose([label.xy for label in labels], middles)


@pytest.mark.parametrize("options", [["--scan", "::8"], ["--scan", "7:", "--track"]])
def test_in_an_animation_a_wall_keeps_its_colour(tool, tmp_path, options):
    some = room(9, 360)
    hidden = some[8].ranges.copy()
    hidden[55:138] = np.inf  # the wall at y = -2.5, so that the others change their rows
    some[8] = replace(some[8], ranges=hidden)
    bag = write_ros2(tmp_path / "bag", some)
    assert tool("plot", bag, "-o", "out.gif", *options).status == 0
    with Image.open("out.gif") as gif:
        frames = [np.asarray(frame.convert("RGB"), float) for frame in ImageSequence.Iterator(gif)]

    def colour_of_the_top_wall(frame):
        top = frame[: len(frame) // 4, frame.shape[1] // 3 : 2 * frame.shape[1] // 3]
        near = np.abs(top[:, :, None] - 255 * PALETTE[:-1, :3]).max(axis=3) < 25
        assert near.sum() > 200
        return near.sum(axis=(0, 1)).argmax()

    assert len(frames) == 2
    assert colour_of_the_top_wall(frames[0]) == colour_of_the_top_wall(frames[1])


@pytest.fixture(scope="module")
def docking(tmp_path_factory):
    """The dock is 0.8 m ahead and 0.1 m to the left, and then gone."""
    faces = [(0.8 + a, 0.1 + b, 0.8 + c, 0.1 + d) for (a, b), (c, d) in pairwise(OUTLINE)]
    behind = [(1.0, -2, 1.0, 2)]
    still, rng = steady((0, 0, 0), (0, 0, 0)), np.random.default_rng(0)
    plans = Plan(faces + behind), Plan(behind)
    steps = [sweep(p, SPINS["urg_10hz"], still, i / 10, rng) for i, p in enumerate(plans)]
    return write(tmp_path_factory.mktemp("input") / "docking", steps)


@pytest.mark.parametrize("options", [[], ["--track"]])
def test_the_docks_pose_is_exported(tool, docking, options):
    seen, gone = tool("extract", docking, "--dock", DOCK, *options).records
    assert seen["dock"] == pytest.approx({"x": 0.8, "y": 0.1, "yaw": 0}, abs=0.03)
    assert gone["dock"] is None
    table = tool("extract", docking, "--dock", DOCK, "--format", "csv", *options).out
    [row] = (row for row in csv.DictReader(io.StringIO(table)) if row["kind"] == "dock")
    assert {key: float(row[key]) for key in seen["dock"]} == seen["dock"]


def test_ways_to_give_an_outline(tool, docking):
    Path("dock.yaml").write_text(f"dock:\n  ros__parameters:\n    outline: [{DOCK}]\n")
    expected = tool("extract", docking, "--dock", DOCK)
    for outline in ("dock.yaml", str(OUTLINE), f"-{DOCK}"):
        assert tool("extract", docking, "--dock", outline).records == expected.records
    assert "one straight line" in tool("extract", docking, "--dock", "0,0,0,1,0,2").error
    assert "outline" in tool("extract", docking, "--dock", "0,0,1").error


def test_the_dock_is_drawn_or_missed_aloud(tool, docking):
    assert tool("plot", docking, "--dock", DOCK, "-o", "seen.svg") == (0, "", "")
    status, _, err = tool("plot", docking, "--dock", DOCK, "--scan", "1", "-o", "gone.svg")
    assert ("dock" in texts("seen.svg"), "dock" in texts("gone.svg")) == (True, False)
    assert (status, "the dock was not found" in err) == (0, True)


def test_max_opening_bridges_a_doorway(tool, tmp_path):
    [scan] = room(1, 360)
    scan.ranges[176:185] += 2
    bag = write_ros2(tmp_path / "bag", [scan])

    def walls_ahead(*options):
        [record] = tool("extract", bag, *options).records
        return sum(abs(line["radius"] - 3) < 0.05 for line in record["lines"])

    assert (walls_ahead(), walls_ahead("-p", "max_opening:=0.8")) == (2, 1)
