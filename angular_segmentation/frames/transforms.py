"""Rigid transforms, and the tree that the static ones form."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..results import Floats


@dataclass(frozen=True, eq=False)
class Transform:
    """The pose of a frame in another: a point p of it lies at `rotation @ p + translation`."""

    rotation: Floats  # (3, 3)
    translation: Floats  # (3,)

    @classmethod
    def of(cls, position: Sequence[float], quaternion: Sequence[float]) -> Transform:
        """From x, y, z and a quaternion x, y, z, w of any length."""
        length = math.hypot(*quaternion)
        if not (0 < length < math.inf and math.isfinite(math.hypot(*position))):
            raise ValueError(f"{tuple(position)}, {tuple(quaternion)} is no position and rotation")
        *axis, w = (each / length for each in quaternion)
        cross = cross_matrix(axis)
        return cls(np.eye(3) + 2 * (w * cross + cross @ cross), np.array(position, float))

    def __matmul__(self, inner: Transform) -> Transform:
        translation = self.rotation @ inner.translation + self.translation
        return Transform(self.rotation @ inner.rotation, translation)

    def inverse(self) -> Transform:
        return Transform(self.rotation.T, -self.rotation.T @ self.translation)


IDENTITY = Transform(np.eye(3), np.zeros(3))


def cross_matrix(vector: Sequence[float] | Floats) -> Floats:
    """The matrix that takes b to the cross product of `vector` and b."""
    x, y, z = vector
    return np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])


def frame_name(frame_id: str) -> str:
    """ROS 1 wrote a frame with or without a leading slash."""
    return frame_id.lstrip("/")


class StaticFrames:
    """Frames that are fixed to each other. As in TF, a frame has the parent it was given last."""

    def __init__(self) -> None:
        self._parents: dict[str, tuple[str, Transform]] = {}

    def add(self, parent: str, child: str, pose: Transform) -> None:
        self._parents[frame_name(child)] = frame_name(parent), pose

    def pose(self, frame: str, within: str) -> Transform | None:
        """The pose of one frame in another, or None if no chain joins them."""
        ours, theirs = self._ancestors(frame), self._ancestors(within)
        for name, pose in ours.items():
            if name in theirs:
                return theirs[name].inverse() @ pose
        return None

    def root(self, frame: str) -> str:
        return [*self._ancestors(frame)][-1]

    def _ancestors(self, frame: str) -> dict[str, Transform]:
        """The frame's pose in itself and in each frame above it, nearest first."""
        name, pose, found = frame_name(frame), IDENTITY, {}
        while name not in found:  # A misconfigured tree may hold a loop.
            found[name] = pose
            if name in self._parents:
                name, step = self._parents[name]
                pose = step @ pose
        return found
