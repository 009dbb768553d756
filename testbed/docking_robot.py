"""A simulated robot that drives to a dock by nothing but the poses that it is told."""

import numpy as np

from angular_segmentation import DockFinder, Tracker
from angular_segmentation.approach import Approach
from angular_segmentation.simulation.drives import steady, sweep

MOUNT = 0.1  # m from the robot's centre forward to the lidar
CONTACTS = 0.25  # m from its centre to the dock's origin when docked
STAGING = 0.7  # m before that, as in Nav2
TIMEOUT = 1.0  # s without a pose after which Nav2 gives up; it waits 5 s for the first
TOLERANCE = (0.01, 2.0)  # m and degrees


def follower(outline, odometry=True):
    """What the dock node does with a step of a drive, without ROS."""
    tracker, approach = Tracker(), Approach(DockFinder(outline))

    def follow(step):
        tracked = tracker.update(step.scan, step.stamp, step.odometry if odometry else None)
        return approach.update(step.scan, tracker._points(), step.stamp, tracked)

    follow.approach = approach
    return follow


def drive_in(plan, spin, detect, rng):
    """Dock from about the staging pose, and return the error in m and degrees, or infinities.

    `detect` takes a step of the drive and returns the dock's pose in its scan, or None.
    """
    x, y, heading = rng.uniform(-1, 1, 3) * (0.15, 0.15, 0.25) - (STAGING + CONTACTS, 0, 0)
    lidar, believed = _ahead((x, y, heading), MOUNT), None
    speed = rate = 0.0
    deadline = 5.0
    for stamp in np.arange(0, 30, spin.period):
        velocity = (speed, rate * MOUNT, rate)
        pose = detect(sweep(plan, spin, steady(lidar, velocity, stamp), stamp, rng))
        if pose is not None:
            at = -complex(pose.x, pose.y) * np.exp(-1j * pose.yaw)
            believed, deadline = (at.real, at.imag, -pose.yaw), stamp + TIMEOUT
        if stamp > deadline:
            break
        if believed is None:
            continue
        # The scan is complete, and its pose known, only a turn after its stamp.
        lidar, believed = (steady(each, velocity)(spin.period) for each in (lidar, believed))
        x, y, heading = _ahead(believed, -MOUNT)
        if x > -CONTACTS - 0.001:
            x, y, heading = _ahead(lidar, -MOUNT)
            return np.hypot(x + CONTACTS, y), abs(np.degrees(heading))
        speed, rate = _steer(-CONTACTS - x, y, heading, speed, rate, spin.period)
    return np.inf, np.inf


def _steer(left, y, heading, speed, rate, period):
    """Close in on the dock's axis, and run straight along it at the end."""
    wanted = -np.arctan(8 * y * np.clip((left - 0.04) / 0.1, 0, 1))
    next_rate = np.clip(2.5 * (wanted - heading), -0.6, 0.6)
    next_speed = min(0.15, 0.02 + 0.6 * left, left / period) / (1 + 3 * abs(wanted - heading))
    most = 2.0 * period
    return min(next_speed, speed + 0.5 * period), np.clip(next_rate, rate - most, rate + most)


def _ahead(pose, distance):
    x, y, heading = pose
    return x + distance * np.cos(heading), y + distance * np.sin(heading), heading
