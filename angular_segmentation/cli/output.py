"""Outputs that appear whole or not at all, and replace nothing unasked."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ..recordings.bags.files import METADATA, STORAGE_NAME


@contextmanager
def staged(output: Path, source: Path, force: bool) -> Iterator[Path]:
    """Yield a path to write a file or folder to, and move that to `output` if all goes well."""
    if is_stream(output):
        yield output
        return
    _check(output, source, force)
    final = output.resolve()
    try:
        # Beside the output, since a rename is atomic only within a file system.
        staging = TemporaryDirectory(prefix=".partial-", dir=final.parent)
    except OSError as error:
        raise ValueError(f"cannot write to the folder {output.parent}: {error.strerror}") from None
    with staging as folder:
        draft = Path(folder, final.name)
        try:
            yield draft
        except (OSError, sqlite3.Error) as error:  # such as a full disk
            cause = getattr(error, "strerror", None) or error
            raise ValueError(f"cannot write {output}: {cause}") from None
        _check(output, source, force)  # it may have appeared meanwhile
        if final.exists() and (final.is_dir() or draft.is_dir()):
            final.rename(Path(folder, f"{final.name}~"))
        draft.replace(final)


def is_stream(output: Path) -> bool:
    """Whether it is a pipe or a device such as /dev/null, which is written to and not replaced."""
    return output.exists() and not output.is_file() and not output.is_dir()


def _check(output: Path, source: Path, force: bool) -> None:
    if not output.exists():
        return
    final, origin = output.resolve(), source.resolve()
    bag = origin.parent if origin.name == METADATA else origin
    if final == bag or final in origin.parents or (final.parent == bag and _is_of_a_bag(final)):
        raise ValueError(f"the output {output} would replace the input")
    if output.is_dir() and not all(map(_is_of_a_bag, output.iterdir())):
        raise ValueError(f"{output} is a folder that holds more than a bag; name another output")
    if not force:
        raise ValueError(f"{output} exists already; give --force to replace it")


def _is_of_a_bag(path: Path) -> bool:
    return path.is_file() and (path.name == METADATA or bool(STORAGE_NAME.fullmatch(path.name)))
