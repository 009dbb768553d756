"""Our reading of the inputs, against what rclpy wrote."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from sensor_msgs.msg import LaserEcho, LaserScan, MultiEchoLaserScan, PointCloud2, PointField
from std_msgs.msg import Header

from angular_segmentation.frames import Reading
from angular_segmentation.ros.wire import readers

from .test_cdr import texts

FIELDS = {"angle_min": -1, "angle_increment": 0.5, "time_increment": 0.25, "range_min": 2}
FIELDS = {name: float(value) for name, value in (FIELDS | {"range_max": 9}).items()}
UNUSED = {"angle_max": 7.0, "scan_time": 8.0}
ranges = st.lists(st.floats(0, 16, width=32), max_size=4)


def header(frame_id):
    made = Header(frame_id=frame_id)
    made.stamp.sec, made.stamp.nanosec = -3, 500_000_000
    return made


def reader(message):
    found = readers.Reader(serialize_message(message), type(message))
    assert found.header == ((-3, 500_000_000), message.header.frame_id)
    assert found.header.seconds == -2.5
    return found


@given(texts, ranges)
def test_a_scan(frame_id, values):
    message = LaserScan(
        header=header(frame_id), ranges=values, intensities=[1.0], **FIELDS, **UNUSED
    )
    scan = readers.scan(reader(message))
    assert list(scan.ranges) == values
    assert {name: getattr(scan, name) for name in FIELDS} == FIELDS


@given(texts, st.lists(ranges, max_size=4))
def test_echoes(frame_id, beams):
    echoes = [LaserEcho(echoes=each) for each in beams]
    message = MultiEchoLaserScan(header=header(frame_id), ranges=echoes, **FIELDS, **UNUSED)
    found = readers.echoes(reader(message))
    assert [list(beam.echoes) for beam in found.ranges] == beams
    assert {name: getattr(found, name) for name in FIELDS} == FIELDS


@given(texts, st.lists(texts, max_size=3), st.booleans(), st.binary(max_size=9))
def test_a_cloud(frame_id, names, is_bigendian, data):
    fields = [PointField(name=name, offset=4, datatype=7, count=1) for name in names]
    sizes = {"height": 2, "width": 3, "point_step": 5, "row_step": 6, "is_bigendian": is_bigendian}
    message = PointCloud2(header=header(frame_id), fields=fields, data=data, **sizes)
    found = readers.cloud(reader(message))
    assert [PointField(**vars(field)) for field in found.fields] == fields
    assert {name: getattr(found, name) for name in sizes} == sizes
    assert bytes(found.data) == data


@given(texts, texts)
def test_odometry(frame_id, child_frame_id):
    message = Odometry(header=header(frame_id), child_frame_id=child_frame_id)
    pose, twist = message.pose.pose, message.twist.twist
    for n, vector in enumerate([pose.position, pose.orientation, twist.linear, twist.angular]):
        vector.x, vector.y, vector.z = n + 0.1, n + 0.2, n + 0.3
    message.pose.covariance = np.full(36, 9.0)
    assert readers.odometry(reader(message)) == Reading.of(message)


def test_a_big_endian_scan():
    data = bytes(4) + struct.pack(
        ">iII4s7fI2fI", 5, 6, 4, b"abc", -1, 0, 0.5, 0, 0, 0, 9, 2, 3, 4, 0
    )
    message = readers.Reader(data, LaserScan)
    assert message.header == ((5, 6), "abc")
    assert list(readers.scan(message).ranges) == [3, 4]


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (readers.scan, LaserScan(ranges=[1.0] * 9, **FIELDS)),
        (readers.echoes, MultiEchoLaserScan(ranges=[LaserEcho(echoes=[1.0] * 4)] * 2)),
        (readers.cloud, PointCloud2(fields=[PointField(name="x")], data=bytes(36))),
    ],
)
def test_a_message_that_is_cut_short_or_claims_too_much_is_refused(read, message):
    data = serialize_message(message).rstrip(b"\0")
    for size in range(4, len(data) - 8):
        with pytest.raises(ValueError, match="ends before"):
            read(readers.Reader(data[:size], type(message)))
    with pytest.raises(ValueError, match=r"ends before|at most"):
        read(readers.Reader(data[:20] + b"\xff" * 99, type(message)))
