"""Line segments from 2D laser scans. The names exported here are the whole public interface."""

from .parameters import Parameters
from .results import Circles, Corners, Lines, Segmentation, Stages
from .scan import Scan

__all__ = ["Circles", "Corners", "Lines", "Parameters", "Scan", "Segmentation", "Stages"]
