"""scripts/demo: sends scans through the real node, prints the walls and saves a picture."""

import argparse
import math
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import cast

import numpy as np
from rclpy.publisher import Publisher
from sensor_msgs.msg import LaserScan

from ..drawing.plots import save_scan
from ..recordings import DamageError, RecordedScan, Recording, open_recording
from ..results import Segmentation
from ..ros.wire.interfaces import LineSegmentList
from ..scan import Scan
from .chain import PATIENCE, Chain, ChainError, laser_scan
from .isolation import private_domain

EMULATED_SCANS = 20
Exchange = tuple[LaserScan, LineSegmentList]


def from_emulator(chain: Chain) -> Iterator[Exchange]:
    """Scans that an emulated XV-11 sends through the driver, with their answers."""
    print("Running an emulated XV-11, its driver and the segmentation node", flush=True)
    port = chain.folder / "xv11"
    scans: list[LaserScan] = []
    chain.node.create_subscription(LaserScan, "scan", scans.append, 10)
    chain.start("xv11.emulator", "--port", str(port))
    chain.poll(port.exists, PATIENCE)
    chain.start("ros.xv11_node", "--ros-args", "-p", f"serial_port:={port}")

    def paired() -> list[Exchange]:
        return [(s, a) for a in chain.answers for s in scans if s.header == a.header]

    if not chain.poll(lambda: len(paired()) >= EMULATED_SCANS, PATIENCE):
        raise ChainError(f"{len(scans)} scans and {len(chain.answers)} answers came")
    yield from paired()[:EMULATED_SCANS]


def from_recording(chain: Chain, recording: Recording) -> Iterator[Exchange]:
    """Every scan of a recording with its answer, one at a time so that none is passed over."""
    print(f"Sending {recording.path} through the segmentation node", flush=True)
    publisher = chain.node.create_publisher(LaserScan, "scan", 1)
    for number, recorded in enumerate(recording):
        if not isinstance(recorded, RecordedScan):
            raise ValueError("points are no LaserScan. Draw them with: angular-segmentation plot")
        try:
            recorded.geometry()
        except ValueError as error:
            print(f"Left out scan {number}, which the node would refuse: {error}", file=sys.stderr)
            continue
        scan = laser_scan(recorded, number)
        yield scan, ask(chain, publisher, scan)


def ask(chain: Chain, publisher: Publisher, scan: LaserScan) -> LineSegmentList:
    """Send a scan until it is answered: until the node has started, scans go unheard."""
    chain.answers.clear()
    end = time.monotonic() + PATIENCE
    while time.monotonic() < end:
        publisher.publish(scan)
        if chain.poll(lambda: chain.answers and chain.answers[-1].header == scan.header, 0.5):
            return chain.answers[-1]
    raise ChainError(f"scan {scan.header.stamp.sec} got no answer")


def print_walls(answer: LineSegmentList) -> None:
    print("The last scan's walls:\n  distance  direction   length  returns  rms error")
    for line in answer.line_segments:
        print(
            f"{line.radius:8.2f} m{math.degrees(line.angle):7.1f} deg"
            f"{math.dist(line.start, line.end):7.2f} m{line.point_count:9d}"
            f"{line.rms_error * 1000:8.1f} mm"
        )


def draw(path: Path, scan: LaserScan, answer: LineSegmentList, title: str) -> None:
    """Draw what the node published, which has the fields of a result that a picture needs."""
    ends = np.array([(each.start, each.end) for each in answer.line_segments]).reshape(-1, 2, 2)
    lines = SimpleNamespace(start=ends[:, 0], end=ends[:, 1])
    result = SimpleNamespace(
        labels=np.array(answer.labels), lines=lines, circles=None, corners=None
    )
    geometry = Scan(
        scan.ranges, scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max
    )
    save_scan(path, geometry.points(), cast(Segmentation, result), title)


def demonstrate(source: Path | None, topic: str | None, picture: Path) -> None:
    recording = open_recording(source, topic=topic) if source else None
    os.environ.update(private_domain())
    last, scans, lines, code = None, 0, 0, ""
    # A damaged recording still gets the picture of its last whole scan.
    with Chain() as chain, suppress(DamageError):
        for last in from_recording(chain, recording) if recording else from_emulator(chain):
            scans += 1
            lines += len(last[1].line_segments)
            code = code or ("compiled" if chain.runs_compiled_code() else "uncompiled")
    damage = recording.damage if recording else ""
    if last is None:
        raise ValueError(damage or f"{source} holds no usable scan")
    print(f"{scans} scans answered by the node, on {code} code: {lines / scans:.1f} lines a scan")
    print_walls(last[1])
    draw(picture, *last, title=source.name if source else "Emulated XV-11")
    print(f"Saved {picture}")
    if damage:
        raise DamageError(damage)


def main() -> int:
    parser = argparse.ArgumentParser("scripts/demo", description=str(__doc__).partition(": ")[2])
    add = parser.add_argument
    add("recording", nargs="?", type=Path, help="a bag, log or capture; else an emulated XV-11")
    add("--topic", help="the LaserScan topic, if the bag has several")
    add("-o", "--output", type=Path, default="demo.png", help="PNG or SVG file (%(default)s)")
    options = parser.parse_args()
    if options.output.suffix.lower() not in (".png", ".svg"):
        parser.error("the picture's name must end in .png or .svg")
    # Leave through the `with` block, which ends the nodes.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        demonstrate(options.recording, options.topic, options.output)
    except (ChainError, OSError, ValueError) as error:
        print(f"scripts/demo: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
