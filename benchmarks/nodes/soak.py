"""200,000 scans through the node, among bad messages, parameter changes and lifecycle cycles.

Each good scan is sent once, as soon as the last is answered, and has to be answered on all six
topics. At 10 Hz this is five and a half hours of scans.
"""

import itertools
import math
import time

import numpy as np

from angular_segmentation.simulation import PLANS, SENSORS, observations
from testbed.ros.feed import OUTPUTS, SEGMENTATION, Feed, to_message
from testbed.ros.harness import Graph

SCANS = 200_000
BAD_EVERY, CHANGE_EVERY, CYCLE_EVERY, SAMPLES = 50, 200, 2000, 20
MAX_GROWTH = 2.0  # MB, over the last four fifths of the run

BAD = [{"angle_increment": 0.0}, {"angle_min": math.nan}, {"range_min": 9.0, "range_max": 1.0}]
CHANGES = [  # with whether the node should accept them
    ({"marker_points": "segment"}, True),
    ({"min_length": 1, "min_points": 15}, True),
    ({"min_length": -1.0}, False),
    ({"refine": False}, True),
    ({"marker_points": "angular_cluster", "refine": True}, True),
    ({"min_range": 5.0, "max_range": 1.0}, False),
    ({"marker_points": "none", "min_length": 0.2, "min_points": 5}, True),
]


def good_scans() -> list:
    """Every sensor in every plan, whole, cut short, and filled with arbitrary bits."""
    rng, scans = np.random.default_rng(0), []
    for plan, sensor in itertools.product(PLANS, SENSORS):
        for seen in observations(plan, sensor, count=10, seed=0):
            part = seen.scan.ranges[: rng.integers(len(seen.scan))]
            scans += [to_message(seen.scan), to_message(seen.scan, ranges=part)]
        noise = np.frombuffer(rng.bytes(4 * len(seen.scan)), np.float32)
        scans += [to_message(seen.scan, ranges=ranges) for ranges in (noise, [], [1.0])]
    return [scans[index] for index in rng.permutation(len(scans))]


def main(count: int = SCANS) -> bool:
    scans = good_scans()
    bad = itertools.cycle([to_message(scans[0], ranges=[1.0] * 99, **fault) for fault in BAD])
    changes = itertools.cycle(CHANGES)
    wrong, samples = 0, []
    with Graph() as ros:
        node = ros.start(*SEGMENTATION)
        feed = Feed(ros, OUTPUTS).connect()
        began = time.monotonic()
        print(f"{'scans':>9}{'memory (MB)':>13}{'descriptors':>13}")
        for number, scan in zip(range(1, count + 1), itertools.cycle(scans)):
            if number % BAD_EVERY == 0:
                feed.publisher.publish(next(bad))
                node.state()  # A round trip, so that the next scan does not just replace it.
            if number % CHANGE_EVERY == 0:
                change, acceptable = next(changes)
                wrong += node.set(**change).successful != acceptable
            if number % CYCLE_EVERY == CYCLE_EVERY // 2:
                for transition in ("deactivate", "cleanup", "configure", "activate"):
                    wrong += not node.change_state(transition)
                wrong += node.change_state("configure")
                feed.connect()
            scan.header.frame_id = f"<scan {number}>"
            answers = feed.send(scan).values()  # Raises if one is missing.
            wrong += not all(scan.header.frame_id.encode() in answer for answer in answers)
            if number % (count // SAMPLES) == 0:
                samples.append((node.memory, node.descriptors))
                print(f"{number:9,}{samples[-1][0]:13.1f}{samples[-1][1]:13}", flush=True)
        rate = count / (time.monotonic() - began)
        refused = node.diagnosis()[2]["Scans refused"]
        status, log = node.stop(), node.log

    settled = np.array(samples[SAMPLES // 5 - 1 :])
    growth, leaked = settled.max(axis=0) - settled[0]
    print(f"{count:,} scans answered at {rate:.0f} a second; {wrong} wrong answers")
    warnings = log.count("Refused a scan")
    print(f"{refused} scans refused since the last cycle, and {warnings} warnings in all")
    print(f"After the first fifth: {growth:+.1f} MB (at most {MAX_GROWTH}), {leaked:+.0f} files")
    print(f"Exit status {status}")
    clean = status == 0 and "Traceback" not in log and "Error(" not in log
    return bool(clean and not wrong and growth <= MAX_GROWTH and not leaked)
