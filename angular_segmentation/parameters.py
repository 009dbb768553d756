"""Every setting, declared once. ROS parameters, command-line overrides and docs derive from it."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

MAX_BEAMS = 262_144
MIN_RANGE = 1e-6  # m; drivers write 0 for "no return", even when their range_min is 0
MAX_RANGE = 10_000.0  # m; a return from farther away is a glitch, whatever the scan says


@dataclass(frozen=True)
class Setting:
    """The declaration of one field of a `Settings` class. Bounds are inclusive."""

    name: str
    type: type
    default: Any
    help: str
    unit: str
    low: float | None
    high: float | None
    choices: tuple[str, ...]

    def check(self, value: object) -> Any:
        """The value as this setting's type, or a ValueError that says what is wrong with it."""
        if self.type is bool:
            if not isinstance(value, (bool, np.bool_)):
                raise self._refusal("true or false", value)
            return bool(value)
        if self.type is str:
            if not isinstance(value, str):
                raise self._refusal("text", value)
            if self.choices and value not in self.choices:
                raise self._refusal("one of " + ", ".join(self.choices), value)
            return value
        if self.type is tuple:
            if isinstance(value, (str, bytes)) or not isinstance(value, (Sequence, np.ndarray)):
                raise self._refusal("a list of numbers", value)
            each = dataclasses.replace(self, name=f"each value of {self.name}", type=float)
            return tuple(map(each.check, value))
        if isinstance(value, bool) or not isinstance(value, Real):
            raise self._refusal("a number", value)
        number = int(value) if isinstance(value, Integral) else float(value)
        if not -1e308 < number < 1e308:
            raise self._refusal("a finite number", value)
        if self.type is int and number != int(number):
            raise self._refusal("a whole number", value)
        if self.low is not None and number < self.low:
            raise self._refusal(f"at least {self.low:g} {self.unit}".rstrip(), value)
        if self.high is not None and number > self.high:
            raise self._refusal(f"at most {self.high:g} {self.unit}".rstrip(), value)
        return self.type(number)

    def _refusal(self, expected: str, value: object) -> ValueError:
        return ValueError(f"{self.name} must be {expected}, not {value!r}")


def setting(
    default: T,
    help: str,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    choices: tuple[str, ...] = (),
) -> T:
    """Declare a field of a `Settings` dataclass. Its type is that of its default."""
    facts = {"help": help, "unit": unit, "low": low, "high": high, "choices": choices}
    return dataclasses.field(default=default, metadata=facts)


def describe(settings: type[Settings]) -> list[Setting]:
    """The declarations of a `Settings` dataclass, in order."""
    return [
        Setting(field.name, type(field.default), field.default, **field.metadata)
        for field in dataclasses.fields(settings)
    ]


@dataclass(frozen=True)
class Settings:
    """Base of the frozen dataclasses whose fields are declared with `setting`."""

    def __post_init__(self) -> None:
        for declared in describe(type(self)):
            object.__setattr__(self, declared.name, declared.check(getattr(self, declared.name)))


@dataclass(frozen=True, kw_only=True)
class Parameters(Settings):
    """The settings of a `Segmenter`. The defaults suit any lidar."""

    min_length: float = setting(0.4, "Shortest segment to report.", "m", 0.0, MAX_RANGE)
    min_points: int = setting(5, "Fewest returns on a segment.", "", 2, MAX_BEAMS)
    max_gap: float = setting(
        0.0,
        "Largest gap between returns that a segment bridges. 0 follows the beam spacing.",
        "m",
        0.0,
        MAX_RANGE,
    )
    max_opening: float = setting(
        0.0,
        "Widest stretch of a segment that beams may pass through. 0 bridges only glass and mesh.",
        "m",
        0.0,
        MAX_RANGE,
    )
    range_noise: float = setting(
        0.0, "Standard deviation of a range. 0 estimates it from each scan.", "m", 0.0, 1.0
    )
    min_range: float = setting(
        0.0, "Ignore nearer returns, such as the robot's own body.", "m", 0.0, MAX_RANGE
    )
    max_range: float = setting(MAX_RANGE, "Ignore farther returns.", "m", 0.0, MAX_RANGE)
    angle_eps: float = setting(
        0.05, "Neighbourhood of the clustering by local angle.", "rad", 1e-6, math.pi / 2
    )
    distance_eps: float = setting(
        0.05, "Neighbourhood of the clustering by distance.", "m", 1e-6, 100.0
    )
    refine: bool = setting(
        True,
        "False runs the paper's algorithm alone, which ignores min_length, max_gap, "
        "max_opening and range_noise.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_range >= self.max_range:
            raise ValueError(
                f"min_range ({self.min_range:g} m) must be below max_range ({self.max_range:g} m)"
            )

    @classmethod
    def paper(
        cls, angle_eps: float = math.radians(2), distance_eps: float = 0.01, min_points: int = 10
    ) -> Parameters:
        """The paper's algorithm with nothing added, by default with its author's settings."""
        return cls(
            refine=False, angle_eps=angle_eps, distance_eps=distance_eps, min_points=min_points
        )
