"""Our serialisation, read back by rclpy."""

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, PoseWithCovariance
from hypothesis import given
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import NavSatStatus
from visualization_msgs.msg import Marker, MarkerArray

from angular_segmentation.ros.wire.cdr import head, record_type, sequence, serialize
from angular_segmentation_msgs.msg import Corner, CornerList, LineSegment, LineSegmentList

# Of every length, as they shift the alignment of all that follows.
texts = st.text(st.characters(exclude_characters="\0", exclude_categories=["Cs"]), max_size=12)
counts = st.integers(0, 4)


def round_trip(message_type, fields):
    return deserialize_message(serialize(message_type, fields), message_type)


@pytest.mark.parametrize("kind", [LineSegmentList, CornerList, DiagnosticArray, MarkerArray])
def test_fields_left_out_are_zero(kind):
    assert round_trip(kind, {}) == kind()


def test_a_fixed_array_needs_no_length():
    answer = round_trip(PoseWithCovariance, {"covariance": np.arange(36.0)})
    assert list(answer.covariance) == list(range(36))


@given(texts, counts, counts)
def test_records_and_numbers(frame_id, segments, beams):
    records = np.zeros(segments, record_type(LineSegment))
    records["family"] = records["end"][:, 1] = np.arange(segments) + 7
    fields = {"line_segments": records, "labels": np.arange(beams) - 1}
    answer = round_trip(LineSegmentList, {"header": {"frame_id": frame_id}, **fields})
    direct = head(0, 0, frame_id) + sequence(records) + sequence(fields["labels"].astype(np.int32))
    assert deserialize_message(direct, LineSegmentList) == answer
    assert answer.header.frame_id == frame_id
    assert [(s.family, s.end[1]) for s in answer.line_segments] == [
        (i + 7, i + 7) for i in range(segments)
    ]
    assert list(answer.labels) == list(range(-1, beams - 1))


@given(st.lists(st.tuples(texts, counts), max_size=3))
def test_nested_messages_of_varying_size(contents):
    markers, expected = [], []
    for ns, count in contents:
        points = np.array([(i, 2, 3) for i in range(count)], record_type(Point))
        markers.append({"ns": ns, "pose": {"orientation": {"w": 1}}, "points": points, "text": ns})
        points = [Point(x=float(i), y=2.0, z=3.0) for i in range(count)]
        expected.append(Marker(ns=ns, points=points, text=ns))
    assert round_trip(MarkerArray, {"markers": markers}).markers == expected


def test_records_whose_padding_would_differ_are_refused():
    assert record_type(Corner).itemsize == 24
    with pytest.raises(TypeError, match="NavSatStatus"):
        record_type(NavSatStatus)
