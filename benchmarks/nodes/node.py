"""Latency and memory of the node, beside an rclpy node that answers with an empty list.

Latency runs from publishing a 1081-beam scan to holding its segments as Python objects in another
process. The nodes take turns, so that whatever else the machine does affects them alike. Markers
are received but not decoded: RViz does that in C++, in a process of its own.
"""

import sys
import time
from contextlib import ExitStack

import numpy as np
from rclpy.serialization import deserialize_message

from angular_segmentation.simulation import PLANS, observations
from angular_segmentation_msgs.msg import LineSegmentList
from testbed.ros.chain import own_transports
from testbed.ros.feed import OUTPUTS, SEGMENTATION, Feed, to_message
from testbed.ros.harness import Graph

MAX_LATENCY_RATIO = 2.0
MAX_EXTRA_MEMORY = 20.0  # MB
SCANS, WARM_UP = 2000, 100
PAUSE = 0.003  # s; lets a node go back to waiting, as it does between a lidar's scans

LINES, MARKERS = ["line_segments"], ["line_segments", "line_markers"]
CASES = {
    "empty node": ("benchmarks.nodes.node_baseline", LINES, "none"),
    "segments": (SEGMENTATION[0], LINES, "none"),
    "with line markers": (SEGMENTATION[0], MARKERS, "none"),
    "with coloured points": (SEGMENTATION[0], MARKERS, "segment"),
    "all six topics": (SEGMENTATION[0], list(OUTPUTS), "segment"),
}


def round_trip(feed: Feed, scan: object) -> tuple[float, float]:
    """Milliseconds until the segments are decoded, and until every topic has answered."""
    inbox = feed.inboxes["line_segments"]
    time.sleep(PAUSE)
    began = time.perf_counter()
    feed.publisher.publish(scan)
    feed.ros.until(lambda: inbox, "the segments")
    deserialize_message(inbox[0], LineSegmentList)
    segments = time.perf_counter()
    feed.receive()
    return 1e3 * (segments - began), 1e3 * (time.perf_counter() - began)


def main(count: int = SCANS) -> bool:
    scans = [
        to_message(seen.scan)
        for plan in PLANS
        for seen in observations(plan, "hokuyo_1081", count=25, seed=0)
    ]
    # A probe for each node, so that none pays for waiting on the others' topics.
    with ExitStack() as stack:
        nodes, feeds = {}, {}
        for index, (name, (module, topics, points)) in enumerate(CASES.items()):
            ros = stack.enter_context(Graph())
            arguments = [
                "--ros-args",
                "-r",
                f"__ns:=/case{index}",
                "-p",
                f"marker_points:={points}",
            ]
            # The empty node too gets the transport that ours has on a robot.
            env = own_transports(ros) | {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
            nodes[name] = ros.run(sys.executable, "-m", module, *arguments, env=env)
            feeds[name] = Feed(ros, topics, f"case{index}").connect()
        times = [
            [round_trip(feed, scans[turn % len(scans)]) for feed in feeds.values()]
            for turn in range(WARM_UP + count)
        ]
        memory = np.array([node.memory for node in nodes.values()])

    median, worst = np.percentile(times[WARM_UP:], [50, 99], axis=0)
    ratio, extra = median[:, 0] / median[0, 0], memory - memory[0]
    print(f"{'':22}{'segments received (ms)':>25}{'last topic (ms)':>17}{'memory (MB)':>17}")
    print(f"{'':22}{'median':>9}{'99 %':>8}{'ratio':>8}{'median':>9}{'99 %':>8}{'':9}{'extra':>8}")
    for i, name in enumerate(CASES):
        print(
            f"{name:22}{median[i, 0]:9.3f}{worst[i, 0]:8.3f}{ratio[i]:8.2f}"
            f"{median[i, 1]:9.3f}{worst[i, 1]:8.3f}{memory[i]:9.1f}{extra[i]:8.1f}"
        )
    print(f"Targets: ratio of 'segments' <= {MAX_LATENCY_RATIO}, extra <= {MAX_EXTRA_MEMORY} MB")
    return bool(ratio[1] <= MAX_LATENCY_RATIO and extra.max() <= MAX_EXTRA_MEMORY)
