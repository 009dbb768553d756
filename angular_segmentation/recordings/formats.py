"""Tells the form of a recording from its contents. No other place does."""

from __future__ import annotations

import re
from os import PathLike
from pathlib import Path

from ..clouds import CloudSettings
from .bags.files import METADATA, storage_suffix
from .capture import CaptureRecording, is_capture
from .carmen import CarmenRecording, is_carmen_log
from .cells import is_float
from .messages.echo import EchoRecording, is_echo
from .messages.json_text import JsonRecording, is_json
from .messages.matrix import MatrixRecording, is_matrix, names_readings
from .messages.printed import PrintedRecording, is_printed
from .messages.rows import RowRecording, find_header
from .options import TableOptions
from .pcd import PcdRecording, is_pcd
from .readings.grabber import GrabberRecording, is_grabbed
from .readings.labelled import LabelledRecording, find_labels
from .readings.tuples import TupleRecording, has_tuples
from .recording import DamageError, Recording, RecordingError
from .streams import head
from .tables.layout import find_layout
from .tables.reader import TableRecording, first_lines
from .text import Progress, is_text, opening

TOP = 1 << 16  # characters
WORKBOOK = "a workbook or an archive: save the sheet as CSV, or unpack it"
PACKED = "compressed with neither gzip nor zstd: unpack it"
CLOUD = "a point cloud of a form that is not read: convert it to PCD"
PACKETS = "a capture of network packets: play it into the lidar's driver, and record a bag"
ADVICE = {
    b"PK\x03\x04": WORKBOOK,
    b"\xd0\xcf\x11\xe0": WORKBOOK,
    b"version https://git-lfs": "a Git LFS pointer: fetch the recording with `git lfs pull`",
    b"#ROSBAG V1": "a bag of a format before 2.0: convert it with `rosbag fix`",
    b"\x93NUMPY": "a NumPy array: write it as text with numpy.savetxt, or print each scan's list",
    b"MATLAB ": "a MATLAB file: write the ranges as text with writematrix",
    b"BZh9": PACKED,
    b"\xfd7zXZ": PACKED,
    b"7z\xbc\xaf": PACKED,
    b"ply\n": CLOUD,
    b"ply\r": CLOUD,
    b"LASF": CLOUD,
    b"\xd4\xc3\xb2\xa1": PACKETS,
    b"\n\r\r\n\x1c": PACKETS,
}
TEXT_ADVICE = {
    r"\A\s*<(!doctype html|html)": "a web page: download the raw file",
    "point_step": "a PointCloud2 as text: record a bag, or save a PCD file",
    r"angle_increment\W.{,80}range_max\W*(intensities\W*)?$": (
        "a LaserScan's CSV without its ranges: record it without --noarr"
    ),
    r"^rosbag2_bagfile_information:": "a bag's metadata: give the bag's folder",
}


def open_recording(
    path: str | PathLike[str],
    topic: str | None = None,
    table: TableOptions | None = None,
    *,
    cloud: CloudSettings | None = None,
    odometry: bool = False,
    on_unpack: Progress | None = None,
) -> Recording:
    """Open a recording of any known form, or raise RecordingError.

    `topic` chooses among its lasers. `table` says what a text file does not, and `cloud` which
    points of a cloud to take. `odometry` gives the scans of a bag their velocity.
    """
    path, options = Path(path), table or TableOptions()
    try:
        if bag := _bag(path):
            from .bags.reader import BagRecording  # late, as rosbags is slow to import

            recording: Recording = BagRecording(
                bag, topic, cloud=cloud, odometry=odometry, on_unpack=on_unpack
            )
        else:
            recording = _open_file(path, topic, options, cloud)
    except OSError as error:
        raise RecordingError(f"cannot read {error.filename or path}: {error.strerror}") from None
    except ValueError as error:
        if isinstance(error, RecordingError) and not isinstance(error, DamageError):
            raise
        raise RecordingError(f"{path}: {error}") from None
    if options != TableOptions() and (
        bag or isinstance(recording, CarmenRecording | CaptureRecording)
    ):
        recording.doubts.append("it states its own units and angles, so those options are ignored")
    return recording


def _bag(path: Path) -> Path | None:
    """The folder or file of the bag, if it is one."""
    if path.is_dir():
        return path
    if path.exists() and not path.is_file():
        raise RecordingError(f"{path} is a pipe or a device: save its data to a file first")
    start = head(path)
    if not start:
        raise RecordingError(f"{path} is empty")
    if path.name == METADATA:
        return path.parent
    return path if storage_suffix(start) else None


def _open_file(
    path: Path, topic: str | None, options: TableOptions, cloud: CloudSettings | None
) -> Recording:
    start, text = head(path), opening(path)
    for magic, advice in ADVICE.items():
        if start.startswith(magic):
            raise RecordingError(f"{path} is {advice}")
    if is_pcd(text):
        return PcdRecording(path, options, cloud, text)
    if is_capture(start):
        return CaptureRecording(path)
    if not is_text(start):
        raise RecordingError(f"{path} is not a bag, a CARMEN log, an XV-11 capture, PCD or text")
    return _open_text(path, text, topic, options)


def _open_text(path: Path, start: str, topic: str | None, options: TableOptions) -> Recording:
    """The forms that say most about themselves come first."""
    if is_carmen_log(start[:TOP]):
        return CarmenRecording(path, topic)
    if is_grabbed(start):
        return GrabberRecording(path, options, start)
    if is_json(start):
        return JsonRecording(path, options, topic)
    says_ranges = "ranges" in start.lower()  # which spares other files two slow searches
    if (says_ranges or "angle_increment" in start) and is_echo(start):
        return EchoRecording(path, options, topic)
    if header := find_header(start):
        return RowRecording(path, options, topic, header)
    if says_ranges and is_printed(start):
        return PrintedRecording(path, options, topic)
    for pattern, advice in TEXT_ADVICE.items():
        if re.search(pattern, start[:TOP].lower(), re.MULTILINE):
            raise RecordingError(f"{path} is {advice}")
    layout = find_layout(first_lines(start))
    if layout is None or any(map(is_float, layout.headings)):  # `theta: 0.4 Dist: 30` is no header
        if has_tuples(start):
            return TupleRecording(path, options, start)
        if not names_readings(options.columns):
            if labels := find_labels(start):
                return LabelledRecording(path, options, start, labels)
            if is_matrix(start):
                return MatrixRecording(path, options, start)
    return TableRecording(path, options, start)
