"""The three kinds of sensor message as recorded scans."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ...clouds import CloudSettings, from_cloud, from_echoes
from ...results import Indices
from ...scan import Scan
from ..recording import NANOSECONDS, Recorded, RecordedPoints, RecordedScan
from .decoding import CLOUD, ECHOES


class Source(NamedTuple):
    """The cloud or the echoes behind a recorded scan."""

    topic: str  # on which the node takes such messages
    message: Any
    labels: Callable[[Indices], Indices] | None = None  # from those of the beams, if they differ


def to_recorded(message: Any, received: int, settings: CloudSettings | None) -> Recorded:
    """Raises ValueError for a cloud or echoes that make no scan."""
    header = message.header
    stamp = header.stamp.sec * NANOSECONDS + header.stamp.nanosec
    if message.__msgtype__ == CLOUD:
        cloud = from_cloud(message, settings)
        recorded: Recorded
        if isinstance(cloud.geometry, Scan):
            recorded = RecordedScan.of(cloud.geometry, stamp, cloud.frame_id)
        else:
            recorded = RecordedPoints(stamp, cloud.frame_id, cloud.geometry)
        return replace(recorded, received=received, source=Source("/cloud", message, cloud.labels))
    if message.__msgtype__ == ECHOES:
        for beam in (*message.ranges, *message.intensities):
            beam.echoes = beam.echoes.astype("=f4", copy=False)  # the writer assumes that order
        scan = RecordedScan.of(from_echoes(message), stamp, header.frame_id)
        source = Source("/echoes", message)
        return replace(scan, scan_time=message.scan_time, received=received, source=source)
    return RecordedScan(
        stamp=stamp,
        frame_id=header.frame_id,
        # Copies, since the arrays are read-only views, unaligned or big-endian at times.
        ranges=message.ranges.astype("=f4"),
        intensities=message.intensities.astype("=f4"),
        angle_min=message.angle_min,
        angle_increment=message.angle_increment,
        range_min=message.range_min,
        range_max=message.range_max,
        time_increment=message.time_increment,
        scan_time=message.scan_time,
        received=received,
    )
