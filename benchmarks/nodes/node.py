"""Latency, processor time and memory of the node, beside an rclpy node that does nothing.

Latency runs from publishing a 1081-beam scan to holding its segments as Python objects in another
process. The sensor moves, and the node corrects for that and keeps its bond. The nodes take turns
in a random order, so that whatever else the machine does affects them alike. Other topics are
received but not decoded: RViz does that in C++, in a process of its own.
"""

import sys
import time
from contextlib import ExitStack

import numpy as np
from bond.msg import Status
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message

from angular_segmentation.simulation import PLANS, SENSORS
from angular_segmentation.simulation.drives import Spin, drive, weave
from angular_segmentation_msgs.msg import LineSegmentList
from testbed.ros.chain import own_transports
from testbed.ros.feed import OUTPUTS, SEGMENTATION, Feed, to_message, to_odometry
from testbed.ros.harness import Graph

MAX_LATENCY_RATIO = 1.25
MAX_EXTRA_MEMORY = 20.0  # MB
SCANS = 1400
WARM_UP = 50  # scans of each drive, in which the node finds the sweep
PAUSE = 0.003  # s; lets a node go back to waiting, as it does between a lidar's scans
SPIN = Spin(SENSORS["hokuyo_1081"], period=0.1)

LINES = ["line_segments"]
CASES = {
    "empty node": ("benchmarks.nodes.node_baseline", LINES, "none"),
    "segments": (SEGMENTATION[0], LINES, "none"),
    "with odometry": (SEGMENTATION[0], LINES, "none"),
    "with walls": (SEGMENTATION[0], [*LINES, "walls"], "none"),
    "with line markers": (SEGMENTATION[0], [*LINES, "line_markers"], "none"),
    "all eight topics": (SEGMENTATION[0], list(OUTPUTS), "segment"),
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


def drives(count: int, rng: np.random.Generator) -> list[list[tuple[object, object]]]:
    """For each plan, the scans and odometry of a drive."""
    found = []
    seconds = (WARM_UP + count // len(PLANS)) * SPIN.period
    for make in PLANS.values():
        steps = [
            (round(s.stamp * 1e9), s) for s in drive(make(rng), SPIN, weave(rng), seconds, rng)
        ]
        found.append(
            [(to_message(s.scan, t), to_odometry(s.odometry, t, child="laser")) for t, s in steps]
        )
    return found


def main(count: int = SCANS) -> bool:
    rng = np.random.default_rng(0)
    plans, times, sweeps = drives(count, rng), [], set()
    # A probe for each node, so that none pays for waiting on the others' topics.
    with ExitStack() as stack:
        nodes, feeds = {}, {}
        manager = stack.enter_context(Graph())
        for index, (name, (module, topics, points)) in enumerate(CASES.items()):
            ros, space = stack.enter_context(Graph()), f"case{index}"
            arguments = ["--ros-args", "-r", f"__ns:=/{space}", "-p", f"marker_points:={points}"]
            # The empty node too gets the transport that ours has on a robot.
            env = own_transports(ros) | {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
            nodes[name] = ros.run(sys.executable, "-m", module, *arguments, env=env)
            manager.listen(Status, f"/{space}/bond", 1)
            if name == "with odometry":
                wheels = ros.node.create_publisher(Odometry, f"/{space}/odom", 10)
            feeds[name] = Feed(ros, topics, space).connect()
        used = -np.array([node.processor_time for node in nodes.values()])
        for steps in plans:
            for turn, (scan, odometry) in enumerate(steps):
                wheels.publish(odometry)
                trips = {name: round_trip(feeds[name], scan) for name in rng.permutation([*CASES])}
                if turn >= WARM_UP:
                    times.append([trips[name] for name in CASES])
            sweeps.add(manager.diagnosis(f"case1/{SEGMENTATION[1]}")[2]["Sweep"])
        used += [node.processor_time for node in nodes.values()]
        memory = np.array([node.memory for node in nodes.values()])

    median, worst = np.percentile(times, [50, 99], axis=0)
    ratio, extra = median[:, 0] / median[0, 0], memory - memory[0]
    per_scan = 1e3 * used / sum(map(len, plans))
    print(f"{'':18}{'segments received (ms)':>25}{'last topic (ms)':>17}", end="")
    print(f"{'processor':>11}{'memory (MB)':>17}")
    print(f"{'':18}{'median':>9}{'99 %':>8}{'ratio':>8}{'median':>9}{'99 %':>8}", end="")
    print(f"{'(ms/scan)':>11}{'extra':>17}")
    for i, name in enumerate(CASES):
        print(
            f"{name:18}{median[i, 0]:9.3f}{worst[i, 0]:8.3f}{ratio[i]:8.2f}{median[i, 1]:9.3f}"
            f"{worst[i, 1]:8.3f}{per_scan[i]:11.3f}{memory[i]:9.1f}{extra[i]:8.1f}"
        )
    print(f"Sweep that 'segments' corrected for: {', '.join(sorted(sweeps))}")
    print(f"Targets: ratio of 'segments' <= {MAX_LATENCY_RATIO}, extra <= {MAX_EXTRA_MEMORY} MB")
    corrected = sweeps == {SPIN.sweep}
    return bool(corrected and ratio[1] <= MAX_LATENCY_RATIO and extra.max() <= MAX_EXTRA_MEMORY)
