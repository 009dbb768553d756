"""Segments as the bytes of their ROS message.

A robot waits for these, and after a pause between scans NumPy is slow to fill even a few records.
The layout is safe to fix here, because a released message never changes.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.angular_segmentation.core.kit.memory import address, doubles, ints

empty: Any = cython.declare(object, np.empty)
INT32 = cython.declare(object, np.dtype(np.int32))


def line_segments(lines: Any) -> Any:
    """A row of 52 bytes, a little-endian LineSegment, for each of a Segmenter's own `Lines`."""
    count: cython.int = len(lines.radius)
    records = empty((count, 13), INT32)
    radius, angle = doubles(lines.radius), doubles(lines.angle)
    start, end = doubles(lines.start), doubles(lines.end)
    covariance, rms_error = doubles(lines.covariance), doubles(lines.rms_error)
    point_count, family = ints(lines.point_count), ints(lines.family)
    whole, real = ints(records), cython.cast(cython.p_float, address(records))
    for k in range(count):
        row = real + 13 * k
        row[0], row[1] = radius[k], angle[k]
        for i in range(4):
            row[2 + i] = covariance[4 * k + i]
        row[6], row[7], row[8], row[9] = start[2 * k], start[2 * k + 1], end[2 * k], end[2 * k + 1]
        whole[13 * k + 10], row[11] = point_count[k], rms_error[k]
        whole[13 * k + 12] = family[k] & 0xFFFF
    return records
