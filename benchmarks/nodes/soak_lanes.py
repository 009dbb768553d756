"""One node under the soak: round after round of a drive with known truth, and then of abuse."""

import itertools
import math
import struct
import time

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import LaserScan, PointCloud2

from angular_segmentation.simulation import PLANS, SENSORS, observations
from angular_segmentation.simulation.drives import SPINS, drive
from testbed import docks
from testbed.ros.chain import DOCK, own_transports
from testbed.ros.feed import (
    OUTPUTS,
    SEGMENTATION,
    publish_mounts,
    to_cloud,
    to_message,
    to_odometry,
)

DRIVEN, ABUSED = 950, 50  # scans of a round
WARM_UP, JUDGE_EVERY = 50, 23  # a prime, so that every scan of the lap gets its turn
LAP = 10.0  # s
SPIN = SPINS["backwards_8hz"]
OFF = 0.05  # m that a long segment's end, a wall's or the dock may be from the truth
PATIENCE = 10.0  # s for an answer
# What the odometry's speed is multiplied by, 100 scans at a time. None sends none.
ODOMETRY = [1.0, None, None, 1.0, None, -1.0, None]
CHANGES = [  # with whether the node should accept them
    ({"marker_points": "segment"}, True),
    ({"min_length": 1, "min_points": 15}, True),
    ({"min_length": -1.0}, False),
    ({"refine": False}, True),
    ({"marker_points": "angular_cluster"}, True),
    ({"min_range": 5.0, "max_range": 1.0}, False),
    ({"deskew": False, "max_opening": 0.3}, True),
]
USUAL = {"min_length": 0.4, "min_points": 5, "refine": True, "deskew": True, "max_opening": 0.0}


def lap(times):
    """An ellipse before the dock, with the heading swinging at up to 0.9 rad/s."""
    phase = 2 * np.pi * times / LAP
    return 0.2 * np.cos(phase) - 0.8, 0.2 * np.sin(phase), 0.7 * np.sin(2 * phase)


def odd_scans() -> list:
    """Every sensor in every plan, whole, cut short, and filled with arbitrary bits."""
    rng, scans = np.random.default_rng(0), []
    for plan, sensor in itertools.product(PLANS, SENSORS):
        for seen in observations(plan, sensor, count=5, seed=0):
            part = seen.scan.ranges[: rng.integers(len(seen.scan))]
            scans += [to_message(seen.scan), to_message(seen.scan, ranges=part)]
        noise = np.frombuffer(rng.bytes(4 * len(seen.scan)), np.float32)
        scans += [to_message(seen.scan, ranges=ranges) for ranges in (noise, [], [1.0])]
    return [scans[index] for index in rng.permutation(len(scans))]


def off_the_walls(segments, walls) -> float:
    """How far the worst end of a segment of over a metre is from the nearest wall's line."""
    ends = np.array([(*each.start, *each.end) for each in segments], float).view(complex)
    ends, (a, b) = ends[abs(ends[:, 1] - ends[:, 0]) > 1], walls.view(complex).T
    offsets = abs(((ends[..., None] - a) * np.conj(b - a)).imag) / abs(b - a)
    return offsets.max(axis=1).min(axis=1).max() if len(ends) >= 3 else math.inf


class ScanLane:
    """The segmentation node on scans. The odd ones are answered on all eight topics."""

    node_name, topic, kind, spin = SEGMENTATION, "scan", LaserScan, SPIN
    outputs = OUTPUTS
    driven_topics = ("line_segments", "walls")
    parameters: dict = {}  # noqa: RUF012

    def __init__(self, ros):
        self.ros, self.wrong, self.sent, self.stamp = ros, [], 0, 0
        self.node = ros.start(*self.node_name, self.parameters, env=own_transports(ros))
        self.publisher = ros.node.create_publisher(self.kind, self.topic, 1)
        self.odometry = ros.node.create_publisher(Odometry, "odom", 10)
        publish_mounts(ros, ("base_link", "laser", (0, 0, 0.2), (0, 0, 0, 1)))
        self.inboxes, self.judged, self.withheld = {}, 0, 0
        self.waiter = rclpy_implementation.WaitSet(1, 0, 0, 0, 0, 0, ros.node.context.handle)
        ros.callback(self.waiter.destroy_when_not_in_use)
        room = docks.room(docks.TRAPEZOID)
        steps = list(drive(room, self.spin, lap, LAP, np.random.default_rng(0)))
        self.steps = itertools.cycle([(each, self.encode(each)) for each in steps])
        self.first = self.encode(steps[0])
        self.twists = {
            (each.stamp, factor): serialize_message(to_odometry(factor * np.array(each.odometry)))
            for each in steps
            for factor in filter(None, ODOMETRY)
        }
        self.odd = itertools.cycle(map(serialize_message, self.odd_messages()))
        self.bad = itertools.cycle(map(serialize_message, self.bad_messages()))
        self.changes = itertools.cycle(CHANGES)

    def encode(self, step) -> bytes:
        return serialize_message(to_message(step.scan))

    def odd_messages(self) -> list:
        return odd_scans()

    def bad_messages(self) -> list:
        faults = [{"angle_increment": 0.0}, {"angle_min": math.nan}, {"range_min": 99.0}]
        scan = next(observations("room", "xv11_360", count=1, seed=0)).scan
        return [to_message(scan, **fault) for fault in faults]

    def run_round(self, number: int) -> None:
        if number % 2:
            for transition in ("deactivate", "cleanup", "configure", "activate"):
                self.expect(self.node.change_state(transition), transition)
            self.expect(not self.node.change_state("configure"), "an invalid transition")
        self.listen(self.driven_topics)
        for k, (step, data) in zip(range(DRIVEN), self.steps, strict=False):
            if factor := ODOMETRY[(self.sent // 100) % len(ODOMETRY)]:
                self.odometry.publish(self.restamped(self.twists[step.stamp, factor]))
            answers = self.ask(data)
            if k >= WARM_UP and k % JUDGE_EVERY == 0:
                decoded = {t: deserialize_message(a, self.outputs[t]) for t, a in answers.items()}
                self.judged += 1
                self.judge(step, decoded)
        self.abuse()

    def abuse(self) -> None:
        self.listen(OUTPUTS)
        change, acceptable = next(self.changes)
        self.expect(self.node.set(**change).successful == acceptable, f"setting {change}")
        for k in range(ABUSED):
            if k % 10 == 0:
                self.publisher.publish(next(self.bad))
                self.node.state()  # A round trip, so that the next scan does not just replace it.
            self.ask(next(self.odd))
        self.expect(self.node.set(**USUAL).successful, "the usual settings")

    def judge(self, step, answers) -> None:
        walls = answers["walls"].walls
        lists = answers["line_segments"].line_segments, [each.segment for each in walls]
        for name, segments in zip(("segments", "walls"), lists, strict=True):
            off = off_the_walls(segments, step.walls) if segments else math.inf
            self.expect(off < OFF, f"{name} {off:.3f} m off")
        self.expect(len({each.id for each in walls}) == len(walls), "an id twice")
        self.expect(len(answers["line_segments"].labels) == self.size(step), "the labels' count")

    def size(self, step) -> int:
        return len(step.scan)

    def expect(self, condition, what: str) -> None:
        if not condition:
            self.wrong.append(f"scan {self.sent}: {what}")

    def listen(self, topics) -> None:
        """Subscribe to just these, and wait until the node answers on each."""
        for topic in self.inboxes.keys() - set(topics):
            self.ros.node.destroy_subscription(self.inboxes.pop(topic).subscription)
        for topic in set(topics) - self.inboxes.keys():
            self.inboxes[topic] = self.ros.listen(self.outputs[topic], topic, raw=True)
        waits = (min(0.01 * 1.5**attempt, 5.0) for attempt in itertools.count())
        self.ros.until(lambda: self.exchange(self.first, next(waits)), "the node's first answers")
        self.stamp += 60 * 10**9  # What follows is a new drive.

    def ask(self, data: bytes) -> dict[str, bytes]:
        """Send a scan once. It has to be answered on every topic."""
        self.sent += 1
        answers = self.exchange(data, PATIENCE)
        assert answers, f"scan {self.sent} got no answer\n{self.wrong}\n{self.node.log[-2000:]}"
        return answers

    def exchange(self, data: bytes, timeout: float) -> dict[str, bytes] | None:
        data = self.restamped(data)
        self.stamp += round(self.spin.period * 1e9)
        self.publisher.publish(data)
        answers, end = {}, time.monotonic() + timeout
        for topic, inbox in self.inboxes.items():
            # An executor would take longer to deliver an answer than the node takes to make it.
            handle = inbox.subscription.handle
            while data[4:12] not in answers.get(topic, b"")[:16]:
                if taken := handle.take_message(self.outputs[topic], True):
                    answers[topic] = taken[0]
                elif (left := end - time.monotonic()) > 0:
                    self.waiter.clear_entities()
                    self.waiter.add_subscription(handle)
                    self.waiter.wait(round(left * 1e9))
                else:
                    return None
        return answers

    def restamped(self, data: bytes) -> bytes:
        return data[:4] + struct.pack("<iI", *divmod(10**9 + self.stamp, 10**9)) + data[12:]


class CloudLane(ScanLane):
    """The segmentation node on clouds of three rings, in no order."""

    topic, kind = "cloud", PointCloud2
    spin = type(SPIN)(SPIN.sensor, SPIN.period, "instant")

    def encode(self, step) -> bytes:
        flat = step.scan.points()
        rings = [np.column_stack([flat, np.hypot(*flat.T) * rise]) for rise in (-0.2, 0.0, 0.2)]
        return serialize_message(to_cloud(np.random.default_rng(0).permutation(np.vstack(rings))))

    def size(self, step) -> int:
        return 3 * len(step.scan)

    def odd_messages(self) -> list:
        rng = np.random.default_rng(0)
        sizes = [0, 1, *rng.integers(2, 3000, 30)]
        bits = [np.frombuffer(rng.bytes(12 * n), np.float32).reshape(-1, 3) for n in sizes]
        return [to_cloud(each) for each in [*bits, *(rng.normal(0, 2, (n, 3)) for n in sizes)]]

    def bad_messages(self) -> list:
        clouds = [to_cloud(np.ones((100, 3))) for _ in range(3)]
        clouds[0].width, clouds[1].fields, clouds[2].point_step = 10**9, [], 2
        return clouds


class DockLane(ScanLane):
    """The dock node. To withhold a pose is no wrong answer, so those are counted apart."""

    node_name = DOCK
    outputs = {"detected_dock_pose": PoseStamped, "dock_markers": OUTPUTS["line_markers"]}  # noqa: RUF012
    driven_topics = ("dock_markers",)
    parameters = {"outline": np.ravel(docks.TRAPEZOID).tolist()}  # noqa: RUF012

    def __init__(self, ros):
        super().__init__(ros)
        self.poses = ros.listen(PoseStamped, "detected_dock_pose", qos=1, raw=True)

    def judge(self, step, answers) -> None:
        stamp = answers["dock_markers"].markers[0].header.stamp
        token = struct.pack("<iI", stamp.sec, stamp.nanosec)
        if not self.ros.poll(lambda: self.poses and token in self.poses[-1][:12], 0.05):
            self.withheld += 1
            return
        at = deserialize_message(self.poses[-1], PoseStamped).pose.position
        self.poses.clear()
        seen = complex(*step.pose[:2]) + complex(at.x, at.y) * np.exp(1j * step.pose[2])
        self.expect(abs(seen) < OFF, f"the dock {abs(seen):.3f} m off")

    def abuse(self) -> None:
        self.expect(not self.node.set(outline=[0.0, 0.0, 1.0, 1.0]).successful, "a bad outline")
        for k in range(ABUSED):
            if k % 10 == 0:
                self.publisher.publish(next(self.bad))
                self.node.state()
            self.ask(next(self.odd))
