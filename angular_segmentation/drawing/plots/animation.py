"""Animated GIFs, written frame by frame. Pillow's `save` would hold every frame in memory."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import GifImagePlugin, Image

from .picture import own_style

TICK = 10  # ms, a GIF's unit of time
# Browsers slow a shorter frame down, and a pause in a recording is not worth watching.
SHORTEST, USUAL, LONGEST = 20, 100, 500  # ms
TRAILER = b";"


def save_gif(path: Path, figure: Figure, stamps: Iterable[int]) -> None:
    """Add the figure as a frame each time `stamps` yields, at the pace of those times (ns)."""
    canvas: Any = FigureCanvasAgg(figure)
    shown: tuple[Image.Image, int] | None = None
    duration = USUAL
    with path.open("wb") as file:
        for stamp in stamps:
            with own_style():
                canvas.draw()
            colors = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            frame = colors.quantize(method=Image.Quantize.FASTOCTREE)
            if shown is None:
                file.writelines(GifImagePlugin.getheader(frame.copy(), info={"loop": 0})[0])
            else:
                elapsed = (stamp - shown[1]) / 1e6
                if elapsed > 0:
                    duration = min(max(round(elapsed / TICK) * TICK, SHORTEST), LONGEST)
                _write_frame(file, shown[0], duration)
            shown = frame, stamp
        if shown is not None:
            _write_frame(file, shown[0], duration)
        file.write(TRAILER)


def _write_frame(file: BinaryIO, frame: Image.Image, duration: int) -> None:
    pieces = GifImagePlugin.getdata(frame, duration=duration, include_color_table=True)
    file.writelines(pieces)
    pieces.clear()  # Pillow keeps the list in a class, which only a full collection frees
