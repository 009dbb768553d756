"""How real files of each text form differ from the plain ones, and PCD."""

import json
from dataclasses import replace

import numpy as np
import pytest
import yaml
from pypcd4 import Encoding, PointCloud

from angular_segmentation.recordings import RecordedScan, RecordingError, TableOptions
from testbed import texts
from testbed.samples import read
from testbed.texts import FORMS, room

SCANS = room(3)
POINTS = SCANS[0].geometry().points()
RANGES = [float(r) for r in SCANS[0].ranges.astype(float).round(3)]
DEGREES = [-180 + 2.5 * i for i in range(144)]
TEXT = {name: form.text(SCANS) for name, form in FORMS.items()}
MESSAGES = json.loads(TEXT["json_list"])["scans"]
GEOMETRY = {"angle_min": -180.0, "angle_increment": 2.5, "angle_unit": "deg", "length_unit": "m"}
RPLIDAR = {"angle_unit": "deg", "length_unit": "mm", "clockwise": True}
READINGS = texts._clockwise(SCANS[0])
ROW = ",".join(map(str, RANGES))


@pytest.fixture
def load(tmp_path):
    def write(data, topic=None, **options):
        (tmp_path / "file").write_bytes(data.encode() if isinstance(data, str) else data)
        return read(tmp_path / "file", topic=topic, table=TableOptions(**options))

    return write


def assert_are_the_room(found, damage, count=3):
    assert (len(found), damage) == (count, "")
    expected = POINTS[np.isfinite(POINTS[:, 0])]
    for scan in found:
        points = scan.geometry().points() if isinstance(scan, RecordedScan) else scan.points
        points = points[np.isfinite(points[:, 0])]
        assert len(points) == len(expected)
        assert np.abs(points[:, None] - expected).sum(axis=2).min(axis=0).max() < 0.003


def numbered(pattern, order=range(144)):
    return ",".join(pattern.format(i) for i in order)


ALPHABETICAL = sorted(range(144), key=str)
STATED = {
    "a terminal": "me@pi:~$ ros2 topic echo -f /scan\nWARNING: topic [/scan] does not appear: yet\n"
    + TEXT["ros2_echo"].replace("---\n", "---\nA message was lost!!!\n\ttotal count: 1---\n", 1)
    + "^Cme@pi:~$ ",
    "a cleared terminal": TEXT["ros2_echo"].replace("header:", "\x1b[H\x1b[2J\nheader:"),
    "message info": TEXT["ros2_echo"].replace("header:", "source_timestamp: 5\n---\nheader:"),
    "message info in CSV": "".join(f"5,6,None,{r}" for r in TEXT["ros2_csv"].splitlines(True)),
    "no frame in CSV": TEXT["ros2_csv"].replace("front", ""),
    "no intensities in CSV": TEXT["ros2_csv"].replace(",47.0" * 144, ","),
    "flow style": "".join(
        yaml.dump(m, default_flow_style=True, width=10**6, sort_keys=False) + "---\n"
        for m in MESSAGES
    ),
    "a YAML list with sorted keys": yaml.dump(MESSAGES),
    "a logger": TEXT["rostopic_echo"]
    .replace("---\n", "")
    .replace("header: ", "[INFO] [16.5]: I heard: header: "),
    "indented JSON": json.dumps(MESSAGES, indent="\t", sort_keys=True),
    "Infinity": TEXT["rosbridge"].replace("null", "Infinity"),
    "geometry said once": json.dumps(
        {
            "sensor": {"angleMinDeg": -180, "angleIncrementDeg": 2.5},
            "frames": [{"t": t, "pose": [0, 0, 0], "ranges": RANGES} for t in range(3)],
        }
    ),
    "no increment": TEXT["rosbridge"].replace("angle_increment", "unknown"),
    "angles beside ranges": f"{json.dumps({'angles_deg': DEGREES, 'distances_m': RANGES})}\n" * 3,
    "dictionaries": "".join(f"{message}\n" for message in MESSAGES),
    "TOML": f"[scan]\nangle_min = {-np.pi}\nangle_increment = {np.pi / 72}\nranges = [\n{ROW},\n]\n"
    * 3,
    "an array in a cell": TEXT["cells"].replace('"[', "\"array('f', [").replace(']"', '])"'),
    "a tuple in a cell": TEXT["cells"].replace("[", "(").replace("]", ")"),
    "a list without quotes": TEXT["cells"].replace('"[', "[").replace(']"', "]"),
    "NumPy's lines in a cell": "angle_min,angle_increment,ranges\n"
    + f'{-np.pi},{np.pi / 72},"{np.array(RANGES)}"\n' * 3,
    "semicolons in a cell": "angle_min,angle_increment,ranges\n"
    + f"{-np.pi},{np.pi / 72},{ROW.replace(',', ';')}\n" * 3,
    "ranges that spill": "angle_min,angle_increment,ranges\n"
    + f"{-np.pi},{np.pi / 72},{ROW}\n" * 3,
    "PlotJuggler": "__time,/a/angle_increment,/a/angle_min,"
    + f"{numbered('/a/ranges[{}]', ALPHABETICAL)}\n"
    + f"1.5,{np.pi / 72},{-np.pi},{','.join(str(RANGES[i]) for i in ALPHABETICAL)}\n" * 3,
    "angles between ranges": f"step,{numbered('angle_deg_{0},dist_m_{0}')}\n"
    + ("1," + ",".join(f"{a},{r}" for a, r in zip(DEGREES, RANGES, strict=True)) + "\n") * 3,
    "a fence around YAML with tabs": "```yaml\n" + TEXT["ros2_echo"].replace("  ", "\t") + "```\n",
    "a title above JSON": "# run 2\n" + TEXT["rosbridge"] + "^C\n",
    "JSON after a logger's prefix": TEXT["rosbridge"].replace('{"op"', '12:00:01 got {"op"'),
    "a row of units": TEXT["cells"].replace("\n", "\nns,,,,s,ns,,rad\n", 1),
    "a spreadsheet's stamps": TEXT["ros2_csv"].replace("100,100000005", '100.0,"100,000,005"'),
    "joined files": FORMS["bagpy"].text(SCANS[:1]) * 3,
    "simple_grabber": TEXT["ultra_simple"].replace("Q: 47 ", ""),
    "named readings": "".join(
        f"Distance: {r} m, Angle: {a}°\n" for a, r in zip(DEGREES, RANGES, strict=True)
    )
    * 3,
}
UNSTATED = {
    "savetxt": ("# ranges\n" + (" ".join(f"{r:.18e}" for r in RANGES) + "\n") * 3, GEOMETRY),
    "pandas": (f",{numbered('{}')}\n" + "".join(f"{i},{ROW}\n" for i in range(3)), GEOMETRY),
    "a time and a label": (f"1700000000.5,{ROW},left\n" * 3, GEOMETRY),
    "a pose": (f"1,2,0.5,{ROW}\n" * 3, GEOMETRY | {"columns": ("x", "y", "yaw", "ranges")}),
    "rostopic's field": (f"%time,{numbered('field{}')}\n" + f"5,{ROW}\n" * 3, GEOMETRY),
    "lists in JSON": (json.dumps([RANGES] * 3, indent=1), GEOMETRY),
    "one column": ("range\n" + "".join(f"{r}\n" for r in RANGES * 3), GEOMETRY),
    "objects": (
        json.dumps([[{"angle": a, "distance": r} for a, r in READINGS]] * 3, indent=2),
        RPLIDAR,
    ),
    "pairs in JSON": (
        json.dumps([{"pose": {"x": 0, "y": 0}, "scan": READINGS}] * 3, indent=2),
        RPLIDAR | {"columns": ("angle", "range")},
    ),
    "a tuple to a line": (
        "".join(f"{(False, 15, a, r)}\n" for a, r in READINGS * 3),
        RPLIDAR | {"columns": ("new", "quality", "angle", "range")},
    ),
    "NumPy's scalars": (
        f"[{', '.join(f'(np.float64({a}), {r})' for a, r in READINGS)}]\n" * 3,
        RPLIDAR | {"columns": ("angle", "range")},
    ),
    "a lost return at angle 0": (
        "angle,range\n" + "".join(f"{a if r else 0},{r}\n" for a, r in READINGS * 3),
        RPLIDAR,
    ),
    "a coarse clock": (
        "time,angle,range\n"
        + "".join(f"{i // 20},{a},{r}\n" for i, (a, r) in enumerate(READINGS * 3)),
        RPLIDAR,
    ),
}


@pytest.mark.parametrize("name", STATED)
def test_a_file_that_says_enough_needs_no_options(load, name):
    assert_are_the_room(*load(STATED[name]))


@pytest.mark.parametrize("name", UNSTATED)
def test_options_say_the_rest(load, name):
    text, options = UNSTATED[name]
    assert_are_the_room(*load(text, **options))
    with pytest.raises(RecordingError, match="--length-unit"):
        load(text)


@pytest.mark.parametrize("name", [name for name, form in FORMS.items() if not form.needs])
def test_a_file_of_many_chunks(load, name):
    found, damage = load(FORMS[name].text(room(70)))
    assert_are_the_room(found[-3:], damage)
    assert len(found) == 70


@pytest.mark.parametrize("name", ["bagpy", "rostopic_csv", "ros2_csv"])
def test_rows_of_another_length_than_the_first(load, name):
    some = [room(1, beams)[0] for beams in (144, 141, 160, 72, 288)]
    found, damage = load(FORMS[name].text(some))
    assert ([len(scan.ranges) for scan in found], damage) == ([144, 141, 160, 72, 288], "")
    assert all(scan.intensities.tolist() == [47] * len(scan.ranges) for scan in found)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (TEXT["ros2_echo"].replace("- 2.002\nint", "- '...'\nint"), "--full-length"),
        (TEXT["ros2_csv"].replace("2.002,47.0", "...,47.0"), "--full-length"),
        (TEXT["cells"].replace("3.151,", "...,"), "write whole lists"),
        (
            TEXT["rostopic_echo"].replace("ranges: [", 'ranges: "<array type: float32>"\nold: ['),
            "without --no-arr",
        ),
        (TEXT["ros2_echo"].replace("\n- ", "\n- echoes:\n  - "), "record a bag"),
        ("header:\n  frame_id: a\npoint_step: 16\ndata:\n- 1\n", "PointCloud2 as text"),
        (TEXT["rostopic_csv"].partition(",field.ranges0")[0] + "\n1,2,3,a,0,1\n", "--noarr"),
        ("<!DOCTYPE html>\n<html>", "download the raw file"),
        ("\x93NUMPY".encode("latin-1"), "numpy.savetxt"),
    ],
    ids=lambda value: value if len(value) < 25 and isinstance(value, str) else "",
)
def test_the_advice_fits_the_file(load, text, advice):
    with pytest.raises(RecordingError, match=advice):
        load(text)


@pytest.mark.parametrize("name", ["bagpy", "ros2_csv", "matrix"])
def test_a_damaged_first_row_is_no_title(load, name):
    *header, first, second, third = TEXT[name].splitlines(keepends=True)
    spoilt = "#DIV/0!," + first.partition(",")[2].replace("2.0,", "?,")
    found, damage = load("".join([*header, spoilt, second, third]), **GEOMETRY)
    assert (len(found), "was skipped" in damage) == (2, True)


def test_an_echo_that_starts_within_a_message(load):
    found, damage = load(TEXT["rostopic_echo"][TEXT["rostopic_echo"].index("scan_time") :])
    assert_are_the_room(found, "", 2)
    assert "lacks angle_min" in damage


def test_one_of_two_sensors(load):
    text = FORMS["ros2_csv"].text([*SCANS, replace(SCANS[0], frame_id="rear")])
    assert_are_the_room(*load(text, topic="rear"), 1)


@pytest.mark.parametrize("view", [slice(None), slice(20, 110), slice(None, None, -1)])
@pytest.mark.parametrize("turns", [1, 3])
def test_x_and_y_over_several_turns(load, view, turns):
    rows = [f"{x:.3f},{y:.3f}\n" for x, y in np.nan_to_num(np.roll(POINTS, 50, axis=0))[view]]
    found, _ = load("x_m,y_m\n" + "".join(rows * turns))
    assert [len(scan.points) for scan in found] == [len(rows)] * turns


def test_garbled_points_start_no_turn(load):
    points = np.nan_to_num(POINTS)
    points[70:75] = [(9, 9), (-9, -1), (1, 9), (-9, -9), (-9, 9)]
    found, _ = load("x_m,y_m\n" + "".join(f"{x},{y}\n" for x, y in points) * 2)
    assert [len(scan.points) for scan in found] == [144, 144]


def test_x_and_y_in_no_order_are_sorted(load):
    rows = (f"{x},{y}\n" for x, y in np.random.default_rng(0).permutation(POINTS))
    [scan], _ = load("x_m,y_m\n" + "".join(rows))
    assert (np.diff(np.arctan2(*scan.points[:-1].T[::-1])) > 0).all()


def test_the_other_lasers_of_a_carmen_log(load):
    rear = "RLASER 3 1.5 2 2.5 0 0 0 0 0 0 1.5 robot 0.5\n"
    text = "PARAM laser_rear_laser_resolution 2 h 0\n" + rear + TEXT["rawlaser"]
    assert_are_the_room(*load(text))
    assert_are_the_room(*load(text.replace("LASER1", "LASER4"), topic="rawlaser4"))
    assert_are_the_room(*load(text.replace("0.01 0 144", "0.01 144")))
    [scan], _ = load(text, topic="RLASER")
    assert (scan.ranges.tolist(), np.degrees(scan.angle_increment)) == ([1.5, 2, 2.5], 2)


def pcd(tmp_path, encoding, scale=1):
    columns = [np.arange(144), *(POINTS.T * scale), np.zeros(144)]
    types = np.uint16, np.float64, np.float32, np.float32
    cloud = PointCloud.from_points(columns, ("ring", "x", "y", "z"), types)
    cloud.save(tmp_path / "cloud.pcd", encoding)
    return (tmp_path / "cloud.pcd").read_bytes()


@pytest.mark.parametrize("encoding", [Encoding.ASCII, Encoding.BINARY, Encoding.BINARY_COMPRESSED])
def test_pcd(load, tmp_path, encoding):
    data = b"# .PCD v0.7 - Point Cloud Data file format\n" + pcd(tmp_path, encoding)
    assert_are_the_room(*load(data), 1)
    assert_are_the_room(*load(pcd(tmp_path, encoding, 100), length_unit="cm"), 1)
    with pytest.raises(RecordingError, match="truncated"):
        load(data[:-200])


def test_an_old_pcd_that_went_through_an_editor(load):
    header = "# .PCD v.5\nFIELDS x y _ z\nSIZE 4 4 4 4\nTYPE F F F F\nWIDTH 144\nDATA ascii\n"
    text = header + "".join(f"{x}\t{y}  7 0 \n" for x, y in POINTS)
    assert_are_the_room(*load(text.lower().replace("\n", "\r\n").encode("utf-16")), 1)


def test_a_null_frame_is_a_missing_one(load):
    found, _ = load(TEXT["json_list"].replace('"front"', "null"))
    assert {scan.frame_id for scan in found} == {"laser"}


def test_a_frame_padded_with_nul_keeps_its_name(load):
    found, _ = load(TEXT["bagpy"].replace("front", "front\0\0"))
    assert {scan.frame_id for scan in found} == {"front"}


def test_a_frame_padded_with_nul_is_chosen_by_its_name(load):
    assert_are_the_room(*load(TEXT["bagpy"].replace("front", "front\0", 1), topic="front"))
