"""How many scans a second `extract` takes from a table with a reading in each row."""

from __future__ import annotations

import gzip
from pathlib import Path
from tempfile import TemporaryDirectory

from testbed import samples

from .cost import run_tool

SCANS = 5000  # of 360 beams
LEAST_RATE = 1000


def main() -> bool:
    text = "".join(samples.table_lines(samples.repeated(samples.scans(20), SCANS)))
    unnumbered = "\n".join(line.partition(",")[2] for line in text.split("\n"))
    tables = {
        "gzip": gzip.compress(text.encode(), 1),
        "; and decimal commas": text.replace(",", ";").replace(".", ",").encode(),
        "no scan column": unnumbered.encode(),
    }
    print("table                  scans/s  per second of processor time")
    rates = []
    with TemporaryDirectory() as folder:
        table, output = Path(folder, "table"), Path(folder, "out.jsonl")
        for name, data in tables.items():
            table.write_bytes(data)
            cost = run_tool(["extract", table, "-fo", output])
            if output.read_bytes().count(b"\n") != SCANS:
                raise RuntimeError(f"scans of the table with {name} were lost")
            rates.append(SCANS / cost.seconds)
            print(f"{name:<22}{rates[-1]:8.0f}{SCANS / cost.processor_seconds:8.0f}", flush=True)
    print(f"Slowest: {min(rates):.0f} scans a second (target: at least {LEAST_RATE})")
    return min(rates) >= LEAST_RATE
