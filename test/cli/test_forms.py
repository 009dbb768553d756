"""Every text form of one room, through the tool."""

import gzip
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

from testbed.texts import FORMS, MESSAGE_FORMS, WALLS, room

every_form = pytest.mark.parametrize("name", FORMS)
TEXTS = {name: form.text(room(3)) for name, form in FORMS.items()}
CSV = ["bagpy", "rostopic_csv", "ros2_csv", "matrix", "logger", "xy"]


def rooms(out):
    """For each scan that has lines, whether they are the room's four walls."""
    found = []
    for lines in filter(None, (json.loads(line)["lines"] for line in out.splitlines())):
        feet = np.array([line["radius"] * np.exp(1j * line["angle"]) for line in lines])
        found.append(len(feet) == 4 and np.abs(feet[:, None] - WALLS).min(axis=0).max() < 0.02)
    return found


@pytest.fixture
def extract(tool):
    def run(name, data=None, options=None):
        data = TEXTS[name] if data is None else data
        Path("file").write_bytes(data.encode() if isinstance(data, str) else data)
        return tool("extract", "file", *(FORMS[name].options() if options is None else options))

    return run


@every_form
def test_the_room_is_found(extract, name):
    status, out, err = extract(name)
    assert (status, err, rooms(out)) == (0, "", [True] * 3)


@pytest.mark.parametrize("name", MESSAGE_FORMS)
def test_a_message_keeps_its_header(extract, name):
    assert '{"scan": 1, "stamp": 100.100000005, "frame_id": "front"' in extract(name).out


@every_form
def test_encoding_line_ends_and_letter_case_change_nothing(extract, name):
    text, expected = TEXTS[name], extract(name)
    upper = text.upper().replace("NULL", "null").replace("FRONT", "front")
    for data in (
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace("\n", "\r").encode("utf-8-sig"),
        text.replace("\n", "\r\r\n"),
        text.rstrip(),
        gzip.compress(text.encode()),
        upper,
    ):
        assert extract(name, data) == expected


@pytest.mark.parametrize("name", CSV)
@pytest.mark.parametrize(
    ("separator", "mark"),
    [(";", ","), (";", "."), ("\t", ","), ("\t", "."), (", ", "."), (" ", ".")],
)
def test_nor_do_the_separator_the_decimal_mark_and_a_title(extract, name, separator, mark):
    header, *rows = TEXTS[name].replace(",", "\0").splitlines(keepends=True)
    if not header[0].isalpha() and header[0] != "%":
        header = header.replace(".", mark)
    text = "Lab 2, ranges and angles\n\n" + header + "".join(rows).replace(".", mark)
    assert extract(name, text.replace("\0", separator)) == extract(name)


@pytest.mark.parametrize("name", [name for name, form in FORMS.items() if form.needs])
def test_the_command_that_is_offered_has_every_missing_option(tool, extract, name):
    command = extract(name, options=["--corners"]).error.rpartition("check them: ")[2]
    program, *arguments = shlex.split(command)
    assert (program, arguments[:3]) == ("angular-segmentation", ["extract", "file", "--corners"])
    status, out, err = tool(*arguments)
    assert (status, err, rooms(out)) == (0, "", [True] * 3)


@pytest.mark.parametrize("name", sorted(FORMS.keys() - {"logger", "xy", "ultra_simple"}))
def test_a_file_that_was_cut_off_keeps_its_whole_scans(extract, name):
    text = TEXTS[name]
    cut = text.rindex("2502" if name in ("tuples", "frame_grabber") else "2.502")
    status, out, err = extract(name, text[: cut - 1])
    assert (status, rooms(out)) == (3, [True] * 2)
    assert "truncated" in err


@pytest.mark.parametrize("name", sorted(MESSAGE_FORMS.keys() | {"matrix", "lists"}))
def test_a_spoilt_number_costs_one_scan(extract, name):
    first, second, rest = TEXTS[name].split("3.151", 2)
    spoilt = '"3.1x1"' if name == "json_list" else "3.1x1"
    status, out, err = extract(name, f"{first}{spoilt}{second}3.151{rest}")
    assert (status, rooms(out)) == (3, [True] * 2)
    assert "was skipped" in err


@pytest.mark.parametrize(
    ("name", "options", "warning"),
    [
        (
            "logger",
            "--angle-unit deg --length-unit m --clockwise",
            "4.93 km wide. If its ranges are in mm, give --length-unit mm",
        ),
        ("logger", "--angle-unit rad --length-unit mm", "give --angle-unit deg"),
        ("tuples", "--columns q,angle,range --angle-unit rad --length-unit mm", "--angle-unit deg"),
        ("logger", "--angle-unit deg --length-unit mm", "may be mirrored: give --clockwise"),
        ("bagpy", "--angle-unit deg", "cover only 6.2 degrees"),
        ("bagpy", "--length-unit mm", "mm wide"),
        ("bagpy", "-p min_range:=9", "no line was found: every return is outside min_range"),
        ("bagpy", "-p min_points:=500", "no line was found: a scan has at most 143 returns"),
        ("bagpy", "--length-unit cm", "no line was found: the scene is"),
        ("rawlaser", "--clockwise", "those options are ignored"),
    ],
)
def test_an_implausible_result_gets_a_warning(extract, name, options, warning):
    status, _, err = extract(name, options=options.split())
    assert status == 0
    assert warning in err


def test_clockwise_can_be_denied(extract):
    options = "--angle-unit", "deg", "--length-unit", "mm", "--no-clockwise"
    status, out, err = extract("logger", options=options)
    assert (status, err, rooms(out)) == (0, "", [False] * 3)


def test_a_matrix_may_run_clockwise(extract):
    text = "".join(",".join(row.split(",")[::-1]) + "\n" for row in TEXTS["matrix"].split())
    angles = "--angle-min", "-1.775e2", "--angle-increment", "2.5", "--angle-unit", "deg"
    assert (
        rooms(extract("", text, [*angles, "--length-unit", "m", "--clockwise"]).out) == [True] * 3
    )


def test_plot_shows_the_first_whole_scan(tool):
    header, *rows = TEXTS["logger"].splitlines(keepends=True)
    Path("log").write_text("".join([header, *rows[60:]]))
    options = "log", *FORMS["logger"].options()
    assert tool("plot", *options, "-o", "out.svg") == (0, "", "")
    assert "log, scan 1: 4 lines" in Path("out.svg").read_text()
    assert "the first whole scan is 1" in tool("info", *options).out


@pytest.mark.filterwarnings("error")
def test_the_greatest_floats_overflow_nothing(tool):
    Path("file").write_text(f"{[(1.7e308, 1.7e308)] * 10}\n")
    assert "--length-unit" in tool("extract", "file").error
    options = "file", "--columns", "x,y", "--length-unit", "m"
    assert "no beam has a return" in tool("extract", *options).err
    assert "no valid return" in tool("info", *options).out


def test_a_cell_too_long_for_the_csv_module_names_the_file(extract):
    assert "error: file" in extract("", '"' + "a" * 200_000 + '" 1\n', []).error
