"""The nodes' own settings. Needs no ROS, so that tools can read the nodes' parameter files."""

from dataclasses import dataclass

from .clouds import CloudSettings
from .drawing.markers import MarkerSettings
from .parameters import Parameters, Settings, setting
from .tracker import MAX_SWEEP_TIME, SWEEPS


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


@dataclass(frozen=True)
class SweepSettings(Settings):
    """The keywords of a `Tracker`, for when the data cannot tell how the lidar sweeps."""

    sweep: str = setting(
        "auto",
        "The order in which the beams are measured. auto finds it from the scans.",
        choices=SWEEPS,
    )
    sweep_time: float = setting(
        0.0,
        "Time from the first beam to the last. 0 finds it from the scans.",
        "s",
        0.0,
        MAX_SWEEP_TIME,
    )


@dataclass(frozen=True)
class TrackingSettings(Settings):
    """What the segmentation node does with what it remembers."""

    deskew: bool = setting(
        True, "Correct segments, circles and corners for motion. False takes each scan on its own."
    )
    target_frame: str = setting(
        "", "Frame of the walls: one fixed to the sensor, or the odometry's. Empty is the scan's."
    )


@dataclass(frozen=True)
class InputSettings(Settings):
    """Where the segmentation node takes its scans from."""

    input: str = setting(
        "auto",
        "The topic to take. auto prefers them in this order.",
        choices=("auto", "scan", "echoes", "cloud"),
    )


SEGMENTATION_SETTINGS: tuple[type[Settings], ...] = (
    Parameters,
    TrackingSettings,
    SweepSettings,
    InputSettings,
    CloudSettings,
    MarkerSettings,
    WatchdogSettings,
)
