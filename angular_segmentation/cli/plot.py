"""The `plot` command."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..drawing.plots import Picture, View
from ..drawing.plots.animation import save_gif
from ..drawing.plots.colors import SteadyColors
from ..results import Floats
from .job import ALL_SCANS, Job, Segmented
from .output import staged
from .plausibility import points_of
from .report import Report

SUFFIXES = (".png", ".svg", ".gif")


def run(arguments: Namespace) -> Report:
    scans = arguments.scan
    is_stretch = scans is not None and scans.stop != scans.start + 1
    name = arguments.input.resolve().name
    output = arguments.output or Path(name.split(".")[0] + (".gif" if is_stretch else ".png"))
    suffix = output.suffix.lower()
    if suffix not in SUFFIXES:
        raise ValueError(f"cannot tell the format of {output}: use {', '.join(SUFFIXES)}")
    if is_stretch and suffix != ".gif":
        raise ValueError(f"{output} holds one scan: give --scan a single number, or write a .gif")
    job = Job(arguments)

    def draw(picture: Picture, scan: Segmented) -> None:
        number, _, result, tracked, pose = scan.found
        picture.draw(
            _points(scan),
            result,
            f"{name}, scan {number}" if arguments.title is None else arguments.title,
            ids=scan.ids,
            walls=tracked.walls if tracked else None,
            dock=pose.place(job.finder.outline) if pose and job.finder else None,
        )

    def frames(picture: Picture) -> Iterator[int]:
        colors = SteadyColors()
        for scan in job.segment(scans or ALL_SCANS, arguments.stages, ids=True):
            if scan.ids is not None and not arguments.track:
                scan = scan._replace(ids=colors.of(scan.found.result.lines, scan.ids))
            draw(picture, scan)
            yield scan.found.recorded.stamp

    with staged(output, arguments.input, arguments.force) as draft:
        if suffix == ".gif":
            # A first pass, so that the view holds still.
            view = View.usual(map(_view, job.segment(scans or ALL_SCANS)))
            picture = Picture(view, arguments.stages)
            save_gif(draft, picture.figure, frames(picture))
        else:
            [scan] = job.segment(scans or job.first_whole_scan(), arguments.stages)
            picture = Picture(_view(scan), arguments.stages)
            draw(picture, scan)
            picture.save(draft, suffix)
    # A terminal gets the name with the rest.
    if arguments.output is None and not (sys.stdout.isatty() and sys.stderr.isatty()):
        print(output)
    return replace(job.report, written=f"drew {job.summary()} in {output}")


def _points(scan: Segmented) -> Floats:
    return points_of(scan.found.recorded) if scan.points is None else scan.points


def _view(scan: Segmented) -> View:
    tracked = scan.found.tracked
    return View.of(_points(scan), scan.found.result, tracked.walls if tracked else None)
