"""What the readers of whole scans share: from fields and options to a scan."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ...results import Floats
from ...scan import check_beam_count
from .. import guesses
from ..cells import numbers_in, to_float, to_floats
from ..headings import ANGLE_UNITS, LENGTH_UNITS
from ..options import ANGLE_FLAG, LENGTH_FLAG, MissingOptionsError, TableOptions
from ..readings.base import MAX_ANGLE
from ..readings.sweeps import from_polar
from ..recording import DEFAULT_FRAME, Recorded, RecordedScan, Recording, RecordingError
from .fields import Fields, stamp_of

MESSAGES_TO_OPEN = 5  # the first may lack its top, and others may be damaged
SPREAD = 0.05  # of a scan's beams; a lidar whose rotor is not steady varies them

Message = tuple[str, Fields | ValueError]  # its place in the file, and what was made of it


class MessageRecording(Recording):
    """A message that states its angles is a LaserScan, in metres and radians."""

    def __init__(self, path: Path, options: TableOptions, topic: str | None) -> None:
        super().__init__(path)
        self._options = options
        self.topic = topic or ""
        first = list(islice(self._until_damage(self._chosen()), MESSAGES_TO_OPEN))
        whole = [fields for _, fields in first if isinstance(fields, dict)]
        if not whole:
            on = f" of the topic or frame {topic}" if topic else ""
            cause = ": ".join(map(str, first[0])) if first else f"it holds no scan{on}"
            raise RecordingError(f"{path}: {cause if first else self._first_fault or cause}")
        self._check_options(next(filter(_states_angles, whole), whole[0]))

    @abstractmethod
    def _messages(self) -> Iterator[Message]:
        """Yield the fields of each scan, as text or numbers, or why a message has none."""

    def _chosen(self) -> Iterator[Message]:
        for place, fields in self._messages():
            if isinstance(fields, dict):
                if (frame := fields.pop("frame_id", None)) is not None:
                    fields["frame_id"] = str(frame).strip("\"'\0")
                names = (str(fields.get(key, "")).strip("\"'/") for key in ("topic", "frame_id"))
                if self.topic and self.topic.strip("/") not in names:
                    continue
                try:
                    fields["ranges"] = _array(fields["ranges"])
                    check_beam_count(len(fields["ranges"]))
                except ValueError as error:
                    fields = error
            yield place, fields

    def _check_options(self, fields: Fields) -> None:
        """Raise with all the options that are missing."""
        options, ranges, guess = self._options, fields["ranges"], {}
        try:
            angle, length = self._units(fields)
            angles = _array(fields["angles"]) if "angles" in fields else None
        except ValueError as error:
            raise RecordingError(f"{self.path}: {error}") from None
        if not _states_angles(fields) and angles is None:
            given = options.angle_min, options.angle_increment
            is_small = 0 < abs(options.angle_increment or 1) < 0.1
            likely = angle or ("rad" if is_small else "deg")
            values = guesses.geometry(len(ranges), likely)
            flags = zip(("--angle-min", "--angle-increment"), given, values, strict=True)
            guess = {flag: value for flag, known, value in flags if known is None}
        else:
            likely = guesses.angle_unit(ranges[:0] if angles is None else angles)
        if not angle:
            guess[ANGLE_FLAG] = likely
        if not length:
            guess[LENGTH_FLAG] = guesses.length_unit(ranges)
        if guess:
            problem = f"it has {len(ranges):,} ranges to a scan, and needs {', '.join(guess)}"
            raise MissingOptionsError(self.path, problem, [w for o in guess.items() for w in o])

    def _units(self, fields: Fields) -> tuple[str, str]:
        angle = self._options.unit(ANGLE_FLAG, fields.get("angle_unit", ""), "its angle")
        length = self._options.unit(LENGTH_FLAG, fields.get("length_unit", ""), "its range")
        return (angle or "rad", length or "m") if _states_angles(fields) else (angle, length)

    def _read(self) -> Iterator[Recorded]:
        sensor = None
        for index, (place, fields) in enumerate(self._chosen()):
            try:
                if isinstance(fields, ValueError):
                    raise fields
                with np.errstate(all="ignore"):
                    scan = self._scan(fields, index)
            except ValueError as error:
                self._note_fault(f"{place} was skipped: {error}")
                continue
            name = str(fields.get("topic", scan.frame_id))
            if sensor not in (None, name) and not self.doubts:
                self._doubt(f"it mixes the scans of {sensor} and {name}: choose with --topic")
            sensor = name
            yield scan

    def _scan(self, fields: Fields, index: int) -> Recorded:
        options, (angle, length) = self._options, self._units(fields)
        if not angle or not length:
            raise ValueError("it lacks angle_min or angle_increment")
        turn = ANGLE_UNITS[angle] * (-1 if options.clockwise else 1)
        metres = LENGTH_UNITS[length]
        ranges = fields["ranges"] * metres
        stamp = self._stamp_or_count(stamp_of(fields), index)
        frame_id = fields.get("frame_id", DEFAULT_FRAME)
        if "angles" in fields and not _states_angles(fields):
            angles = _array(fields["angles"])
            if not 0 < len(angles) == len(ranges) or not (np.abs(angles) < MAX_ANGLE).all():
                raise ValueError(f"its {len(ranges)} ranges do not each have an angle")
            return from_polar(np.column_stack([angles * turn, ranges]), stamp, frame_id)

        def number(name: str, default: float = math.nan) -> float:
            value = to_float(fields.get(name))
            return default if math.isnan(value) else value

        start = number("angle_min") if options.angle_min is None else options.angle_min
        spread = (number("angle_max") - number("angle_min")) / max(len(ranges) - 1, 1)
        step = options.angle_increment or number("angle_increment", spread)
        intensities = _array(fields.get("intensities", []))
        return RecordedScan(
            stamp,
            frame_id,
            ranges.astype(np.float32),
            start * turn,
            step * turn,
            number("range_min", 0.0) * metres,
            number("range_max", math.inf) * metres,
            number("time_increment", 0.0),
            number("scan_time", 0.0),
            intensities[: len(ranges) * (len(intensities) == len(ranges))].astype(np.float32),
        )


def fits_its_angles(fields: Fields, beams: float) -> bool | None:
    """Whether the angles call for about so many beams, or None if they do not say."""
    first, last, step = (to_float(fields.get(f"angle_{n}")) for n in ("min", "max", "increment"))
    expected = (last - first) / step + 1 if step else math.nan
    return abs(beams - expected) <= 2 + expected / 100 if 0 < expected < math.inf else None


def _states_angles(fields: Fields) -> bool:
    return "angle_min" in fields and ("angle_increment" in fields or "angle_max" in fields)


def _array(value: Any) -> Floats:
    if isinstance(value, np.ndarray):
        return value
    return to_floats(value) if isinstance(value, list) else numbers_in(str(value or ""))
