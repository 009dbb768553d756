"""Writes recordings of every kind, as other programs would."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import cycle, islice

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from angular_segmentation.recordings import DamageError, RecordedScan, open_recording
from angular_segmentation.simulation import PLANS, observations
from angular_segmentation.xv11.protocol import INVALID, PACKET_BEAMS, PACKETS, encode_packet

LASER_SCAN, STRING = "sensor_msgs/msg/LaserScan", "std_msgs/msg/String"
START, PERIOD = 1_700_000_000_123_456_789, 100_000_000


def scans(count, sensor="xv11_360", plan=None, frame_id="laser"):
    seen = observations(plan or next(iter(PLANS)), sensor, count, seed=1)
    return [RecordedScan.of(o.scan, START + i * PERIOD, frame_id) for i, o in enumerate(seen)]


def repeated(some, count):
    """A long recording, made as it is read."""
    for index, scan in enumerate(islice(cycle(some), count)):
        yield replace(scan, stamp=START + index * PERIOD)


def noisy(count, beams):
    """Scans whose bytes occur once in a file, and do not compress."""
    rng = np.random.default_rng(0)
    some = repeated(scans(1), count)
    return [replace(scan, ranges=rng.uniform(1, 5, beams).astype("f4")) for scan in some]


def read(path, **options):
    """The scans of a recording, and its damage or ""."""
    found = []
    try:
        for scan in open_recording(path, **options):
            found.append(scan)
    except DamageError as error:
        return found, str(error)
    return found, ""


def assert_same(found, expected):
    assert [(s.stamp, s.frame_id) for s in found] == [(s.stamp, s.frame_id) for s in expected]
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_array_equal(one.ranges, other.ranges)
        for name in ("angle_min", "angle_increment", "range_min", "range_max"):
            assert getattr(one, name) == np.float32(getattr(other, name))


@cache
def typestore(encoding):
    return get_typestore(Stores.ROS1_NOETIC if encoding == "ros1" else Stores.ROS2_JAZZY)


def laser_scan(store, scan):
    types = store.types
    stamp = types["builtin_interfaces/msg/Time"](*divmod(scan.stamp, 10**9))
    header = types["std_msgs/msg/Header"]
    sequence = [0] if "seq" in header.__dataclass_fields__ else []
    return types[LASER_SCAN](
        header(*sequence, stamp, scan.frame_id),
        *(scan.angle_min, scan.angle_max, scan.angle_increment, 0.0, 0.1),
        *(scan.range_min, scan.range_max, scan.ranges, scan.intensities),
    )


def write_ros1(path, some, compression=None, topics=("/scan",), chunk_size=5000):
    writer = rosbag1.Writer(path)
    writer.chunk_threshold = chunk_size
    if compression:
        writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
    store = typestore("ros1")
    _write_bag(writer, store, store.serialize_ros1, some, topics)
    return path


def write_ros2(path, some, storage="SQLITE3", compression="NONE", topics=("/scan",)):
    writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
    writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    store = typestore("cdr")
    _write_bag(writer, store, store.serialize_cdr, some, topics)
    return path


def storage_file(folder):
    [file] = (path for path in folder.iterdir() if path.suffix != ".yaml")
    return file


def change(database, statement, *values):
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute(statement, values)


def _write_bag(writer, store, serialize, some, topics):
    with writer:
        chatter = writer.add_connection("/chatter", STRING, typestore=store)
        lasers = [writer.add_connection(topic, LASER_SCAN, typestore=store) for topic in topics]
        for index, scan in enumerate(some):
            received = START + index * PERIOD + 7
            writer.write(chatter, received, serialize(store.types[STRING]("hello"), STRING))
            for laser in lasers:
                writer.write(laser, received, serialize(laser_scan(store, scan), LASER_SCAN))


def carmen_lines(some):
    """A log of FLASER messages, for scans of 180 degrees."""
    yield "# CARMEN Logfile\n"
    for scan in some:
        ranges = " ".join(f"{value:.2f}" for value in np.minimum(scan.ranges, 81.83))
        ending = "{}.{:09} robot 1.5\n".format(*divmod(scan.stamp, 10**9))
        yield f"ODOM 0 0 0 0 0 0 {ending}"
        yield f"FLASER {len(scan.ranges)} {ranges} 0 0 0 0 0 0 {ending}"


def capture_turns(some, rpm=300.0):
    """The bytes of an XV-11, for scans of 360 beams."""
    for scan in some:
        millimetres = np.where(np.isfinite(scan.ranges), np.round(scan.ranges * 1000), INVALID)
        words = np.column_stack([millimetres, np.full(360, 100)]).astype("<u2")
        packets = words.reshape(PACKETS, 2 * PACKET_BEAMS)
        yield b"".join(encode_packet(i, rpm, p.tobytes()) for i, p in enumerate(packets))


def table_lines(some):
    yield "scan,angle_deg,range_m\n"
    for index, scan in enumerate(some):
        angles = np.degrees(scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges)))
        yield "".join(
            f"{index},{a:.3f},{r:.3f}\n" for a, r in zip(angles, scan.ranges, strict=True)
        )
