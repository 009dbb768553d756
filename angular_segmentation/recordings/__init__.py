"""Bags, logs, captures and tables, in and out, with no ROS. Internal to the package."""

from .formats import open_recording
from .recording import (
    DamageError,
    Recorded,
    RecordedPoints,
    RecordedScan,
    Recording,
    RecordingError,
)
from .tables.layout import TableOptions

__all__ = [
    "DamageError",
    "Recorded",
    "RecordedPoints",
    "RecordedScan",
    "Recording",
    "RecordingError",
    "TableOptions",
    "open_recording",
]
