"""The last seconds of odometry, looked up by stamp."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import deque
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .transforms import Transform

MAX_AGE = 0.25  # s that a reading may be from the time asked for; the slowest bases report at 5 Hz
_KEPT = 2048  # readings; two seconds of the fastest sources
_SAME_TIME = 1e-6  # s; a float holds today's stamps to a quarter of this


class Reading(NamedTuple):
    """A nav_msgs/Odometry: the pose of `child_frame` in `frame`, and its twist in itself."""

    stamp: float  # s
    frame: str
    child_frame: str
    pose: tuple[float, ...]  # x, y, z, and a quaternion x, y, z, w
    twist: tuple[float, ...]  # linear x, y, z and angular x, y, z

    @classmethod
    def of(cls, message: Any) -> Reading:
        """From a message of rclpy or of rosbags."""
        header, pose, twist = message.header, message.pose.pose, message.twist.twist
        return cls(
            header.stamp.sec + header.stamp.nanosec / 1e9,
            header.frame_id,
            message.child_frame_id,
            (*xyz(pose.position), *xyz(pose.orientation), pose.orientation.w),
            (*xyz(twist.linear), *xyz(twist.angular)),
        )

    def transform(self) -> Transform:
        return Transform.of(self.pose[:3], self.pose[3:])

    def pose_at(self, stamp: float) -> Transform:
        """The pose a moment earlier or later, if the twist holds."""
        travel, turn = np.reshape(self.twist, (2, 3)) * (stamp - self.stamp)
        angle = math.hypot(*turn)
        half = (*(turn * math.sin(angle / 4) / (angle or 1.0)), math.cos(angle / 4))
        # Half the turn, the travel, and the other half: the chord of the arc.
        turned = Transform.of((0, 0, 0), half)
        return self.transform() @ turned @ Transform(turned.rotation, travel)


def xyz(vector: Any) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z


class History:
    """The readings of one source, in order of time and in constant memory."""

    def __init__(self) -> None:
        self._readings: deque[Reading] = deque(maxlen=_KEPT)
        self._has_twist = False

    @property
    def newest(self) -> Reading | None:
        return self._readings[-1] if self._readings else None

    def add(self, reading: Reading) -> None:
        if not math.isfinite(math.hypot(*reading.twist)):
            raise ValueError(f"the odometry's twist must be finite, not {reading.twist}")
        readings = self._readings
        if readings and readings[-1][1:3] != reading[1:3]:
            readings.clear()
            self._has_twist = False
        # What lies in this reading's future is from before a bag looped, or was stamped wrongly.
        while readings and readings[-1].stamp > reading.stamp - _SAME_TIME:
            readings.pop()
        # Some sources fill in the pose alone.
        self._has_twist = self._has_twist or any(reading.twist)
        if not self._has_twist and readings and readings[-1].pose != reading.pose:
            with suppress(ValueError):  # One bad pose must not shut out the readings after it.
                reading = reading._replace(twist=_twist_between(readings[-1], reading))
        readings.append(reading)

    def during(self, stamp: float, duration: float) -> list[Reading]:
        """The readings of a stretch of time, or else the one nearest to it, if any is near."""
        readings = self._readings
        first = bisect_left(readings, (stamp - _SAME_TIME,))
        end = bisect_left(readings, (stamp + duration - _SAME_TIME,), first)
        if first < end:
            return [readings[index] for index in range(first, end)]
        before = stamp - readings[first - 1].stamp if first else math.inf
        after = readings[first].stamp - stamp - duration if first < len(readings) else math.inf
        return [readings[first - (before < after)]] if min(before, after) <= MAX_AGE else []


def _twist_between(earlier: Reading, later: Reading) -> tuple[float, ...]:
    """The twist that leads from one pose to the next, to second order in the turn."""
    step = earlier.transform().inverse() @ later.transform()
    turn = (step.rotation - step.rotation.T)[(2, 0, 1), (1, 2, 0)] / 2
    travel = step.translation - np.cross(turn, step.translation) / 2
    return tuple((np.concatenate([travel, turn]) / (later.stamp - earlier.stamp)).tolist())
