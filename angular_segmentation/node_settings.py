"""The nodes' own settings. Needs no ROS, so that tools can read the nodes' parameter files."""

from dataclasses import dataclass

from .drawing.markers import MarkerSettings
from .parameters import Parameters, Settings, setting


@dataclass(frozen=True)
class LifecycleSettings(Settings):
    """What every lifecycle node of the package takes."""

    autostart: bool = setting(
        True, "Configure and activate at start. False leaves that to a lifecycle manager."
    )


@dataclass(frozen=True)
class WatchdogSettings(Settings):
    """When the segmentation node reports silence."""

    scan_timeout: float = setting(
        3.0, "Time without a scan after which diagnostics say so.", "s", 0.1, 3600.0
    )


SEGMENTATION_SETTINGS: tuple[type[Settings], ...] = (Parameters, MarkerSettings, WatchdogSettings)
