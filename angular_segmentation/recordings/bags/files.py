"""The storage files that make up a bag."""

from __future__ import annotations

import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

import yaml

from ..recording import DamageError, RecordingError
from ..streams import blocks, head, is_compressed
from . import mcap, ros1, sqlite

METADATA = "metadata.yaml"
SUFFIXES = {ros1.MAGIC: ".bag", mcap.MAGIC: ".mcap", sqlite.MAGIC: ".db3"}
STORAGE_NAME = re.compile(r"[^.].*\.(db3|mcap)(\.zstd)?")


def storage_suffix(start: bytes) -> str | None:
    """The usual suffix of a storage file that starts so, if it is one."""
    return next((suffix for magic, suffix in SUFFIXES.items() if start.startswith(magic)), None)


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


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """The file as its reader needs it: a temporary copy if it is compressed or has a journal."""
    if not path.exists():
        raise DamageError("the file is missing")
    suffix = storage_suffix(head(path))
    if suffix is None:
        raise DamageError("the file is truncated or is no bag file")
    journal = path.with_name(f"{path.name}-wal")
    has_journal = journal.exists() and journal.stat().st_size > 0
    if not has_journal and not is_compressed(path):
        yield path
        return
    with TemporaryDirectory() as folder:
        copy, damage = Path(folder, f"bag{suffix}"), None
        with copy.open("wb") as file:
            try:
                file.writelines(blocks(path))
            except DamageError as error:
                damage = error
        if has_journal:
            # A recorder that was killed leaves its newest messages in the write-ahead log.
            shutil.copyfile(journal, f"{copy}-wal")
            with closing(sqlite3.connect(copy)) as database, suppress(sqlite3.DatabaseError):
                database.execute("PRAGMA wal_checkpoint")
        yield copy
        if damage:
            raise damage


def _listed_files(folder: Path) -> list[str]:
    try:
        metadata = yaml.safe_load((folder / METADATA).read_bytes())
        paths = metadata["rosbag2_bagfile_information"]["relative_file_paths"]
        return [PureWindowsPath(path).name for path in paths]  # splits at either slash
    except (OSError, yaml.YAMLError, LookupError, TypeError):
        return []  # the files themselves say all that is needed


def _natural_order(name: str) -> list[str | int]:
    """Put part 2 before part 10."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
