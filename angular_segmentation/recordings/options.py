"""What the user says of a file, where the file itself does not."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from .headings import ANGLE_UNITS, LENGTH_UNITS, read_unit
from .recording import RecordingError

ANGLE_FLAG, LENGTH_FLAG = "--angle-unit", "--length-unit"
UNITS = {ANGLE_FLAG: ANGLE_UNITS, LENGTH_FLAG: LENGTH_UNITS}


class MissingOptionsError(RecordingError):
    """A file does not say enough. `guess` holds every option that it needs, with likely values."""

    def __init__(self, path: Path, problem: str, guess: list[str]) -> None:
        self.problem, self.guess = f"{path}: {problem}", guess
        super().__init__(f"{self.problem}. Its numbers suggest {' '.join(guess)}")


@dataclass(frozen=True)
class TableOptions:
    """For tables and every other text form."""

    columns: tuple[str, ...] = ()  # headings, in place of the table's own
    angle_unit: str | None = None
    length_unit: str | None = None
    decimal_mark: str | None = None
    clockwise: bool | None = None
    angle_min: float | None = None  # in the angle unit, as is the increment
    angle_increment: float | None = None

    def unit(self, flag: str, stated: str = "", what: str = "") -> str:
        """The unit that the file states for `what`, or else the flag's, or else ""."""
        text = self.angle_unit if flag == ANGLE_FLAG else self.length_unit
        given = read_unit(text or "")
        if text and given not in UNITS[flag]:
            raise RecordingError(f"{flag} must be one of {', '.join(UNITS[flag])}, not {text!r}")
        stated = stated if stated in UNITS[flag] else ""
        if stated and given and stated != given:
            raise RecordingError(f"{what} is in {stated}, but {flag} says {given}")
        return stated or given
