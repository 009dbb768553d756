"""The command line."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from ..parameters import Parameters, describe

PROGRAM = "angular-segmentation"
NODE_NAME = "angular_segmentation"


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        PROGRAM, description="See and export the lines of a lidar recording.", allow_abbrev=False
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    extract = _add_command(
        commands,
        "extract",
        "export the lines of each scan",
        output="a .jsonl, .csv, .mcap or .db3 file, or a bag folder (default: print JSON Lines)",
        scans="all",
    )
    extract.add_argument(
        "--format",
        choices=("jsonl", "csv", "mcap", "sqlite3"),
        help="the format, where the output's name does not say it",
    )
    plot = _add_command(
        commands,
        "plot",
        "draw a scan with its lines, or animate several",
        output="a .png, .svg or .gif file (default: named after the input, in this folder)",
        scans="the first, or all for a .gif",
    )
    plot.add_argument("--stages", action="store_true", help="show the stages side by side")
    plot.add_argument("--title", help="the title, in place of the input's name and the scan number")
    return parser.parse_args(argv)


def _add_command(
    commands: argparse._SubParsersAction[argparse.ArgumentParser],
    name: str,
    summary: str,
    output: str,
    scans: str,
) -> argparse.ArgumentParser:
    defaults = (f"{s.name}={s.default} {s.unit}".strip() for s in describe(Parameters))
    parser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary.capitalize()}.",
        epilog=f"Parameters and their defaults: {', '.join(defaults)}.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("input", type=Path, metavar="INPUT", help="a bag, CARMEN log, XV-11 capture or table")
    add("-o", "--output", type=Path, help=output)
    add("-f", "--force", action="store_true", help="replace the output if it exists")
    add("--topic", help="the LaserScan topic, if the bag has several")
    add(
        "--scan",
        type=_scans,
        metavar="N|START:STOP[:STEP]",
        help=f"which scans, counted from 0, without STOP itself (default: {scans})",
    )
    add("--circles", action="store_true", help="find arcs too")
    add("--corners", action="store_true", help="find corners too")

    add = parser.add_argument_group("parameters").add_argument
    add("--params-file", type=Path, metavar="YAML", help="the node's parameter file")
    add("--node", help=f"whose section of that file to use (default: {NODE_NAME})")
    add("-p", "--param", action="append", default=[], metavar="NAME:=VALUE", help="an override")

    add = parser.add_argument_group("tables, where the header does not say").add_argument
    add("--columns", metavar="NAMES", help="a name for every column, as in quality,angle,range")
    add("--angle-unit", metavar="UNIT", help="deg or rad")
    add("--length-unit", metavar="UNIT", help="m, cm, mm, in or ft")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    return parser


def _scans(text: str) -> slice:
    match = re.fullmatch(r"(\d{1,15})|(\d{,15}):(\d{,15})(?::([1-9]\d{,14}))?", text)
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 7, 10:50, 10: or 0:500:5")
    single, start, stop, step = (int(group) if group else None for group in match.groups())
    if single is not None:
        start, stop = single, single + 1
    if stop is not None and stop <= (start or 0):
        raise argparse.ArgumentTypeError(f"{text!r} holds no scan")
    return slice(start or 0, stop, step or 1)
