"""Tells the format of a recording from its contents."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from .bags.files import METADATA, storage_suffix
from .bags.reader import BagRecording
from .capture import CaptureRecording, is_capture
from .carmen import CarmenRecording, is_carmen_log
from .recording import DamageError, Recording, RecordingError
from .streams import head
from .tables.layout import TableOptions
from .tables.reader import TableRecording
from .text import decode, is_text

WORKBOOK = "a workbook or an archive: save the sheet as CSV, or unpack it"
ADVICE = {
    b"PK\x03\x04": WORKBOOK,
    b"\xd0\xcf\x11\xe0": WORKBOOK,
    b"version https://git-lfs": "a Git LFS pointer: fetch the recording with `git lfs pull`",
    b"#ROSBAG V1": "a bag of a format before 2.0: convert it with `rosbag fix`",
}


def open_recording(
    path: str | PathLike[str], topic: str | None = None, table: TableOptions | None = None
) -> Recording:
    """Open a recording of any known format, or raise RecordingError.

    `topic` chooses among the lasers of a bag or a CARMEN log. `table` says what the header of a
    table does not.
    """
    path = Path(path)
    try:
        return _open(path, topic, table or TableOptions())
    except OSError as error:
        raise RecordingError(f"cannot read {error.filename or path}: {error.strerror}") from None
    except DamageError as error:
        raise RecordingError(f"{path}: {error}") from None


def _open(path: Path, topic: str | None, table: TableOptions) -> Recording:
    if path.is_dir():
        return BagRecording(path, topic)
    if path.exists() and not path.is_file():
        raise RecordingError(f"{path} is a pipe or a device: save its data to a file first")
    start = head(path)
    if not start:
        raise RecordingError(f"{path} is empty")
    if path.name == METADATA:
        return BagRecording(path.parent, topic)
    if storage_suffix(start):
        return BagRecording(path, topic)
    for magic, advice in ADVICE.items():
        if start.startswith(magic):
            raise RecordingError(f"{path} is {advice}")
    if is_capture(start):
        return CaptureRecording(path)
    if not is_text(start):
        raise RecordingError(f"{path} is not a bag, a CARMEN log, an XV-11 capture or a table")
    if is_carmen_log(decode(start)):
        return CarmenRecording(path, topic)
    return TableRecording(path, table)
