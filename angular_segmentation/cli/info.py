"""The `info` command."""

from __future__ import annotations

import math
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from statistics import median_high
from typing import TypeVar

import numpy as np

from ..recordings import Recorded, RecordedScan, TopicChoiceError
from ..recordings.recording import NANOSECONDS
from .plausibility import SCANS_TO_JUDGE, Glance, doubts, first_whole
from .report import Report, counted, printable
from .settings import load_settings
from .source import Source

PERIODS_KEPT = 1000
PAUSE = 3  # periods
FEW_RETURNS = 0.3  # of the beams

T = TypeVar("T", int, float)


def run(arguments: Namespace) -> Report:
    cloud = load_settings(arguments.params_file, arguments.node, arguments.param).cloud
    try:
        sources = [Source(arguments, cloud, arguments.topic)]
    except TopicChoiceError as error:
        if arguments.topic:
            raise
        sources = [Source(arguments, cloud, topic) for topic in error.choices]
    first, report = sources[0].recording, Report()
    _show("form", first.form)
    for number, (name, kind, messages) in enumerate(first.count_topics()):
        _show("" if number else "topics", f"{name} ({kind}, {counted(messages, 'message')})")
    for source in sources:
        survey, recording = Survey(), source.recording
        for recorded in source.scans():
            survey.add(recorded)
        if recording.topic:
            print()
            _show("topic", recording.topic)
        for label, text in survey.facts(recording.has_clock):
            _show(label, text)
        odd = [*recording.doubts, *survey.oddities(recording.has_clock), recording.damage]
        for number, text in enumerate([text for text in odd if text] or ["nothing"]):
            _show("" if number else "odd", text)
        if recording.damage and recording.damage not in report.losses:
            report.losses.append(recording.damage)
    return report


def _show(label: str, text: str) -> None:
    print(f"{label + ':' * bool(label):<15}{printable(text)}")


class Survey:
    """Sums up scans, in constant memory."""

    def __init__(self) -> None:
        self._first: list[Recorded] = []
        self._glances: list[Glance] = []
        self._counts: Counter[str] = Counter()
        self._beams: list[int] = []  # the fewest and the most, like the ranges
        self._ranges: list[float] = []
        self._periods: list[float] = []
        self._duration = self._longest = 0.0
        self._last: Recorded | None = None
        self._refusal = ""

    def add(self, recorded: Recorded) -> None:
        counts = self._counts
        counts["scans"] += 1
        if self._last is not None:
            period = (recorded.stamp - self._last.stamp) / NANOSECONDS
            counts.update(back=period < 0, stalled=period == 0)
            counts.update(reframed=recorded.frame_id != self._last.frame_id)
            self._duration += max(period, 0)
            self._longest = max(self._longest, period)
            if period > 0 and len(self._periods) < PERIODS_KEPT:
                self._periods.append(period)
        self._last = recorded
        if len(self._first) < SCANS_TO_JUDGE:
            self._first.append(recorded)
        try:
            glance = Glance.at(recorded)
        except ValueError as error:
            self._refusal = self._refusal or str(error)
            counts["refused"] += 1
            return
        if len(self._glances) < SCANS_TO_JUDGE:
            self._glances.append(glance)
        counts.update(beams=glance.beams, returns=len(glance.ranges), empty=not len(glance.ranges))
        self._beams = _bounds(*self._beams, glance.beams)
        if len(glance.ranges):
            self._ranges = _bounds(*self._ranges, glance.ranges.min(), glance.ranges.max())

    def facts(self, has_clock: bool) -> Iterator[tuple[str, str]]:
        counts = self._counts
        timed = has_clock and self._periods
        yield "scans", f"{counts['scans']:,}" + f" in {self._duration:,.1f} s" * bool(timed)
        if not self._glances:
            return
        yield "frame", self._first[0].frame_id
        yield "beams", " to ".join(f"{beams:,}" for beams in sorted(set(self._beams)))
        rate = f"{1 / np.median(self._periods):.3g} Hz" if timed else "unknown"
        yield "rate", rate if has_clock else "unknown: it has no clock, so 10 Hz is assumed"
        view = median_high(glance.view for glance in self._glances)
        yield "field of view", f"{math.degrees(view):,.0f} degrees"
        reach = ", from {:.3g} to {:.3g} m".format(*self._ranges) if self._ranges else ""
        yield "valid returns", f"{100 * counts['returns'] / max(counts['beams'], 1):.0f} %{reach}"

    def oddities(self, has_clock: bool) -> Iterator[str]:
        counts = self._counts
        yield from doubts(self._glances)
        if whole := first_whole(self._first):
            yield f"it starts with a stub or without returns: the first whole scan is {whole}"
        if counts["refused"]:
            yield f"{counted(counts['refused'], 'scan')} cannot be used: {self._refusal}"
        if counts["empty"]:
            yield f"no valid return in {counted(counts['empty'], 'scan')}"
        elif counts["returns"] < FEW_RETURNS * counts["beams"]:
            yield "most beams have no return"
        for key, what in (
            ("back", "the stamp goes back"),
            ("stalled", "the stamp stands still"),
            ("reframed", "the frame changes"),
        ):
            if counts[key]:
                yield f"{what} {counted(counts[key], 'time')}"
        period = float(np.median(self._periods)) if has_clock and self._periods else math.nan
        if self._longest > PAUSE * period:
            yield f"scans are missing: the longest pause is {self._longest:.3g} s"
        if isinstance(scan := self._last, RecordedScan):
            if scan.range_max == 0:
                yield "range_max is 0, which is taken as no limit"
            sweep = abs(scan.time_increment) * len(scan.ranges)
            usual = period * min(abs(scan.angle_increment) * len(scan.ranges) / math.tau, 1)
            if sweep and (sweep < usual / 3 or sweep > 1.5 * period):
                yield f"time_increment gives {sweep:.2g} s a sweep; scans take {period:.2g} s"


def _bounds(*values: T) -> list[T]:
    return [min(values), max(values)]
