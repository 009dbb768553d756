"""What `extract` and `plot` do: read the chosen scans, and find what was asked for in them."""

from __future__ import annotations

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from .. import DockFinder, Segmenter, Tracker
from ..recordings import Recorded, RecordingError
from ..recordings.exports import Extras, Found
from ..recordings.recording import NANOSECONDS
from ..results import Floats, Indices
from .plausibility import SCANS_TO_JUDGE, Glance, doubts, first_whole, why_no_lines
from .report import Report, counted
from .settings import load_outline, load_settings
from .source import Source

ALL_SCANS = slice(0, None, 1)
SCANS_TO_FIND_A_WHOLE_ONE = 7


class Segmented(NamedTuple):
    found: Found
    points: Floats | None  # corrected for motion, if they were
    ids: Indices | None  # of each line's wall, if they were tracked


class Job:
    """A recording, and the parameters to segment it with."""

    def __init__(self, arguments: Namespace) -> None:
        self.settings = load_settings(arguments.params_file, arguments.node, arguments.param)
        self.finder = DockFinder(load_outline(arguments.dock)) if arguments.dock else None
        self.extras = Extras(
            arguments.circles, arguments.corners, arguments.track, self.finder is not None
        )
        self._source = Source(arguments, self.settings.cloud, arguments.topic, arguments.track)
        self._segmenter = Segmenter(self.settings.parameters)
        self._counts: Counter[str] = Counter()
        self.report = Report()

    def first_whole_scan(self) -> slice:
        number = first_whole(list(self._source.scans(SCANS_TO_FIND_A_WHOLE_ONE)))
        return slice(number, number + 1, 1)

    def segment(
        self, scans: slice, stages: bool = False, bar: bool = True, ids: bool = False
    ) -> Iterator[Segmented]:
        """Yield at least one scan, or raise. `report` then says what was lost or is in doubt."""
        tracker = None
        if self.extras.track:
            tracker = Tracker(self.settings.parameters, **asdict(self.settings.sweep))
        elif ids:
            tracker = Tracker(self.settings.parameters, sweep="instant")
        counts = self._counts = Counter()
        glances: list[Glance] = []
        refusal = ""
        for number, recorded in enumerate(self._source.scans(scans.stop, bar)):
            counts["seen"] += 1
            is_chosen = number >= scans.start and (number - scans.start) % scans.step == 0
            # The tracker takes every scan, so that a stretch has the walls of the whole run.
            if not is_chosen and not self.extras.track and (not ids or number < scans.start):
                continue
            try:
                segmented = self._find(number, recorded, tracker, stages, is_chosen)
            except ValueError as error:
                if is_chosen:
                    refusal = refusal or f"scan {number} was skipped: {error}"
                    counts["refused"] += 1
                continue
            if is_chosen:
                if len(glances) < SCANS_TO_JUDGE:
                    glances.append(Glance.at(recorded))
                found = segmented.found
                counts["scan"] += 1
                counts["line"] += len(found.result.lines)
                counts["dock"] += found.dock is not None
                yield segmented
        self._conclude(scans, refusal, glances)

    def summary(self) -> str:
        """Of the scans that were yielded last."""
        counts = self._counts
        docks = f", and the dock in {counts['dock']:,} of them" if self.finder else ""
        return f"{counted(counts['scan'], 'scan')} with {counted(counts['line'], 'line')}{docks}"

    def _find(
        self, number: int, recorded: Recorded, tracker: Tracker | None, stages: bool, dock: bool
    ) -> Segmented:
        wanted = {"circles": self.extras.circles, "corners": self.extras.corners, "stages": stages}
        geometry = recorded.geometry()
        tracked = points = ids = None
        if tracker:
            stamp = recorded.stamp / NANOSECONDS
            tracked = tracker.update(geometry, stamp, recorded.velocity, **wanted)
        if tracker and tracked and (self.settings.tracking.deskew or not self.extras.track):
            result, ids = tracked.segmentation, np.array(tracker._line_ids(), np.int32)
            points = tracker._points() if self.extras.track else None
        else:
            result = self._segmenter.segment(geometry, **wanted)
        pose = None
        if self.finder and dock:
            pose = self.finder.find(geometry if points is None else points)
        found = Found(number, recorded, result, tracked if self.extras.track else None, pose)
        return Segmented(found, points, ids)

    def _conclude(self, scans: slice, refusal: str, glances: list[Glance]) -> None:
        recording, counts = self._source.recording, self._counts
        losses = [recording.damage] if recording.damage else []
        if refusal:
            more = f" (and {counts['refused'] - 1} more)" if counts["refused"] > 1 else ""
            losses.append(f"{recording.path}: {refusal}{more}")
        if not counts["scan"]:
            if not refusal:
                whole = f"{counts['seen']} whole scans, so there is no scan {scans.start}"
                losses.append(f"{recording.path} has {whole}")
            raise RecordingError("; ".join(losses))
        found = [*recording.doubts, *doubts(glances)]
        if not counts["line"]:
            found.append(f"no line was found: {why_no_lines(glances, self.settings.parameters)}")
        elif self.finder and not counts["dock"]:
            found.append("the dock was not found: it has to be near, and the outline in metres")
        if self.extras.track and self.settings.tracking.target_frame:
            found.append("the walls are in the scan's frame: only the node has target_frame")
        self.report = Report(losses, [f"{recording.path}: {doubt}" for doubt in found])
