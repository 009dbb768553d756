"""What /tf_static and odometry together say of a sensor."""

from __future__ import annotations

from functools import lru_cache, partial
from operator import mul
from typing import Any

import numpy as np

from .odometry import History, Reading, xyz
from .transforms import StaticFrames, Transform, cross_matrix

Velocity = tuple[float, float, float]  # vx, vy (m/s) and yaw rate (rad/s)


class UnknownPose(ValueError):
    """Nothing joins two frames at that time. The message says what is missing."""


class Robot:
    """Takes transforms and odometry in the order they arrive, and answers for any fixed frame.

    Messages may be rclpy's or rosbags'. Stamps are in seconds.
    """

    def __init__(self) -> None:
        self._frames = StaticFrames()
        self._history = History()
        # Asked for every scan, and always the same. None refers to `self`: in a cycle, the
        # history would outlast the robot until Python's rare full collection.
        self._fixed = lru_cache(16)(self._frames.pose)
        self._root = lru_cache(16)(self._frames.root)
        self._leverage = lru_cache(16)(partial(_find_leverage, self._frames))
        self.odometry_problem = ""  # why `velocity` last had odometry and gave None

    @property
    def has_odometry(self) -> bool:
        return self._history.newest is not None

    def add_transforms(self, message: Any) -> None:
        """Take a TFMessage of /tf_static. A bad transform is a ValueError, after the others."""
        for cached in (self._fixed, self._root, self._leverage):
            cached.cache_clear()
        problem = ""
        for each in message.transforms:
            position, rotation = each.transform.translation, each.transform.rotation
            try:
                pose = Transform.of(xyz(position), (*xyz(rotation), rotation.w))
            except ValueError as error:
                problem = f"the transform to {each.child_frame_id!r}: {error}"
            else:
                self._frames.add(each.header.frame_id, each.child_frame_id, pose)
        if problem:
            raise ValueError(problem)

    def add_odometry(self, reading: Reading) -> None:
        """Take a reading. One that is not finite is a ValueError, and is left out."""
        self._history.add(reading)

    def velocity(self, frame: str, stamp: float, duration: float = 0.0) -> Velocity | None:
        """The mean velocity of `frame`, in itself, over a sweep that begins at `stamp`."""
        newest = self._history.newest
        if newest is None:
            return None
        leverage = self._leverage(frame, newest.child_frame)
        if leverage is None:
            self.odometry_problem = f"/tf_static does not join {frame!r} to {newest.child_frame!r}"
            return None
        readings = self._history.during(stamp, duration)
        if not readings:
            self.odometry_problem = _lateness(newest, stamp)
            return None
        self.odometry_problem = ""
        total = [sum(column) for column in zip(*(each.twist for each in readings), strict=True)]
        vx, vy, yaw_rate = (sum(map(mul, row, total)) / len(readings) for row in leverage)
        return vx, vy, yaw_rate

    def pose(self, frame: str, within: str, stamp: float) -> Transform:
        """The pose of `frame` in one that is fixed to it or to the odometry's, or UnknownPose."""
        if fixed := self._fixed(frame, within):
            return fixed
        if newest := self._history.newest:
            mount, world = self._fixed(frame, newest.child_frame), self._fixed(newest.frame, within)
            if mount and world:
                for reading in self._history.during(stamp, 0.0):
                    return world @ reading.pose_at(stamp) @ mount
                raise UnknownPose(
                    f"the odometry does not cover the scan: {_lateness(newest, stamp)}"
                )
        raise UnknownPose(f"neither /tf_static nor the odometry joins {frame!r} to {within!r}")

    def is_upside_down(self, frame: str) -> bool:
        """Whether the frame's z axis points down on the robot. False if nothing says so."""
        newest = self._history.newest
        for base in (newest.child_frame if newest else "base_link", "base_link", self._root(frame)):
            if mount := self._fixed(frame, base):
                break
        return mount is not None and bool(mount.rotation[2, 2] < 0)


def _find_leverage(frames: StaticFrames, frame: str, base: str) -> list[list[float]] | None:
    """The 3 by 6 matrix that takes the base's twist to the frame's velocity in its plane."""
    mount = frames.pose(frame, base)
    if mount is None:
        return None
    back = mount.rotation.T
    linear = np.hstack([back, -back @ cross_matrix(mount.translation)])
    return [*linear[:2].tolist(), [0.0, 0.0, 0.0, *back[2].tolist()]]


def _lateness(newest: Reading, stamp: float) -> str:
    age = stamp - newest.stamp
    return f"its last stamp is {abs(age):.2f} s {'before' if age > 0 else 'after'} the scan's"
