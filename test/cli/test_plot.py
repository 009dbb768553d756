"""The pictures."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageSequence

from angular_segmentation import Segmenter
from angular_segmentation.drawing.plots import Picture, View
from testbed.samples import START, write_ros2

from .conftest import SCANS


def texts(svg):
    """Matplotlib puts each text in a comment, before its outlines."""
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    comments = ElementTree.parse(svg, parser).iter(ElementTree.Comment)
    return [comment.text.strip() for comment in comments]


def test_the_default_is_the_first_scan_in_a_png_named_after_the_input(tool, bag):
    assert tool("plot", bag) == (0, "run.png\n", "")
    assert "--force" in tool("plot", bag).error
    for number in "01":
        tool("plot", bag, "--scan", number, "-o", f"{number}.png")
    assert Path("0.png").read_bytes() == Path("run.png").read_bytes() != Path("1.png").read_bytes()


def test_each_line_is_drawn_where_it_lies(tmp_path):
    scan = SCANS[0].geometry()
    result = Segmenter().segment(scan)
    picture = Picture(View.of(scan.points(), result))
    picture.draw(scan.points(), result, "")
    picture.figure.savefig(tmp_path / "whole.png", dpi=300)
    with Image.open(tmp_path / "whole.png") as image:
        brightness = np.asarray(image.convert("L"))[::-1]
    middles = (result.lines.start + result.lines.end) / 2
    pixels = picture.figure.axes[0].transData.transform(middles) * 300 / picture.figure.dpi
    columns, rows = pixels.astype(int).T
    assert len(rows) > 2
    assert brightness[rows, columns].max() < 50


def test_the_stages_with_circles_and_corners(tool, bag):
    options = "--scan", "1", "--circles", "--corners"
    [record] = tool("extract", bag, *options).records
    assert tool("plot", bag, *options, "--stages", "-o", "out.svg").status == 0
    shown = "\n".join(texts("out.svg"))
    for text in ("run, scan 1", "1. By local angle", "2. By distance", "3. Result", "bearing (°)"):
        assert text in shown
    for part in ("line", "circle", "corner"):
        assert f"{len(record[part + 's'])} {part}" in shown


def test_a_title_stays_text(tool, bag):
    assert tool("plot", bag, "-o", "out.svg", "--title", "$\\frac$ 前\x01") == (0, "", "")
    assert any(text.startswith("$\\frac$ 前?: ") for text in texts("out.svg"))


@pytest.mark.parametrize("options", [[], ["--stages"]])
def test_an_animation_keeps_the_recordings_pace(tool, tmp_path, options):
    times = [0, 200_000_000, 250_000_000, 9_000_000_000]
    some = [replace(scan, stamp=START + time) for scan, time in zip(SCANS, times, strict=True)]
    assert tool("plot", write_ros2(tmp_path / "bag", some), "--scan", ":", *options).status == 0
    with Image.open("bag.gif") as gif:
        frames = [
            (f.info["duration"], f.convert("RGB").tobytes()) for f in ImageSequence.Iterator(gif)
        ]
    assert [duration for duration, _ in frames] == [200, 50, 500, 500]
    assert len({pixels for _, pixels in frames}) == 4


@pytest.mark.parametrize("ranges", [[], [np.nan] * 9, [1.0], [1e30, 1, 2]])
def test_a_scan_with_nothing_to_show(tool, tmp_path, ranges):
    scan = replace(SCANS[0], ranges=np.float32(ranges), range_max=np.inf)
    options = "--stages", "--circles", "--corners", "-o", "out.svg"
    status, _, err = tool("plot", write_ros2(tmp_path / "bag", [scan]), *options)
    assert status == 0
    assert "no line was found" in err
    assert "3. Result: 0 lines, 0 circles, 0 corners" in texts("out.svg")


def test_a_format_that_cannot_hold_it(tool, bag):
    assert "use .png, .svg, .gif" in tool("plot", bag, "-o", "out.doc").error
    assert "holds one scan" in tool("plot", bag, "-o", "out.png", "--scan", "0:2").error


def test_an_animations_view_ignores_the_rare_far_sight():
    views = (View(-1, -2, 3, 400 if number % 37 == 0 else 4) for number in range(5000))
    assert View.usual(views) == (-1, -2, 3, 4)
