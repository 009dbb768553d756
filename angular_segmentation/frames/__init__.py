"""Where a sensor is and how it moves, from static transforms and odometry. Internal; no ROS."""

from .odometry import Reading
from .robot import Robot, UnknownPose, Velocity
from .transforms import Transform
from .walls import moved_walls

__all__ = ["Reading", "Robot", "Transform", "UnknownPose", "Velocity", "moved_walls"]
