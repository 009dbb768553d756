"""CARMEN logs, XV-11 captures, and files that are no recording."""

import gzip
import math
import os

import numpy as np
import pytest

from angular_segmentation.recordings import RecordingError, open_recording
from testbed.samples import capture_turns, read, scans

ENDING = "1163551234.123456 robot 0.5"
HEAD = "ROBOTLASER1 0 -1.5 3.0 1.0 30.0 0.01 0 4 1.0 2.0 30.0 4.0"
FLASER = f"FLASER 3 1.5 81.83 2.5 0 0 0 0 0 0 {ENDING}\n"
ROBOTLASER = f"{HEAD} 0{' 0.0' * 11} {ENDING}\n"


@pytest.fixture
def log(tmp_path):
    def write(text, encoding="utf-8", **options):
        (tmp_path / "log").write_bytes(text.encode(encoding))
        return read(tmp_path / "log", **options)

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_flaser(log, encoding):
    [scan], damage = log(FLASER.replace("\n", "\r\n"), encoding)
    assert (scan.stamp, scan.frame_id, damage) == (1163551234_123456000, "laser", "")
    expected = [(0, -1.5), (np.nan, np.nan), (0, 2.5)]
    np.testing.assert_allclose(scan.geometry().points(), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("beams", "first", "step"),
    [(180, -90, 1), (181, -90, 1), (360, -90, 0.5), (361, -90, 0.5), (401, -50, 0.25)],
)
def test_the_bearings_of_flaser_follow_from_its_length(log, beams, first, step):
    [scan], _ = log(f"FLASER {beams}{' 1' * beams} 0 0 0 0 0 0 {ENDING}\n")
    assert np.degrees([scan.angle_min, scan.angle_increment]) == pytest.approx([first, step])


def test_parameters_of_the_log_override_what_is_assumed(log):
    parameters = "PARAM laser_front_laser_resolution 0.5 h 0\nPARAM robot_front_laser_max 2.5 h 0\n"
    [scan], _ = log(parameters + FLASER)
    assert scan.angle_increment == pytest.approx(math.radians(0.5))
    assert np.isfinite(scan.geometry().points()[:, 0]).tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("rest", "intensities"),
    [(" 0" + " 0.0" * 11, []), (" 4 9 8 7 6" + " 0.0" * 11, [9, 8, 7, 6]), (" 3.0" * 10, [])],
)
def test_robotlaser(log, rest, intensities):
    [scan], damage = log(f"{HEAD}{rest} {ENDING}\n")
    assert (scan.angle_min, scan.angle_increment, damage) == (-1.5, 1.0, "")
    assert scan.intensities.tolist() == intensities
    np.testing.assert_allclose(np.hypot(*scan.geometry().points().T), [1, 2, np.nan, 4])


def test_a_scan_that_is_logged_in_both_forms_counts_once(log):
    both = (FLASER + ROBOTLASER) * 20
    assert [len(scan.ranges) for scan in log(both)[0]] == [4] * 20
    assert [len(scan.ranges) for scan in log(both, topic="FLASER")[0]] == [3] * 20


@pytest.mark.parametrize(
    "bad", [FLASER.replace("2.5", "2.x"), FLASER.replace(" 1.5", ""), "FLASER\n", "FLASER 9 1\n"]
)
def test_a_damaged_line_costs_only_itself(log, bad):
    found, damage = log(FLASER + bad + FLASER)
    assert len(found) == 2
    assert "line 2 is damaged" in damage


def test_a_capture_gives_its_turns_at_the_pace_of_the_rotor(tmp_path):
    some = scans(4)
    (tmp_path / "capture").write_bytes(b"".join(capture_turns(some, rpm=240)))
    found, damage = read(tmp_path / "capture")
    assert ([scan.stamp / 1e9 for scan in found], damage) == ([0, 0.25, 0.5, 0.75], "")
    for scan, sent in zip(found, some, strict=True):
        expected = np.where(np.isfinite(sent.ranges), sent.ranges, np.nan)
        np.testing.assert_allclose(scan.ranges, expected, atol=6e-4)


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b"", "is empty"),
        (gzip.compress(b""), "is empty"),
        (b"\x1f\x8b\x08" + b"\xff" * 50, "compressed data"),
        (np.random.default_rng(0).bytes(100_000), "is not a bag, a CARMEN log"),
        (bytes(5000), "is not a bag, a CARMEN log"),
        (b"PK\x03\x04 workbook", "save the sheet as CSV"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"Dear reader,\nthis is a letter.\n", "no header names angle and range"),
        (f"ODOM 0 0 0 0 0 0 {ENDING}\n".encode(), "CARMEN log with no ROBOTLASER1 or FLASER"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_foreign_file_is_named_with_the_cause(tmp_path, contents, cause):
    (tmp_path / "foreign").write_bytes(contents)
    with pytest.raises(RecordingError, match=f"foreign.*{cause}"):
        open_recording(tmp_path / "foreign")


def test_what_is_no_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, cause in [("gone", "No such file"), ("", "no .db3 or .mcap"), ("pipe", "a pipe")]:
        with pytest.raises(RecordingError, match=cause):
            open_recording(tmp_path / name)
