"""What every reader yields and raises."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..scan import Scan

DEFAULT_FRAME = "laser"
NANOSECONDS = 1_000_000_000
DEFAULT_PERIOD = NANOSECONDS // 10  # between the scans of a recording that has no clock

T = TypeVar("T")


class RecordingError(ValueError):
    """A recording cannot be read. The message is one line that names the cause."""


class TopicChoiceError(RecordingError):
    """A recording has several sensors, and none of them was chosen."""

    def __init__(self, message: str, choices: list[str]) -> None:
        super().__init__(message)
        self.choices = choices


class DamageError(RecordingError):
    """Part of a recording is missing or broken. Whatever was whole has been yielded."""


@dataclass(frozen=True, eq=False)
class _Stamped:
    stamp: int  # ns
    frame_id: str
    _: KW_ONLY
    received: int | None = None  # ns, the recorder's own clock
    velocity: tuple[float, float, float] | None = None  # by odometry, in the sensor's frame
    source: Any = None  # the cloud or the echoes that it was taken from, for a written bag


@dataclass(frozen=True, eq=False)
class RecordedScan(_Stamped):
    """The fields of a LaserScan as they were recorded, valid or not."""

    ranges: NDArray[np.float32]
    angle_min: float
    angle_increment: float
    range_min: float = 0.0
    range_max: float = np.inf
    time_increment: float = 0.0
    scan_time: float = 0.0
    intensities: NDArray[np.float32] = field(default_factory=lambda: np.empty(0, np.float32))

    @classmethod
    def of(cls, scan: Scan, stamp: int, frame_id: str = DEFAULT_FRAME) -> RecordedScan:
        """Give a scan of the library a header."""
        ranges = np.asarray(scan.ranges, np.float32)
        rest = scan.range_min, scan.range_max, scan.time_increment
        return cls(stamp, frame_id, ranges, scan.angle_min, scan.angle_increment, *rest)

    @property
    def angle_max(self) -> float:
        return self.angle_min + max(len(self.ranges) - 1, 0) * self.angle_increment

    def geometry(self) -> Scan:
        """What the segmenter takes. Raises ValueError if the fields make no scan."""
        fields = self.ranges, self.angle_min, self.angle_increment, self.range_min, self.range_max
        return Scan(*fields, time_increment=self.time_increment)


@dataclass(frozen=True, eq=False)
class RecordedPoints(_Stamped):
    """Returns in scan order whose bearings are not evenly spaced."""

    points: NDArray[np.float64]  # (N, 2), NaN for no return
    span: float | None = None  # rad, from the least to the greatest angle, if it came with angles

    def geometry(self) -> NDArray[np.float64]:
        """What the segmenter takes."""
        return self.points


Recorded = RecordedScan | RecordedPoints


def to_stamp(number: str, unit: int = NANOSECONDS) -> int:
    """A time in nanoseconds, with the digits that a float would lose."""
    if not abs(float(number)) < 1e30:
        raise ValueError(f"{number} is no time")
    return round(Decimal(number) * unit)


class TopicCount(NamedTuple):
    name: str
    type: str
    messages: int


class Recording(ABC):
    """The scans of one sensor, read as they are iterated over, in constant memory."""

    form = "recording"  # what it is, in a few words
    has_clock = True  # false once a stamp had to be made up

    def __init__(self, path: Path) -> None:
        self.path = path
        self.topic = ""  # the one that is read, if the form has topics
        self.topics: list[TopicCount] = []
        self.doubts: list[str] = []  # what may have been misread, each with its remedy
        self.progress = 0.0  # the share that has been read
        self._first_fault = ""
        self._faults = 0

    def __iter__(self) -> Iterator[Recorded]:
        """Yield every whole scan, then raise DamageError if anything else was met."""
        self.progress, self._faults = 0.0, 0
        yield from self._until_damage(self._read())
        if self.damage:
            raise DamageError(self.damage)

    @property
    def damage(self) -> str:
        """What was wrong with the part that has been read, or ""."""
        more = f" (and {self._faults - 1} more)" if self._faults > 1 else ""
        return f"{self.path}: {self._first_fault}{more}" if self._faults else ""

    def count_topics(self) -> list[TopicCount]:
        """May read the whole recording."""
        return self.topics

    @abstractmethod
    def _read(self) -> Iterator[Recorded]:
        """Yield the scans. Note a fault that reading can go on after, and raise any other."""

    def _until_damage(self, items: Iterator[T]) -> Iterator[T]:
        try:
            yield from items
        except DamageError as error:
            self._note_fault(str(error))
        except OSError as error:
            self._note_fault(f"reading stopped: {error}")

    def _stamp_or_count(self, stamp: int | None, index: int) -> int:
        if stamp is None:
            self.has_clock = False
        return index * DEFAULT_PERIOD if stamp is None else stamp

    def _doubt(self, doubt: str) -> None:
        if doubt not in self.doubts:
            self.doubts.append(doubt)

    def _set_progress(self, share: float) -> None:
        self.progress = share

    def _note_fault(self, fault: str) -> None:
        if not self._faults:
            self._first_fault = fault
        self._faults += 1
