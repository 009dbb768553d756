"""Bags, logs, captures and tables, in and out, with no ROS. Internal to the package."""

from .formats import open_recording
from .options import MissingOptionsError, TableOptions
from .recording import (
    DamageError,
    Recorded,
    RecordedPoints,
    RecordedScan,
    Recording,
    RecordingError,
    TopicChoiceError,
)

__all__ = [
    "DamageError",
    "MissingOptionsError",
    "Recorded",
    "RecordedPoints",
    "RecordedScan",
    "Recording",
    "RecordingError",
    "TableOptions",
    "TopicChoiceError",
    "open_recording",
]
