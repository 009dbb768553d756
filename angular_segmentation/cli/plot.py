"""The `plot` command."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .. import Scan
from ..drawing.plots import Picture, View
from ..drawing.plots.animation import save_gif
from ..recordings import Recorded
from ..results import Floats
from .job import ALL_SCANS, Job, Segmented
from .output import staged

SUFFIXES = (".png", ".svg", ".gif")
FIRST_SCAN = slice(0, 1, 1)


def run(arguments: Namespace) -> list[str]:
    """Returns the warnings."""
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
        title = f"{name}, scan {scan.number}" if arguments.title is None else arguments.title
        picture.draw(_points(scan.recorded), scan.result, title)

    def frames(picture: Picture) -> Iterator[int]:
        for scan in job.segment(scans or ALL_SCANS, arguments.stages):
            draw(picture, scan)
            yield scan.recorded.stamp

    with staged(output, arguments.input, arguments.force) as draft:
        if suffix == ".gif":
            # A first pass, so that the view holds still.
            seen = job.segment(scans or ALL_SCANS)
            view = View.usual(View.of(_points(s.recorded), s.result) for s in seen)
            picture = Picture(view, arguments.stages)
            save_gif(draft, picture.figure, frames(picture))
        else:
            [scan] = job.segment(scans or FIRST_SCAN, arguments.stages)
            picture = Picture(View.of(_points(scan.recorded), scan.result), arguments.stages)
            draw(picture, scan)
            picture.save(draft, suffix)
    if arguments.output is None:
        print(output)
    return job.warnings


def _points(recorded: Recorded) -> Floats:
    geometry = recorded.geometry()
    return geometry.points() if isinstance(geometry, Scan) else np.asarray(geometry)
