"""PointCloud2 and MultiEchoLaserScan messages as planar scans. Internal to the package.

It needs no ROS: a message is anything with the right fields, from rclpy or from rosbags.
"""

from .echoes import from_echoes
from .settings import CloudSettings
from .slices import Slice, from_cloud, from_points

__all__ = ["CloudSettings", "Slice", "from_cloud", "from_echoes", "from_points"]
