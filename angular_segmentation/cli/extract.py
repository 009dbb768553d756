"""The `extract` command."""

from __future__ import annotations

import sys
from argparse import Namespace
from dataclasses import replace
from io import TextIOWrapper
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TextIO

from ..recordings.exports import CsvWriter, JsonLinesWriter
from .job import ALL_SCANS, Job
from .output import is_stream, staged
from .report import Report

STORAGES = ("mcap", "sqlite3")
FORMATS = {".jsonl": "jsonl", ".ndjson": "jsonl", ".csv": "csv", ".mcap": "mcap", ".db3": "sqlite3"}


def run(arguments: Namespace) -> Report:
    output = None if arguments.output == Path("-") else arguments.output
    kind = _format(output, arguments.format)
    job = Job(arguments)
    if output is None:
        if isinstance(sys.stdout, TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        _write_text(job, arguments, kind, sys.stdout)
        return job.report
    with staged(output, arguments.input, arguments.force) as draft:
        if kind not in STORAGES:
            with draft.open("w", encoding="utf-8", newline="") as file:
                _write_text(job, arguments, kind, file)
        elif output.suffix.lower() not in FORMATS:
            _write_bag(job, arguments, kind, draft)
        else:
            with TemporaryDirectory(dir=draft.parent) as scratch:
                bag = Path(scratch, "bag")
                _write_bag(job, arguments, kind, bag)
                next(bag.glob(f"*{output.suffix.lower()}")).rename(draft)
    return replace(job.report, written=f"wrote {job.summary()} to {output}")


def _format(output: Path | None, given: str | None) -> str:
    if output is None or is_stream(output):
        if given in STORAGES:
            raise ValueError("a bag needs a file or a folder: give -o")
        return given or "jsonl"
    named = FORMATS.get(output.suffix.lower())
    if named and given and named != given:
        raise ValueError(f"--format {given} contradicts the name {output}")
    if output.suffix and not named and not given:
        raise ValueError(
            f"cannot tell the format of {output}: give --format, or use {', '.join(FORMATS)}"
        )
    return named or given or "sqlite3"  # the storage that every distribution plays


def _write_text(job: Job, arguments: Namespace, kind: str, file: TextIO) -> None:
    writer = (CsvWriter if kind == "csv" else JsonLinesWriter)(file, job.extras)
    # A bar would be torn by lines that go to the same terminal.
    for segmented in job.segment(arguments.scan or ALL_SCANS, bar=not file.isatty()):
        writer.write(segmented.found)
    file.flush()


def _write_bag(job: Job, arguments: Namespace, storage: str, folder: Path) -> None:
    from ..recordings.bags.writer import BagWriter  # late, as rosbags is slow to import

    style, outline = job.settings.style, job.finder.outline if job.finder else None
    with BagWriter(folder, storage, style, outline=outline) as bag:
        for found, points, _ in job.segment(arguments.scan or ALL_SCANS, style.needs_stages):
            _, recorded, result, tracked, dock = found
            bag.write(recorded, result, tracked=tracked, points=points, dock=dock)
