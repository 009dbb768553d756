"""Tables, as people and spreadsheets save them."""

import numpy as np
import pytest

from angular_segmentation.recordings import RecordedScan, RecordingError, TableOptions
from testbed.samples import read

ANGLES, RANGES = [0, 10, 20], [1.5, np.nan, 2.25]
POINTS = np.array(RANGES)[:, None] * np.column_stack(
    [np.cos(np.radians(ANGLES)), np.sin(np.radians(ANGLES))]
)


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8", **options):
        (tmp_path / "table").write_bytes(text.encode(encoding))
        return read(tmp_path / "table", table=TableOptions(**options))

    return write


def points(recorded):
    is_scan = isinstance(recorded, RecordedScan)
    return recorded.geometry().points() if is_scan else recorded.points


def assert_is_the_scan(found, damage):
    assert (len(found), damage) == (1, "")
    np.testing.assert_allclose(points(found[0]), POINTS, atol=1e-4)


def polar(angles, ranges=None, header="angle_deg,range_m"):
    ranges = [1] * len(angles) if ranges is None else ranges
    return "".join([f"{header}\n", *(f"{a},{r}\n" for a, r in zip(angles, ranges, strict=True))])


@pytest.mark.parametrize(
    "text",
    [
        "angle_deg,range_m\n0,1.5\n10,nan\n20,2.25\n",
        "ANGLE (DEG);RANGE (M)\r\n0;1,5\r\n10;\r\n20;2,25",
        "Angle [°]\tDistance [mm]\r0\t1500\r10\t0\r20\t2250\r",
        "angle/deg | range/cm\n0 | 150\n10 | inf\n20 | 225\n",
        "# angle (deg)   range in mm\n  0  1.5e3\n 10  -\n 20  2.25E+03\n",
        "# angle_deg,range_m\n0 1.5\n10 NA\n20 2.25\n",
        '"angleDeg","rangeMeters"\n"0","1,5"\n"10","#N/A"\n"20","2,25"\n',
        "ANGLEDEG,RANGEMM,\n0,1500,\n10,,\n20,2250,\n",
        "sep=;\nAngle, range\n;;\n\nangle_deg;range_m\n\n0;1.5\n;\n10;null\n# note\n20;2.25\n\x1a",
        "angle,range\ndeg,mm\n0,1500\n10,0\n20,2250\n",
        "angle;range\n0°;1,5 m\n10°;\n20°;2,25 m\n",
        "angle_deg;range_mm\n0;1.500,0\n10;\n20;2\u00a0250\n",
        'angle_deg,range_mm\n0.0,"1,500"\n10.0,\n20.0,"2,250"\n',
        "angle_deg\trange_m\n0\t1,500\n10\t\n20\t2,250\n",
        'note,range_max,range_m,theta_rad\n"a, b",9,1.5,0\n,9,,0.174533\n,9,2.25,0.349066\n',
        "angle_deg,range_m\n20,2.25\n10,\n0,1.5\n",
        "angle_deg,range_m\n0,1.5\n10,\n\ufeffangle_deg,range_m\n20,2.25\n",
        '"Angle\n(deg)",r_m,note\n0,1.5,"two\nlines"\n10,,5" pipe\n20,2.25,"a ""b"""\n',
        "```\n| angle_deg | r_m |\n|---|---|\n| 0 | 1.5 |\n| 10 | |\n| 20 | 2.25 |\n```\n",
        "scan,angle_deg,r_m\n7,\uff10,\uff11\uff0e\uff15\n,10,\n,20,2.25\n",
        "X (mm);Y (mm);Z (mm)\n1500;\u22120;0\n;;0\n2114,3;769,5;0\n",
    ],
)
def test_ways_to_write_the_same_scan(table, text):
    assert_is_the_scan(*table(text))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"]
)
def test_encodings(table, encoding):
    assert_is_the_scan(*table("Büro\nangle (°),range (m)\n0,1.5\n10,\n20,2.25\n", encoding))


def test_flags_say_what_the_header_does_not(table):
    units = {"angle_unit": "degrees", "length_unit": "mm"}
    rows = "15,0,1500\n0,10,0\n15,20,2250\n"
    assert_is_the_scan(*table("quality,angle,range\n" + rows, **units))
    assert_is_the_scan(*table(rows, columns=("quality", "angle", "range"), **units))
    assert_is_the_scan(*table("Güte,Winkel,Weite\n" + rows, columns=("", "angle_deg", "r_mm")))
    grouped = "angle_deg;range_mm\n0;1.500\n10;\n20;2.250\n"
    assert_is_the_scan(*table(grouped, decimal_mark=","))


@pytest.mark.parametrize(
    ("text", "options", "complaint"),
    [
        ("angle,range_m\n0,1\n", {}, "unit of column 'angle' is ambiguous: give --angle-unit"),
        ("x,y\n0,1\n", {}, "unit of column 'x' is ambiguous: give --length-unit"),
        ("x_m,y\n0,1\n", {}, "unit of column 'y' is ambiguous"),
        ("angle (Grad),r_m\n0,1\n", {}, r"'angle \(Grad\)' is ambiguous"),
        ("x_mm,y_mm\n0,1\n", {"length_unit": "m"}, "is in mm, but --length-unit says m"),
        ("x,y\n0,1\n", {"length_unit": "deg"}, "--length-unit must be one of m, cm"),
        ("x_mm;y_mm\n1;2\n1,500;2\n", {}, "line 3: '1,500' may .* --decimal"),
        ("stamp,x_m,y_m\n1700000000250,0,1\n", {}, "line 2: .* too large to be in s; .* stamp_ms"),
        ("0,1\n1,1\n", {}, "--columns angle,range"),
        ("0,1\n1,1\n", {"columns": ("a", "b")}, "--columns must name angle and range"),
        ("x_m,y_m\n", {}, "no rows of numbers"),
    ],
)
def test_nothing_is_guessed(table, text, options, complaint):
    with pytest.raises(RecordingError, match=complaint):
        table(text, **options)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("15,1,5", "3 cells for 2 columns"),
        ("15,far", "'far' is not a number"),
        ("15,3 mm", "'3 mm' is not a number in m"),
        ('15,"1,500"', "not a number with a decimal point"),
        ("15", "ends before column 'range_m'"),
        (",1.5", "no angle"),
        ("#DIV/0!,1.5", "'#DIV/0!' is not a number"),
    ],
)
@pytest.mark.parametrize("line", [2, 4])
def test_a_bad_row_is_skipped_and_reported(table, row, cause, line):
    rows = ["angle_deg,range_m", "0,1.5", "10,", "20,2.25", ""]
    rows.insert(line - 1, row)
    found, damage = table("\n".join(rows), decimal_mark=".")
    assert_is_the_scan(found, "")
    assert f"line {line} was skipped" in damage
    assert cause in damage


@pytest.mark.parametrize(
    ("angles", "lengths"),
    [
        ([*range(360)] * 3, [360] * 3),
        ([*range(361)] * 2, [361] * 2),
        ([*range(135, -136, -1)] * 2, [271] * 2),
        ([*range(200, 360), *range(200)], [360]),
        ([*range(200, 360), *range(360), *range(50)], [160, 360, 50]),
        ([*range(100), 98.5, *range(100, 360)] * 2, [361] * 2),
        (np.random.default_rng(0).permutation(360), [360]),
    ],
)
def test_a_new_scan_starts_where_the_angle_starts_over(table, angles, lengths):
    found, _ = table(polar(angles))
    assert [len(points(scan)) for scan in found] == lengths
    assert [scan.stamp for scan in found] == [i * 10**8 for i in range(len(lengths))]


def test_a_scan_across_zero_starts_after_its_blind_sector(table):
    [scan], _ = table(polar([*range(225, 360), *range(136)]))
    assert np.degrees([scan.angle_min, scan.angle_max]) == pytest.approx([-135, 135])


def test_an_accountants_negative_numbers(table):
    [scan], _ = table("x_m,y_m\n(1.5),2.5-\n")
    assert scan.points.tolist() == [[-1.5, -2.5]]


def test_uneven_angles_are_kept_as_they_are(table):
    [scan], _ = table(polar([0, 90, 100, 180], [1, 2, 0, 3]))
    np.testing.assert_allclose(scan.points, [(1, 0), (0, 2), (np.nan, np.nan), (-3, 0)], atol=1e-9)


@pytest.mark.parametrize(
    ("heading", "values", "stamps"),
    [
        ("Scan No.", ["7", "8"], [0, 10**8]),
        ("time", ["12:00:01", "12:00:02"], [0, 10**8]),
        (
            "stamp",
            ["1700000000.000000001", "1700000000.5"],
            [17 * 10**17 + 1, 17 * 10**17 + 5 * 10**8],
        ),
        ("time (ms)", ["250", "500"], [250 * 10**6, 500 * 10**6]),
    ],
)
def test_a_column_tells_the_scans_apart(table, heading, values, stamps):
    rows = "".join(f"{value},1,{y}\n" for value in values for y in range(20))
    found, _ = table(f"{heading},x_m,y_m\n{rows}")
    assert [(scan.stamp, len(scan.points)) for scan in found] == [(stamp, 20) for stamp in stamps]


def test_a_time_for_each_beam_does_not(table):
    [scan], _ = table("time_s,x_m,y_m\n" + "".join(f"{5 + y // 2},1,{y}\n" for y in range(40)))
    assert (scan.stamp, len(scan.points)) == (5 * 10**9, 40)


@pytest.mark.parametrize(
    ("separator", "mark", "end"),
    [(",", ".", ""), (";", ",", ";"), (" ", ".", ""), (", ", ".", "\n")],
)
def test_a_long_table_is_read_alike_in_plain_pages_and_in_those_with_a_bad_row(
    table, separator, mark, end
):
    lost = "" if separator in ",;" else "nan"
    rows = [
        f"{scan}|{scan}.25|{angle / 2}|{lost if angle == 7 else 1 + angle / 1000}|ok{end}\n"
        for scan in range(20)
        for angle in range(300)
    ]
    rows.insert(3100, "10|10.25|far|1|ok\n")
    text = "".join(["scan|stamp|angle_deg|range_m|note\n", *rows])
    found, damage = table(text.replace("|", separator).replace(".", mark))
    assert f"line {3102 + 3100 * end.count(chr(10))} was skipped" in damage
    assert "more" not in damage
    assert [scan.stamp for scan in found] == [10**9 * i + 25 * 10**7 for i in range(20)]
    expected = np.where(np.arange(300) == 7, np.nan, 1 + np.arange(300) / 1000)
    np.testing.assert_allclose([scan.ranges for scan in found], [expected] * 20, rtol=1e-6)
