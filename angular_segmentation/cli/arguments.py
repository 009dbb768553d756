"""The command line."""

from __future__ import annotations

import argparse
import math
import re
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from ..parameters import Parameters, describe

PROGRAM = "angular-segmentation"
NODE_NAME = "angular_segmentation"
EXAMPLES = {
    "info": ["my_bag", "scan.csv"],
    "plot": [
        "my_bag --stages -o stages.svg",
        "my_bag --track --scan 0:3 -o run.gif",
        "my_bag --dock 0,-0.15,0.1,0,0,0.15 -o dock.png",
    ],
    "extract": [
        "my_bag --circles --corners -o lines.csv",
        "my_bag --track -p max_opening:=0.3 -o walls.mcap",
        "rplidar.csv --angle-unit deg --length-unit mm --clockwise",
    ],
}
SIGNED = ("--dock", "--angle-min", "--angle-increment")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        try:
            print(PROGRAM, metadata.version(NODE_NAME))
        except metadata.PackageNotFoundError:
            print(PROGRAM, "(not installed)")
        parser.exit()


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        PROGRAM,
        description="See and export the lines of a lidar recording.",
        epilog=_examples(*EXAMPLES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    _add_command(commands, "info", "say what a recording holds, and what is odd about it")

    plot = _add_command(commands, "plot", "draw a scan with its lines, or animate several")
    _add_work(
        plot,
        output="a .png, .svg or .gif file (default: named after the input, in this folder)",
        scans="the first whole one, or all for a .gif",
    )
    plot.add_argument("--stages", action="store_true", help="show the stages side by side")
    plot.add_argument("--title", help="the title, in place of the input's name and the scan number")

    extract = _add_command(commands, "extract", "export the lines of each scan")
    _add_work(
        extract,
        output="a .jsonl, .csv, .mcap or .db3 file, or a bag folder (default: print JSON Lines)",
        scans="all",
    )
    extract.add_argument(
        "--format",
        choices=("jsonl", "csv", "mcap", "sqlite3"),
        help="the format, where the output's name does not say it",
    )
    # argparse takes -0.1,0.2 or -1e-3 for an option.
    words: list[str] = []
    for word in argv:
        is_value = words and words[-1] in SIGNED and re.match(r"-[\d.]", word)
        words.append(f"{words.pop()}={word}" if is_value else word)
    return parser.parse_args(words)


def _examples(*commands: str) -> str:
    lines = (f"  {PROGRAM} {name} {rest}" for name in commands for rest in EXAMPLES[name])
    return "\n".join(["examples:", *lines])


def _add_command(
    commands: argparse._SubParsersAction[argparse.ArgumentParser], name: str, summary: str
) -> argparse.ArgumentParser:
    defaults = (f"{s.name}={s.default} {s.unit}".strip() for s in describe(Parameters))
    parameters = textwrap.fill(f"Parameters and their defaults: {', '.join(defaults)}.", 78)
    parser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary.capitalize()}.",
        epilog=f"{parameters}\n\n{_examples(name)}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("input", type=Path, metavar="INPUT", help="a bag, log, table, PCD file or XV-11 capture")
    add("--topic", help="the scans, echoes or clouds to read, if there are several")

    add = parser.add_argument_group("parameters").add_argument
    add("--params-file", type=Path, metavar="YAML", help="the node's parameter file")
    add("--node", help=f"whose section of that file to use (default: {NODE_NAME})")
    add("-p", "--param", action="append", default=[], metavar="NAME:=VALUE", help="an override")

    add = parser.add_argument_group("tables and logs, where the file does not say").add_argument
    add("--columns", metavar="NAMES", help="a name for every column, as in quality,angle,range")
    add("--angle-unit", metavar="UNIT", help="deg or rad")
    add("--length-unit", metavar="UNIT", help="m, cm, mm, in or ft")
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--clockwise", action=argparse.BooleanOptionalAction, help="as an RPLIDAR's angles run")
    add("--angle-min", type=_angle, metavar="ANGLE", help="the first range's, in the angle unit")
    add("--angle-increment", type=_step, metavar="ANGLE", help="from one range to the next")
    return parser


def _add_work(parser: argparse.ArgumentParser, output: str, scans: str) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, help=output)
    add("-f", "--force", action="store_true", help="replace the output if it exists")
    add(
        "--scan",
        type=_scans,
        metavar="N|START:STOP[:STEP]",
        help=f"which scans, counted from 0, without STOP itself (default: {scans})",
    )
    add("--circles", action="store_true", help="find arcs too")
    add("--corners", action="store_true", help="find corners too")
    add("--track", action="store_true", help="correct for motion, and follow walls by their ids")
    add("--dock", metavar="OUTLINE", help="find a dock: x1,y1,x2,y2... or the dock node's YAML")


def _angle(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(angle := float(text)):
            return angle
    raise argparse.ArgumentTypeError(f"{text!r} is not an angle like -180 or 0.25")


def _step(text: str) -> float:
    if step := _angle(text):
        return step
    raise argparse.ArgumentTypeError("it must not be 0")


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
