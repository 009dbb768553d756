"""Draws the README's animation: a simulated drive, without the tracker and with it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from angular_segmentation import Segmenter, Tracker
from angular_segmentation.drawing.plots import overlays, panels
from angular_segmentation.simulation import Plan
from angular_segmentation.simulation.drives import SPINS, drive
from angular_segmentation.simulation.plans import rotate

FILE = Path(__file__).parents[2] / "docs/images/drive.gif"
LAP = 10.0  # s; the first lap is not shown, so that the second loops


def room() -> Plan:
    """With a doorway, a cabinet and table legs."""
    plan = Plan()
    corners = [(-0.9, 1.7), (-2.0, 1.7), (-2.8, 1.0), (-2.8, -1.6), (2.8, -1.6), (2.8, 1.7)]
    plan.path(np.array([*corners, (0.0, 1.7)]))
    plan.box(np.array([1.9, 0.7]), np.array([0.8, 0.6]), 1.1)
    plan.discs += [(-1.7, -0.9, 0.03), (-1.2, -1.1, 0.03)]
    return plan


def path(times):
    phase = 2 * np.pi * times / LAP
    return 0.7 * np.cos(phase) - 0.2, 0.45 * np.sin(phase), phase + 0.4 * np.sin(2 * phase) + 1.57


def in_the_room(lines, pose):
    start, end = (rotate(each, pose[2]) + pose[:2] for each in (lines.start, lines.end))
    return replace(lines, start=start, end=end, angle=lines.angle + pose[2])


def show(axes, heading, points, pose) -> None:
    axes.clear()
    axes.set(xlim=(-3.3, 3.3), ylim=(-2.5, 2.2), aspect="equal")
    axes.set_axis_off()
    axes.set_title(heading, size=12, color=panels.INK)
    axes.scatter(*(rotate(points, pose[2]) + pose[:2]).T, s=5, c="#999999", lw=0)
    outline = rotate(np.array([(0.16, 0), (-0.1, 0.1), (-0.1, -0.1)]), pose[2]) + pose[:2]
    axes.fill(*outline.T, color=panels.INK)


def main() -> bool:
    spin, segmenter, tracker, frames = SPINS["xv11_5hz"], Segmenter(), Tracker(), []
    figure = Figure((9, 3.5), dpi=90)
    canvas = FigureCanvasAgg(figure)
    left, right = (figure.add_axes((x, 0, 0.5, 0.9)) for x in (0, 0.5))
    for step in drive(room(), spin, path, 2 * LAP, np.random.default_rng(0)):
        walls = tracker.update(step.scan, step.stamp).walls
        if step.stamp < LAP:
            continue
        show(left, "Each scan as it comes", step.scan.points(), step.pose)
        lines = in_the_room(segmenter.segment(step.scan).lines, step.pose)
        left.plot(*np.stack([lines.start, lines.end]).transpose(2, 0, 1), color=panels.INK, lw=2)
        show(right, "Corrected and tracked, with no odometry", tracker._points(), step.pose)
        overlays.draw_walls(right, in_the_room(walls, step.pose))
        canvas.draw()
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    palette = frames[0].quantize(32, Image.Quantize.FASTOCTREE)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    first.save(FILE, save_all=True, append_images=rest, duration=1000 * spin.period, loop=0)
    print(f"{FILE.name}: {len(frames)} frames, {FILE.stat().st_size / 1000:.0f} kB")
    return True
