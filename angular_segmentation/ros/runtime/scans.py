"""A node's supply of scans, from whichever of its topics delivers, and the health of it."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from sensor_msgs.msg import LaserScan, MultiEchoLaserScan, PointCloud2

from ...clouds import CloudSettings, from_cloud, from_echoes
from ...node_settings import WatchdogSettings
from ...results import Floats, Indices
from ...scan import Scan
from ..wire import readers
from .diagnostics import Report, Throttle
from .health import ScanHealth
from .inlet import Inlet
from .lifecycle import ManagedNode

TOPICS = {"scan": LaserScan, "echoes": MultiEchoLaserScan, "cloud": PointCloud2}


class Arrival(NamedTuple):
    """A scan as it came. The header's frame is that of the geometry."""

    header: readers.Header
    geometry: Scan | Floats
    relabel: Callable[[Indices], Indices] | None = None  # from the geometry's beams to a cloud's


class ScanSupply:
    """Subscribes to `topics`, and calls `answer` with the scans of the first that delivers.

    `answer` returns whether anyone wanted the scan. If it raises, that scan counts as refused.
    The node needs WatchdogSettings and, for clouds, CloudSettings.
    """

    def __init__(
        self,
        node: ManagedNode,
        answer: Callable[[Arrival], bool],
        topics: Sequence[str] = ("scan",),
    ) -> None:
        self._node, self._answer = node, answer
        self._health = ScanHealth()
        self._refusals, self._silences = Throttle(10.0), Throttle(60.0)
        self._inlets: dict[str, Inlet] = {}
        self.choose(topics)

    @property
    def topic(self) -> str:
        """The topic that delivered last, or else the first choice, after remapping."""
        return self._inlets[self._current].topic

    @property
    def choices(self) -> str:
        return " or ".join(inlet.topic for inlet in self._inlets.values())

    def choose(self, topics: Sequence[str]) -> None:
        """Take scans from these of TOPICS from now on, the first for choice."""
        self._topics, self._current = topics, topics[0]
        self._listen(topics)

    def close(self) -> None:
        self._listen(())

    def diagnose(self) -> Report:
        """Say how scans are arriving, and look after the subscriptions. Call it once a second."""
        timeout = self._node.settings(WatchdogSettings).scan_timeout
        silent, count = self._health.is_silent(timeout), self._node.count_publishers
        if silent:
            self._listen(self._topics)
            published = (name for name in self._topics if count(self._inlets[name].topic))
            self._current = next(published, self._current)
        for inlet in self._inlets.values():
            inlet.review()
        report = self._health.report(self.topic, count(self.topic), timeout, self._current)
        if silent and self._silences.allows():
            self._node.get_logger().warning(report.message)
        return report

    def _listen(self, topics: Sequence[str]) -> None:
        for name in self._inlets.keys() - set(topics):
            self._inlets.pop(name).close()
        for name in topics:
            if name not in self._inlets:
                take, large = partial(self._take, name), name == "cloud"
                self._inlets[name] = Inlet(self._node, TOPICS[name], name, take, large)

    def _take(self, name: str, data: bytes) -> None:
        if name != self._current and self._is_second_best(name):
            return
        began, frame_id = time.perf_counter(), ""
        try:
            message = readers.Reader(data, TOPICS[name])
            frame_id = message.header.frame_id
            wanted = self._answer(self._read(name, message))
        except Exception as error:  # Whatever one scan does, the next deserves an answer.
            reason = str(error) if isinstance(error, ValueError) else repr(error)
            self._health.refused(frame_id, reason)
            if self._refusals.allows():
                what = "a cloud" if name == "cloud" else "a scan"
                self._node.get_logger().warning(f"Refused {what}: {reason}")
        else:
            self._health.accepted(frame_id, time.perf_counter() - began if wanted else None)
        # Some drivers publish each sweep in two forms. The later choices would be a waste.
        self._current, rank = name, self._topics.index(name) + 1
        if len(self._inlets) > rank:
            self._listen(self._topics[:rank])

    def _is_second_best(self, name: str) -> bool:
        """Whether an earlier choice has a publisher, which has not had its time to deliver."""
        earlier = (self._inlets[each].topic for each in self._topics[: self._topics.index(name)])
        timeout = self._node.settings(WatchdogSettings).scan_timeout
        return any(map(self._node.count_publishers, earlier)) and not self._health.is_silent(
            timeout
        )

    def _read(self, name: str, message: readers.Reader) -> Arrival:
        if name == "scan":
            return Arrival(message.header, readers.scan(message))
        if name == "echoes":
            return Arrival(message.header, from_echoes(readers.echoes(message)))
        band = from_cloud(readers.cloud(message), self._node.settings(CloudSettings))
        return Arrival(message.header._replace(frame_id=band.frame_id), band.geometry, band.labels)
