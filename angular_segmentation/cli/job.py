"""What both commands do: read the chosen scans and segment them."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from tqdm import tqdm

from .. import Segmentation, Segmenter
from ..recordings import DamageError, Recorded, RecordingError, TableOptions, open_recording
from .settings import load_settings

ALL_SCANS = slice(0, None, 1)
DECIMAL_MARKS = {"point": ".", "comma": ","}
BAR_FORMAT = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
BAR_DELAY = 0.5  # s; quick work shows no bar


class Segmented(NamedTuple):
    number: int  # of the scan in the recording
    recorded: Recorded
    result: Segmentation


class Job:
    """A recording, and the parameters to segment it with."""

    def __init__(self, arguments: Namespace) -> None:
        parameters, self.marker_style = load_settings(
            arguments.params_file, arguments.node, arguments.param
        )
        table = TableOptions(
            tuple(arguments.columns.split(",")) if arguments.columns else (),
            arguments.angle_unit,
            arguments.length_unit,
            DECIMAL_MARKS.get(arguments.decimal),
        )
        self._recording = open_recording(arguments.input, arguments.topic, table)
        self._segmenter = Segmenter(parameters)
        self._wanted = {"circles": arguments.circles, "corners": arguments.corners}
        self.warnings: list[str] = []

    def segment(self, scans: slice, stages: bool = False, bar: bool = True) -> Iterator[Segmented]:
        """Yield at least one scan, or raise. What had to be left out is in `warnings` after."""
        seen = done = refused = 0
        refusal = ""
        hide = None if bar else True  # None shows it only on a terminal
        progress = tqdm(total=1, bar_format=BAR_FORMAT, delay=BAR_DELAY, leave=False, disable=hide)
        with progress, suppress(DamageError):
            for number, recorded in enumerate(islice(self._recording, scans.stop)):
                seen += 1
                share = max(self._recording.progress, seen / scans.stop if scans.stop else 0.0)
                progress.set_postfix_str(f"{seen:,} scans", refresh=False)
                progress.update(min(share, 1.0) - progress.n)
                if number < scans.start or (number - scans.start) % scans.step:
                    continue
                try:
                    geometry = recorded.geometry()
                    result = self._segmenter.segment(geometry, stages=stages, **self._wanted)
                except ValueError as error:
                    refusal = refusal or f"scan {number} was skipped: {error}"
                    refused += 1
                    continue
                done += 1
                yield Segmented(number, recorded, result)

        path = self._recording.path
        self.warnings = [self._recording.damage] if self._recording.damage else []
        if refused:
            more = f" (and {refused - 1} more)" if refused > 1 else ""
            self.warnings.append(f"{path}: {refusal}{more}")
        if not done:
            causes = self.warnings.copy()
            if not refused:
                causes.append(f"{path} has {seen} whole scans, so there is no scan {scans.start}")
            raise RecordingError("; ".join(causes))
