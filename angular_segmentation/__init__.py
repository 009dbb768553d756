"""Line segments from 2D laser scans. The names exported here are the whole public interface."""

from .clustering import Dbscan1D, dbscan1d
from .docking import DockFinder, DockPose
from .parameters import Parameters
from .results import Circles, Corners, Lines, Segmentation, Stages
from .scan import Scan
from .segmenter import Segmenter
from .tracked import End, Tracked, Walls
from .tracker import Tracker

__all__ = [
    "Circles",
    "Corners",
    "Dbscan1D",
    "DockFinder",
    "DockPose",
    "End",
    "Lines",
    "Parameters",
    "Scan",
    "Segmentation",
    "Segmenter",
    "Stages",
    "Tracked",
    "Tracker",
    "Walls",
    "dbscan1d",
]
