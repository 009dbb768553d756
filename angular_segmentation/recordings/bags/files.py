"""The storage files that make up a bag."""

from __future__ import annotations

import re
from pathlib import Path, PureWindowsPath

import yaml

from ..recording import RecordingError
from . import mcap, ros1, sqlite

METADATA = "metadata.yaml"
FORMATS = {".bag": ros1, ".mcap": mcap, ".db3": sqlite}
LARGEST_METADATA = 4 << 20  # bytes
STORAGE_NAME = re.compile(r"[^.].*\.(db3|mcap)(\.zstd)?")


def storage_suffix(start: bytes) -> str | None:
    """The usual suffix of a storage file that starts so, if it is one."""
    return next((suffix for suffix, form in FORMATS.items() if start.startswith(form.MAGIC)), None)


def storage_files(folder: Path) -> list[Path]:
    """The files of a ROS 2 bag in order, those that have gone missing included."""
    present = {
        # A recorder that died while compressing leaves both; the plain one sorts first and wins.
        path.name.removesuffix(".zstd"): path
        for path in sorted(folder.iterdir(), reverse=True)
        if STORAGE_NAME.fullmatch(path.name)
    }
    if not present:
        raise RecordingError(f"{folder} is a folder but no ROS 2 bag: it has no .db3 or .mcap file")
    listed = [name.removesuffix(".zstd") for name in _listed_files(folder)]
    if not present.keys() & listed:  # no metadata, or the files were renamed
        listed = sorted(present, key=_natural_order)
    return [present.get(name, folder / name) for name in listed]


def _listed_files(folder: Path) -> list[str]:
    try:
        with (folder / METADATA).open("rb") as file:
            text = file.read(LARGEST_METADATA)
        if b"<<" in text:  # merges can multiply without bound, and rosbag2 writes none
            return []
        metadata = yaml.safe_load(text)
        paths = metadata["rosbag2_bagfile_information"]["relative_file_paths"]
        # This splits at either slash.
        return list(dict.fromkeys(PureWindowsPath(path).name for path in paths))
    except (OSError, yaml.YAMLError, LookupError, TypeError, ValueError, RecursionError):
        return []  # the files themselves say all that is needed


def _natural_order(name: str) -> list[str | int]:
    """Put part 2 before part 10."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
