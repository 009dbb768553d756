"""The formats that `extract` writes, and how it treats its output."""

import csv
import io
import json
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from angular_segmentation import Segmenter
from angular_segmentation.recordings import open_recording
from testbed.samples import storage_file, write_ros1, write_ros2

from .conftest import SCANS

KEYS = {
    "lines": "radius angle covariance start end point_count rms_error family",
    "circles": "center radius start_angle extent point_count rms_error",
    "corners": "position angle convex segments",
}
HEADER = (
    "scan,stamp,frame_id,kind,index,radius,angle,start_x,start_y,end_x,end_y,"
    "point_count,rms_error,family,var_radius,cov_radius_angle,var_angle"
)
OUTPUTS = ["out.jsonl", "out.csv", "out.mcap", "out.db3", "out"]


def test_json_lines_hold_the_librarys_results(tool, bag):
    records = tool("extract", bag, "--circles", "--corners").records
    for number, (record, scan) in enumerate(zip(records, open_recording(bag), strict=True)):
        result = Segmenter().segment(scan.geometry(), circles=True, corners=True)
        assert list(record) == ["scan", "stamp", "frame_id", *KEYS]
        assert (record["scan"], record["frame_id"]) == (number, "laser")
        for part, keys in KEYS.items():
            assert all(list(feature) == keys.split() for feature in record[part])
            for key in keys.split():
                written = np.ravel([feature[key] for feature in record[part]])
                np.testing.assert_array_equal(written, getattr(getattr(result, part), key).ravel())
    assert all(any(record[part] for record in records) for part in KEYS)


def test_only_lines_unless_asked_and_stamps_to_the_nanosecond(tool, bag):
    first = json.loads(tool("extract", bag).out.splitlines()[0], parse_float=Decimal)
    assert list(first) == ["scan", "stamp", "frame_id", "lines"]
    assert first["stamp"] == Decimal("1700000000.123456789")


def test_csv_holds_what_json_lines_do(tool, bag):
    assert tool("extract", bag, "--format", "csv").out.splitlines()[0] == HEADER
    records = tool("extract", bag, "--circles", "--corners").records
    assert tool("extract", bag, "--circles", "--corners", "-o", "out.csv") == (0, "", "")
    header, *rows = Path("out.csv").read_text().splitlines()
    assert header == (
        f"{HEADER},center_x,center_y,start_angle,extent,"
        "position_x,position_y,convex,first_segment,second_segment"
    )
    expected = []
    for record in records:
        cells = {"line": [], "circle": [], "corner": []}
        for f in record["lines"]:
            spread = [f["covariance"][i] for i in (0, 2, 3)]
            fit = [f["point_count"], f["rms_error"], f["family"], *spread]
            cells["line"].append([f["radius"], f["angle"], *f["start"], *f["end"], *fit, *[""] * 9])
        for f in record["circles"]:
            fit = [f["point_count"], f["rms_error"], *[""] * 4]
            arc = [*f["center"], f["start_angle"], f["extent"]]
            cells["circle"].append([f["radius"], *[""] * 5, *fit, *arc, *[""] * 5])
        for f in record["corners"]:
            corner = [*f["position"], int(f["convex"]), *f["segments"]]
            cells["corner"].append(["", f["angle"], *[""] * 14, *corner])
        scan = [record["scan"], f"1700000000.{record['scan'] + 1}23456789", "laser"]
        expected += [[*scan, k, i, *row] for k in cells for i, row in enumerate(cells[k])]
    assert rows == [",".join(map(str, row)) for row in expected]


@pytest.mark.parametrize(
    ("frame_id", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("+a", "'+a"),
        ("-a", "'-a"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("\t=a", "'\t'=a"),
        ('a;"=b', "a;'\"=b"),
        ("a\r=b", "a\r'=b"),
        ("front-laser, 前", "front-laser, 前"),
    ],
)
def test_a_frame_id_stays_text(tool, tmp_path, frame_id, cell):
    bag = write_ros2(tmp_path / "bag", [replace(SCANS[0], frame_id=frame_id)])
    table = io.StringIO(tool("extract", bag, "--format", "csv").out, newline="")
    assert {row["frame_id"] for row in csv.DictReader(table)} == {cell}
    assert tool("extract", bag).records[0]["frame_id"] == frame_id


@pytest.mark.parametrize(
    ("scans", "numbers"), [("2", [2]), ("1:3", [1, 2]), (":", [0, 1, 2, 3]), ("1:99:2", [1, 3])]
)
def test_a_stretch(tool, bag, scans, numbers):
    assert [r["scan"] for r in tool("extract", bag, "--scan", scans).records] == numbers


def test_a_truncated_recording_is_exported_with_a_warning(tool, tmp_path):
    bag = write_ros1(tmp_path / "cut.bag", SCANS)
    data = bag.read_bytes()
    bag.write_bytes(data[: data.index(SCANS[3].ranges.tobytes()) + 100])
    status, _, err = tool("extract", "cut.bag", "-o", "out.jsonl")
    assert (status, len(Path("out.jsonl").read_text().splitlines())) == (3, 3)
    assert err.startswith("angular-segmentation: warning: cut.bag: truncated")


def test_a_scan_that_the_library_refuses_is_skipped(tool, tmp_path):
    bad = replace(SCANS[1], angle_increment=0.0)
    status, out, err = tool("extract", write_ros2(tmp_path / "bag", [SCANS[0], bad, SCANS[2]]))
    assert (status, [json.loads(line)["scan"] for line in out.splitlines()]) == (3, [0, 2])
    assert "scan 1 was skipped: angle_increment" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--scan", "4", "-o", "out.csv"], "has 4 whole scans, so there is no scan 4"),
        (["--topic", "/a\n\x1b[2J"], r"/a\n\x1b[2J"),
        (["-o", "out.xlsx"], "cannot tell the format"),
        (["-o", "out.csv", "--format", "mcap"], "contradicts"),
        (["--format", "mcap"], "give -o"),
        (["-o", "no/out.csv"], "cannot write to the folder no: No such file"),
        (["--params-file", "no.yaml"], "no.yaml: No such file"),
    ],
)
def test_a_failure_is_one_line_and_leaves_nothing(tool, bag, tmp_path, arguments, cause):
    assert cause in tool("extract", bag, *arguments).error
    assert not list(tmp_path.iterdir())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("output", OUTPUTS)
def test_an_output_is_replaced_only_when_asked_and_by_a_whole_one(tool, bag, tmp_path, output):
    assert tool("extract", bag, "-o", output, "--scan", "0").status == 0
    before = contents(tmp_path)
    assert "--force" in tool("extract", bag, "-o", output).error
    assert "no scan 9" in tool("extract", bag, "-o", output, "--force", "--scan", "9").error
    assert contents(tmp_path) == before
    assert tool("extract", bag, "-o", output, "--force").status == 0
    assert contents(tmp_path) != before
    assert [path.name for path in tmp_path.iterdir()] == [output]


def test_force_spares_the_input_and_other_folders(tool, tmp_path):
    bag = write_ros2(tmp_path / "bag", SCANS)
    file = storage_file(bag)
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes" / "thesis.txt").write_text("years of work")
    before = contents(tmp_path)
    for source, output in [(bag, bag), (bag, file), (file, bag), (file, file)]:
        assert "would replace the input" in tool("extract", source, "-fo", output).error
    assert "more than a bag" in tool("extract", bag, "-fo", "notes").error
    assert contents(tmp_path) == before
