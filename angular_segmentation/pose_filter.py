"""A Kalman filter for the pose of a dock in the frame of a moving sensor. Internal."""

from __future__ import annotations

import math

import numpy as np

from .docking import Sighting
from .results import Floats

# Errors of vx, vy (m/s) and the yaw rate (rad/s): of a known velocity, and of taking none for zero.
DRIFT = np.array([0.01, 0.01, 0.02])
UNKNOWN = np.array([0.5, 0.5, 1.0])
SCALE_ERROR = 0.05
SHARED_ERROR = 2.0  # on a fit's covariance, which takes its cells for independent
# Chi-square with three degrees of freedom. A ripple in the ranges now and then tilts a fit by far
# more than its covariance allows, so a surprising sighting counts for less. Only a second in a row,
# or one far beyond that, says that the estimate is wrong.
SURPRISING, IMPOSSIBLE = 16.0, 80.0


class PoseFilter:
    """Starts from a sighting. It does not lag, because it moves with the sensor."""

    def __init__(self, sighting: Sighting) -> None:
        self.pose: tuple[float, float, float] = sighting[:3]
        self._covariance = SHARED_ERROR * np.array(sighting.covariance)
        self._surprised = False

    def move(self, before: Floats | None, after: Floats | None, elapsed: float) -> None:
        """Let time pass between two scans that have these velocities, if they are known."""
        if before is None or after is None:
            velocity, error = np.zeros(3), UNKNOWN
        else:
            velocity = (before + after) / 2
            error = DRIFT + SCALE_ERROR * np.abs(velocity) + np.abs(after - before) / 2
        self.pose, turning, moving = _seen_after(self.pose, velocity * elapsed)
        noise = moving * (error * elapsed)
        self._covariance = turning @ self._covariance @ turning.T + noise @ noise.T

    def correct(self, sighting: Sighting) -> bool:
        """Take in a sighting, unless it is too far from what was expected."""
        innovation = np.subtract(sighting[:3], self.pose)
        innovation[2] = math.remainder(innovation[2], math.tau)
        weight = np.linalg.inv(self._covariance + SHARED_ERROR * np.array(sighting.covariance))
        surprise = float(innovation @ weight @ innovation)
        if not surprise < (SURPRISING if self._surprised else IMPOSSIBLE):
            return False
        self._surprised = surprise > SURPRISING
        gain = self._covariance @ weight * (SURPRISING / surprise if self._surprised else 1.0)
        x, y, yaw = (self.pose + gain @ innovation).tolist()
        self.pose = x, y, math.remainder(yaw, math.tau)
        covariance = self._covariance - gain @ self._covariance
        self._covariance = (covariance + covariance.T) / 2
        return True

    @staticmethod
    def earlier(sighting: Sighting, velocity: Floats, delay: float) -> Sighting:
        """A sighting as it would have been `delay` seconds before, which is a guess."""
        (x, y, yaw), turning, moving = _seen_after(sighting[:3], -delay * velocity)
        doubt = moving @ (delay * velocity) / 2
        covariance = turning @ np.array(sighting.covariance) @ turning.T + np.outer(doubt, doubt)
        return Sighting(x, y, yaw, covariance.tolist(), sighting.sure)


def _seen_after(
    pose: tuple[float, float, float], travel: Floats
) -> tuple[tuple[float, float, float], Floats, Floats]:
    """The pose after the sensor has gone along an arc, and its slopes by the pose and the arc."""
    ahead, left, turn = travel.tolist()
    half = complex(math.cos(turn / 2), -math.sin(turn / 2))
    at = (complex(pose[0], pose[1]) * half - complex(ahead, left)) * half
    cos, sin = math.cos(turn), math.sin(turn)
    return (
        (at.real, at.imag, math.remainder(pose[2] - turn, math.tau)),
        np.array([[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]]),
        np.array([[-1.0, 0.0, at.imag], [0.0, -1.0, -at.real], [0.0, 0.0, -1.0]]),
    )
