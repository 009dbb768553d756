"""The offline tool keeps its flags and exit statuses, opens what it wrote, and writes the same."""

import csv
import io
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

if os.environ.get("CI") != "true":
    pytest.importorskip("rosbags", reason='needs pip install ".[cli]"')

from rosbags.highlevel import AnyReader

from angular_segmentation import Scan, Segmenter
from angular_segmentation.cli import main
from testbed import interface
from testbed.interface import breaks

EVERYTHING = ["--circles", "--corners"]
STATUSES = {"done": 0, "failed": 1, "wrong command line": 2, "incomplete": 3}
# How far a corrected result may lie from the released one: far less than another meaning would.
ABSOLUTE = {"point_count": 6, "start_angle": 0.3, "extent": 0.5, "rms_error": 0.002}
VARIANCES = {"covariance", "var_radius", "cov_radius_angle", "var_angle"}


def run(*arguments):
    try:
        return main([str(each) for each in arguments])
    except SystemExit as end:
        return end.code


def usage(capsys, command):
    assert run(command, "--help") == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("command", ["extract", "plot"])
def test_flags(released, capsys, command):
    now = interface.flags(usage(capsys, command))
    assert not breaks(released["flags"][f"angular-segmentation {command}"], now)


def test_a_lost_flag_or_choice_is_noticed(released, capsys):
    now = interface.flags(
        usage(capsys, "extract").replace("--node", "--nodes").replace(",mcap", "")
    )
    assert len(breaks(released["flags"]["angular-segmentation extract"], now)) == 2


def test_every_flag_takes_its_released_values(v1, tmp_path):
    table = tmp_path / "wall.csv"
    rows = (f"9;{a};{2000 / np.cos(np.radians(a)):.1f}\n".replace(".", ",") for a in range(-30, 31))
    table.write_text("".join(rows))
    output = tmp_path / "out"
    output.touch()
    flags = ["--columns", "quality,angle,range", "--angle-unit", "deg", "--length-unit", "mm"]
    flags += ["--decimal", "comma", "--format", "jsonl", "--force", "--output", output]
    flags += ["--params-file", v1 / "segmentation.yaml", "--node", "front"]
    flags += ["-p", "min_length:=1", "--param", "min_points=6"]
    assert run("extract", table, *flags) == 0
    [line] = json.loads(output.read_text())["lines"]
    assert line["radius"] == pytest.approx(2, abs=1e-3)

    flags = ["--topic", "/scan", "--scan", "1", "--stages", "--title", "A", "-f", *EVERYTHING]
    assert run("plot", v1 / "lines.mcap", *flags, "-o", tmp_path / "a.svg") == 0
    assert "<svg" in (tmp_path / "a.svg").read_text()


def statuses(v1, folder):
    cut = folder / "cut.mcap"
    cut.write_bytes((v1 / "lines.mcap").read_bytes()[:-20])
    return {
        "done": run("extract", v1 / "lines.mcap", "--scan", "0:2:1"),
        "failed": run("extract", folder / "missing"),
        "wrong command line": run("extract", v1 / "lines.mcap", "--no-such-flag"),
        "incomplete": run("extract", cut),
    }


def test_exit_statuses(v1, tmp_path):
    assert not breaks(STATUSES, statuses(v1, tmp_path))


def test_another_exit_status_is_noticed(v1, tmp_path, monkeypatch):
    monkeypatch.setattr("angular_segmentation.cli.INCOMPLETE", 0)
    assert breaks(STATUSES, statuses(v1, tmp_path)) == ["/incomplete was 3, and is 0"]


def test_a_signal_ends_the_module_with_128_and_its_number(v1, tmp_path):
    os.mkfifo(pipe := tmp_path / "parameters.yaml")
    command = [sys.executable, "-m", "angular_segmentation", "extract", v1 / "lines.mcap"]
    with subprocess.Popen([*command, "--params-file", pipe]) as process, pipe.open("w"):
        process.terminate()  # It has opened the pipe, and waits for text.
        assert process.wait() == 128 + signal.SIGTERM


def differences(then, now, key=""):
    """Where an export of the same scans lacks, reorders or changes what the released one has."""
    if isinstance(then, dict):
        if [name for name in now if name in then] != list(then):
            return [f"{key} has the keys {list(now)}"]
        return [each for name in then for each in differences(then[name], now[name], name)]
    if isinstance(then, list):
        if len(then) != len(now):
            return [f"{key} has {len(now)} items, not {len(then)}"]
        return [each for pair in zip(then, now, strict=True) for each in differences(*pair, key)]
    if type(then) is not type(now) or isinstance(then, (str, bool)):
        same = then == now and type(then) is type(now)
    elif key in VARIANCES:
        same = abs(now - then) <= 10 * abs(then) + 1e-7
    else:
        same = abs(now - then) <= ABSOLUTE.get(key, 0.0 if key == "stamp" else 0.1)
    return [] if same else [f"{key} was {then!r}, and is {now!r}"]


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def table(text):
    def typed(key, cell):
        return cell if key in ("stamp", "frame_id", "kind") or not cell else json.loads(cell)

    return [{k: typed(k, v) for k, v in row.items()} for row in csv.DictReader(io.StringIO(text))]


def bag(path):
    """The type and the stamps of each topic, having decoded every message."""
    topics = {}
    with AnyReader([path]) as reader:
        for connection, stamp, data in reader.messages():
            reader.deserialize(data, connection.msgtype)
            topics.setdefault(connection.topic, [connection.msgtype]).append(stamp)
    return topics


@pytest.mark.parametrize("stored", ["lines.mcap", "lines_bag"])
def test_a_released_bag_opens_whole_and_gives_the_released_json_lines(v1, capsys, stored):
    assert run("extract", v1 / stored, *EVERYTHING) == 0
    now = json_lines(capsys.readouterr().out)
    assert not differences(json_lines((v1 / "lines.jsonl").read_text()), now)


def test_csv_keeps_its_columns_and_gains_any_at_the_end(v1, capsys):
    assert run("extract", v1 / "lines.mcap", "--format", "csv", *EVERYTHING) == 0
    then, now = table((v1 / "lines.csv").read_text()), table(capsys.readouterr().out)
    assert not breaks(list(then[0]), list(now[0]))
    assert not differences(then, now)


def test_both_exports_lay_out_the_librarys_covariance_as_released(v1, capsys):
    with AnyReader([v1 / "lines.mcap"]) as reader:
        connection, _, data = next(m for m in reader.messages() if m[0].topic == "/scan")
        first = reader.deserialize(data, connection.msgtype)
    scan = Scan(first.ranges, first.angle_min, first.angle_increment)
    (a, b), (c, d) = Segmenter().segment(scan).lines.covariance[0]
    assert run("extract", v1 / "lines.mcap") == 0
    line = json_lines(capsys.readouterr().out)[0]["lines"][0]
    assert line["covariance"] == pytest.approx([a, b, c, d])
    assert run("extract", v1 / "lines.mcap", "--format", "csv") == 0
    row = table(capsys.readouterr().out)[0]
    assert [row["var_radius"], row["cov_radius_angle"], row["var_angle"]] == pytest.approx(
        [a, b, d]
    )


@pytest.mark.parametrize("stored", ["lines.mcap", "lines_bag"])
def test_a_written_bag_keeps_its_topics(v1, tmp_path, stored):
    assert run("extract", v1 / stored, "-o", tmp_path / stored, *EVERYTHING) == 0
    then = bag(v1 / stored)
    assert len(then) == 7
    assert not breaks(then, bag(tmp_path / stored))


@pytest.mark.parametrize(
    "change",
    [
        lambda line: line.update(start=line["end"], end=line["start"]),
        lambda line: line.update(angle=np.degrees(line["angle"]).item()),
        lambda line: line.update(covariance=[abs(each) ** 0.5 for each in line["covariance"]]),
        lambda line: line.update(radius=line.pop("radius")),
        lambda line: line.pop("family"),
    ],
)
def test_a_key_of_another_meaning_or_place_is_noticed(v1, change):
    then, now = (json_lines((v1 / "lines.jsonl").read_text()) for _ in range(2))
    now[1]["lines"][0]["new"] = 1
    assert not differences(then, now)
    change(now[1]["lines"][0])
    assert differences(then, now)


def test_swapped_columns_are_noticed(v1):
    text = (v1 / "lines.csv").read_text()
    assert differences(table(text), table(text.replace("start_x,start_y", "start_y,start_x")))
