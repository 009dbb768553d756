"""A million scans through the nodes, over their default transport.

Three nodes are fed at once, each from a process of its own: a scan is sent once, as soon as the
last is answered. Meanwhile the emulated XV-11 runs through its driver in real time.
"""

import time
from concurrent.futures import ProcessPoolExecutor, wait
from multiprocessing import get_context

import numpy as np

from testbed.ros.chain import Chain
from testbed.ros.harness import Graph

from .soak_lanes import ABUSED, DRIVEN, CloudLane, DockLane, ScanLane

SCANS = 1_000_000
SHARES = {ScanLane: 0.6, CloudLane: 0.2, DockLane: 0.2}
MAX_WITHHELD = 0.05  # share of the dock's poses
MAX_GROWTH = 2.0  # MB, over the last four fifths of the run


def verdict(name: str, node, samples: list, wrong: list[str]) -> bool:
    """Stop a node, and print how it fared. `samples` are of its memory and file descriptors."""
    settled = np.array(samples[len(samples) // 5 :])
    growth, leaked = settled.max(axis=0) - settled[0]
    status = node.stop()
    print(
        f"{name}: {len(wrong)} wrong answers; {settled[0, 0]:.0f} MB after the first fifth, then "
        f"{growth:+.1f} MB (at most {MAX_GROWTH}) and {leaked:+.0f} files; exit status {status}",
        *wrong[:10],
        sep="\n",
        flush=True,
    )
    clean = status == 0 and "Traceback" not in node.log and "Error(" not in node.log
    return bool(clean and not wrong and growth <= MAX_GROWTH and not leaked)


def run_lane(kind: type[ScanLane], count: float) -> bool:
    with Graph() as ros:
        lane, samples, began = kind(ros), [], time.monotonic()
        for number in range(round(count / (DRIVEN + ABUSED))):
            lane.run_round(number)
            samples.append((lane.node.memory, lane.node.descriptors))
            if lane.sent % 50_000 == 0:
                print(f"{kind.__name__} at {lane.sent:,}: {samples[-1][0]:.1f} MB", flush=True)
        rate = lane.sent / (time.monotonic() - began)
        name = f"{kind.__name__}, {lane.sent:,} scans at {rate:.0f} a second"
        name += f", {lane.judged:,} held against the truth, {lane.withheld} of them withheld"
        answered = lane.withheld <= MAX_WITHHELD * lane.judged
        return verdict(name, lane.node, samples, lane.wrong) and answered


def main(count: int = SCANS) -> bool:
    with Graph() as ros, ProcessPoolExecutor(len(SHARES), get_context("spawn")) as pool:
        chain, samples, began = Chain(ros), [], time.monotonic()
        chain.wait_for_lines()
        lanes = [pool.submit(run_lane, kind, share * count) for kind, share in SHARES.items()]
        driver = chain.parts["driver"]
        while wait(lanes, timeout=2).not_done:
            chain.wait_for_lines()  # Raises if they cease.
            samples.append((driver.memory, driver.descriptors))
        name = f"The XV-11's driver, {(time.monotonic() - began) / 60:.0f} minutes"
        return all([verdict(name, driver, samples, []), *(each.result() for each in lanes)])
