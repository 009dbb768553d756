"""Segments as the bytes of their ROS message, straight from the workspace.

A robot waits for these, and after a pause between scans NumPy is slow to make even a few arrays.
The layout is safe to fix here, because a released message never changes.
"""

from typing import Any

import cython
from cython.cimports.angular_segmentation.core.export import fill_labels, normal_angle
from cython.cimports.angular_segmentation.core.kit.geometry import point_at
from cython.cimports.angular_segmentation.core.kit.memory import ints
from cython.cimports.angular_segmentation.core.workspace import Workspace
from cython.cimports.cpython.bytes import PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cython.cimports.libc.string import memcpy

WORDS = cython.declare(cython.int, 13)  # of four bytes, in a LineSegment


def line_segment_list(head: bytes, w: Workspace, labels: Any) -> Any:
    """Little-endian CDR, after a `head` that ends on a whole word.

    `labels` is None, or a contiguous int32 array that stands in for those of the beams.
    """
    beams: cython.int = w.beam_count if labels is None else len(labels)
    size = len(head) + 4 * (2 + WORDS * w.segment_count + beams)
    message = PyBytes_FromStringAndSize(cython.NULL, size)
    memcpy(PyBytes_AS_STRING(message), PyBytes_AS_STRING(head), len(head))
    whole = cython.cast(cython.p_int, PyBytes_AS_STRING(message) + len(head))
    whole[0] = w.segment_count
    whole += 1
    for k in range(w.segment_count):
        s, real = w.segments + k, cython.cast(cython.p_float, whole)
        start, end = point_at(s.line, s.low), point_at(s.line, s.high)
        real[0], real[1] = s.line.radius, normal_angle(s.line)
        real[2], real[5] = s.radius_variance, s.angle_variance
        real[3] = real[4] = s.covariance
        real[6], real[7], real[8], real[9] = start.x, start.y, end.x, end.y
        whole[10], real[11] = s.members.stop - s.members.start, s.rms_error
        whole[12] = s.family & 0xFFFF
        whole += WORDS
    whole[0] = beams
    if labels is None:
        fill_labels(w, whole + 1)
    elif beams:
        memcpy(whole + 1, ints(labels), 4 * beams)
    return message
