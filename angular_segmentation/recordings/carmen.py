"""CARMEN logs: one message to a line, ending in a time, a host name and the logger's time."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .cells import MAX_CELLS
from .recording import (
    DEFAULT_FRAME,
    DamageError,
    RecordedScan,
    Recording,
    RecordingError,
    TopicCount,
    to_stamp,
)
from .text import lines

# A log may hold each scan in several records. Those of the front laser that say most come first.
LASERS = (
    *("ROBOTLASER1", "FLASER", "RAWLASER1", "ROBOTLASER2", "RLASER"),
    *("RAWLASER2", "RAWLASER3", "RAWLASER4"),
)
SIDES = {"FLASER": "front", "RLASER": "rear"}
KNOWN_LINE = re.compile(
    rf"^[ \t]*(# CARMEN Logfile|(ODOM|(?i:{'|'.join(LASERS)}))[ \t]+[-\d]|PARAM \w+_\w+ )",
    re.MULTILINE,
)
RECORDS_TO_CHOOSE = 10
ENDING_WORDS = 3
FLASER_POSE_WORDS = 6
ROBOTLASER_POSE_WORDS = (10, 11)  # without and with turn_axis
# FLASER leaves out what was known of the SICK LMS 2xx: its range, and a 100 degree mode.
SICK_RANGE = 81.92  # m
SICK_NARROW_BEAMS, SICK_NARROW_STEP = (400, 401), math.radians(0.25)
# It writes "no return" as one of the last nine of its 8,192 values, such as 81.83 m.
USABLE_SHARE = 8182.5 / 8192


def is_carmen_log(start: str) -> bool:
    return KNOWN_LINE.search(start) is not None


class CarmenRecording(Recording):
    """One kind of laser record of a CARMEN log."""

    form = "CARMEN log"

    def __init__(self, path: Path, topic: str | None = None) -> None:
        super().__init__(path)
        wanted = LASERS if topic is None else [name for name in LASERS if name == topic.upper()]
        if not wanted:
            raise RecordingError(f"the --topic of a CARMEN log is one of {', '.join(LASERS)}")
        found: Counter[str] = Counter()
        for name in self._lasers():
            found[name] += 1
            if sum(found[best] for best in wanted[:2]) >= RECORDS_TO_CHOOSE:
                break
        self.topic = next((name for name in wanted if found[name]), "")
        if not self.topic:
            cause = f" ({self._first_fault})" if self._faults else ""
            raise RecordingError(f"{path} is a CARMEN log with no {' or '.join(wanted[:3])}{cause}")

    def count_topics(self) -> list[TopicCount]:
        return [TopicCount(name, "laser", n) for name, n in sorted(Counter(self._lasers()).items())]

    def _lasers(self) -> Iterator[str]:
        for line in self._until_damage(lines(self.path)):
            name = "".join(line.split(maxsplit=1)[:1]).upper()
            if name in LASERS:
                yield name

    def _read(self) -> Iterator[RecordedScan]:
        parameters: dict[str, float] = {}
        count = 0
        for number, line in enumerate(lines(self.path, self._set_progress), 1):
            words = line.split(maxsplit=MAX_CELLS)
            if not words or words[0].startswith("#"):
                continue
            if not line.endswith("\n") and not _has_ending(words):
                raise DamageError(f"truncated in line {number}")
            if words[0].upper() == "PARAM":
                with suppress(ValueError, IndexError):
                    if "_laser_" in words[1].lower():
                        parameters[words[1].lower()] = float(words[2])
            elif words[0].upper() == self.topic:
                try:
                    time = to_stamp(words[-3]) if _has_ending(words) else None
                    stamp = self._stamp_or_count(time, count)
                    if self.topic in SIDES:
                        yield _old_laser(words, stamp, parameters, SIDES[self.topic])
                    else:
                        yield _laser(words, stamp, self.topic.startswith("ROBOT"))
                except (ValueError, IndexError) as error:
                    cause = error if isinstance(error, ValueError) else "it is too short"
                    self._note_fault(f"line {number} is damaged: {cause}")
                count += 1


def _old_laser(
    words: list[str], stamp: int, parameters: dict[str, float], side: str
) -> RecordedScan:
    """FLASER or RLASER: count [ranges] x y theta odom_x odom_y odom_theta"""
    ranges, rest = _readings(words[1:])
    _check_rest(rest, (FLASER_POSE_WORDS,))
    steps = max(len(ranges) - len(ranges) % 2, 1)  # an even count lacks the last beam
    step = SICK_NARROW_STEP if len(ranges) in SICK_NARROW_BEAMS else math.pi / steps
    step = math.radians(parameters.get(f"laser_{side}_laser_resolution", 0.0)) or step
    reach = min(parameters.get(f"robot_{side}_laser_max", SICK_RANGE), SICK_RANGE) * USABLE_SHARE
    return RecordedScan(stamp, DEFAULT_FRAME, ranges, -step * steps / 2, step, range_max=reach)


def _laser(words: list[str], stamp: int, has_pose: bool) -> RecordedScan:
    """RAWLASER or ROBOTLASER: type start view step reach accuracy mode, ranges, remissions, pose"""
    pose_words = ROBOTLASER_POSE_WORDS if has_pose else (0,)
    start, _, step, reach = (float(word) for word in words[2:6])
    ranges, rest = _readings(words[8 if words[8].isdecimal() else 7 :])  # early logs lack the mode
    remissions = ranges[:0]
    # The oldest logs have no remissions, not even a count of 0.
    if len(rest) > max(pose_words) + ENDING_WORDS:
        remissions, rest = _readings(rest)
    _check_rest(rest, pose_words)
    return RecordedScan(
        stamp,
        DEFAULT_FRAME,
        ranges,
        start,
        step,
        range_max=reach * USABLE_SHARE,
        intensities=remissions if len(remissions) == len(ranges) else ranges[:0],
    )


def _readings(words: list[str]) -> tuple[NDArray[np.float32], list[str]]:
    """The numbers that follow their count, and the words after them."""
    count = int(words[0])
    if not 0 <= count < len(words):
        raise ValueError(f"it announces {count} readings and has {len(words) - 1} more words")
    with np.errstate(over="ignore"):
        return np.array(words[1 : count + 1], np.float32), words[count + 1 :]


def _check_rest(rest: list[str], pose_words: tuple[int, ...]) -> None:
    """Catch a lost or extra reading, which would shift the bearings of those after it."""
    if _has_ending(rest) and len(rest) - ENDING_WORDS not in pose_words:
        raise ValueError("the number of readings is not the one it announces")


def _has_ending(words: list[str]) -> bool:
    return [_is_number(word) for word in words[-ENDING_WORDS:]] == [True, False, True]


def _is_number(word: str) -> bool:
    with suppress(ValueError):
        float(word)
        return True
    return False
