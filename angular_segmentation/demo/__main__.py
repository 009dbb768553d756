"""scripts/demo: sends scans through the real node, prints the walls and saves a picture."""

import argparse
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from rclpy.publisher import Publisher
from sensor_msgs.msg import LaserScan

from ..recordings import DamageError, RecordedScan, Recording, open_recording
from .answers import Answer, draw, print_table
from .chain import PATIENCE, Chain, ChainError, laser_scan
from .isolation import private_domain

EMULATED_SCANS = 20
LONGEST_PAUSE = 10 * 10**9  # ns


def from_emulator(chain: Chain) -> Iterator[Answer]:
    """The answers to scans that an emulated XV-11 sends through the driver."""
    print("Running an emulated XV-11, its driver and the segmentation node", flush=True)
    port = chain.folder / "xv11"
    chain.start("xv11.emulator", "--port", str(port))
    chain.poll(port.exists, PATIENCE)
    chain.start("ros.xv11_node", "--ros-args", "-p", f"serial_port:={port}")
    if not chain.poll(lambda: len(chain.answers) >= EMULATED_SCANS, PATIENCE):
        raise ChainError(f"only {len(chain.answers)} scans were answered")
    yield from list(chain.answers.values())[:EMULATED_SCANS]


def from_recording(chain: Chain, recording: Recording) -> Iterator[Answer]:
    """The answer to every scan of a recording, one at a time so that none is passed over."""
    print(f"Sending {recording.path} through the segmentation node", flush=True)
    publisher = chain.node.create_publisher(LaserScan, "scan", 1)
    stamp = before = 0
    for number, recorded in enumerate(recording):
        if not isinstance(recorded, RecordedScan):
            raise ValueError("points are no LaserScan. Draw them with: angular-segmentation plot")
        try:
            recorded.geometry()
        except ValueError as error:
            print(f"Left out scan {number}, which the node would refuse: {error}", file=sys.stderr)
            continue
        # At the recording's pace, but always rising: a stamp has to name one answer.
        stamp += min(max(recorded.stamp - before, 1), LONGEST_PAUSE)
        before = recorded.stamp
        yield ask(chain, publisher, laser_scan(recorded, stamp), stamp)


def ask(chain: Chain, publisher: Publisher, scan: LaserScan, stamp: int) -> Answer:
    """Send a scan until it is answered: until the node has started, scans go unheard."""
    end = time.monotonic() + PATIENCE
    while time.monotonic() < end:
        publisher.publish(scan)
        if chain.poll(lambda: stamp in chain.answers, 0.5):
            return chain.answers.pop(stamp)
    raise ChainError("a scan got no answer")


def demonstrate(source: Path | None, topic: str | None, picture: Path) -> None:
    recording = open_recording(source, topic=topic) if source else None
    os.environ.update(private_domain())
    last, scans, lines, code = None, 0, 0, ""
    # A damaged recording still gets the picture of its last whole scan.
    with Chain() as chain, suppress(DamageError):
        for last in from_recording(chain, recording) if recording else from_emulator(chain):
            scans += 1
            lines += len(last.lines.line_segments)
            code = code or ("compiled" if chain.runs_compiled_code() else "uncompiled")
    damage = recording.damage if recording else ""
    if last is None:
        raise ValueError(damage or f"{source} holds no usable scan")
    print(f"{scans} scans answered by the node, on {code} code: {lines / scans:.1f} lines a scan")
    print_table(last)
    draw(picture, last, title=source.name if source else "Emulated XV-11")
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
