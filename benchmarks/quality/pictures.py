"""Draws the simulated room of docs/method.md into docs/images."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from angular_segmentation import Parameters, Scan, Segmenter, cli
from angular_segmentation.core.circles import arcs
from angular_segmentation.core.lines import (
    corners,
    ghosts,
    growth,
    joining,
    layout,
    openings,
    steps,
    stubs,
)
from angular_segmentation.core.returns import layers
from angular_segmentation.drawing.plots import View, panels
from angular_segmentation.simulation import SENSORS, Plan, observe
from testbed.situations import SITUATIONS

from .ablation import weakened, with_mixed_pixels, without

IMAGES = Path(__file__).parents[2] / "docs/images"


def room() -> Scan:
    """With a doorway, a bowed wall, a cabinet, a pillar and table legs."""
    plan = Plan()
    bowed = [(x, -1.9 - 0.035 * np.cos(np.pi * (x - 0.3) / 7.4)) for x in np.linspace(-3.4, 4, 20)]
    plan.path(np.array([(-0.9, 2.0), (-2.4, 2.0), (-3.4, 1.2), *bowed, (4, 2.0), (0.0, 2.0)]))
    plan.path(np.array([(-2.5, 3.0), (1.0, 3.0)]))
    plan.box(np.array([1.9, 0.8]), np.array([0.9, 0.6]), 1.1)
    plan.discs += [(-2.4, -0.7, 0.8), (1.9, -0.6, 0.2), (0.3, -1.0, 0.03), (0.8, -1.2, 0.03)]
    sensor = replace(SENSORS["urg_681"], beams=1440, fov_deg=360, noise=0.006, spurious=0.0)
    return with_mixed_pixels(observe(plan, sensor, np.random.default_rng(1), (0, 0, 0))).scan


def with_the_tool(scan: Scan) -> None:
    bearings = scan.angle_min + scan.angle_increment * np.arange(len(scan))
    with TemporaryDirectory() as folder:
        table = Path(folder, "room.csv")
        np.savetxt(table, np.c_[bearings, scan.ranges], header="angle_rad range_m", comments="")
        options = ["--force", "--stages", "--title", "A simulated room"]
        cli.main(["plot", str(table), *options, "-o", str(IMAGES / "clusters.png")])


def refinement(scan: Scan) -> None:
    """Each panel leaves out the stages of the panels after it."""
    stages = {
        "Seeds": [],
        "Grown": [weakened(growth, "grow", rounds=0)],
        "Settled, joined and parted": [
            *(without(joining, s) for s in ("settle_boundaries", "join_collinear")),
            without(openings, "part_at_openings"),
            without(steps, "part_at_steps"),
            without(stubs, "trim_stubs"),
        ],
        "Without arcs": [without(arcs, "drop_arcs")],
        "Fitted, without ghosts": [without(ghosts, "drop_ghosts")],
        "Laid out, with corners and circles": [
            weakened(corners, "meet_at_corners", meet=False),
            without(layout, "reach_ends"),
        ],
    }
    figure, points = Figure((15, 7.2), layout="constrained"), scan.points()
    for index, (axes, title) in enumerate(zip(figure.subplots(2, 3).flat, stages, strict=True)):
        later = [change for changes in list(stages.values())[index + 1 :] for change in changes]
        with ExitStack() as stack:
            for change in later:
                stack.enter_context(change)
            segmenter = Segmenter(Parameters())
            result = segmenter.segment(scan, circles=not later, corners=not later)
        panels.set_up_map(axes, View(-3.7, -2.2, 4.3, 3.3))
        panels.draw_result(axes, points, result, None)
        panels.set_heading(axes, f"{title}: {len(result.lines)} lines")
    figure.savefig(IMAGES / "refinement.png", dpi=100)


def interleaved() -> None:
    """Surfaces whose returns take turns, along the beams and then layer by layer."""
    figure = Figure((13, 7.6), layout="constrained")
    views = {
        "Glass": (SITUATIONS["glass"], {"through": 0.35}, View(-0.3, -2.2, 4.3, 2.2)),
        "Two lidars": (SITUATIONS["merged_lidars"], {}, View(-3.4, -0.3, 1.2, 4.1)),
        "Crop rows": (SITUATIONS["crop_rows"], {}, View(-2.3, -2.2, 2.3, 2.2)),
    }
    for column, (title, (make, sizes, view)) in zip(
        figure.subplots(2, 3).T, views.items(), strict=True
    ):
        case = make(np.random.default_rng(3), **sizes)
        for axes, how, lookahead in zip(
            column, ("along the beams", "in layers"), (1, 16), strict=True
        ):
            with weakened(layers, "sort_into_layers", lookahead=lookahead):
                result = Segmenter(Parameters(**case.parameters)).segment(case.scan)
            panels.set_up_map(axes, view)
            panels.draw_result(axes, case.scan.points(), result, None)
            panels.set_heading(axes, f"{title}, {how}")
    figure.savefig(IMAGES / "layers.png", dpi=100)


def main() -> bool:
    with_the_tool(room())
    refinement(room())
    interleaved()
    for name in ("layers.png", "clusters.png", "refinement.png"):
        image = Image.open(IMAGES / name).convert("RGB")
        image.thumbnail((1600, 1600))
        image.quantize(96, Image.Quantize.FASTOCTREE).save(IMAGES / name, optimize=True)
    return True
