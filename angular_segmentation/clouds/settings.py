"""The settings for clouds."""

from __future__ import annotations

from dataclasses import dataclass

from ..parameters import MAX_RANGE, Settings, setting


@dataclass(frozen=True, kw_only=True)
class CloudSettings(Settings):
    """Which points of a PointCloud2 are used."""

    min_height: float = setting(
        0.0, "Bottom of the band of a cloud, above its frame's origin.", "m", -MAX_RANGE, MAX_RANGE
    )
    max_height: float = setting(
        0.0,
        "Top of the band. With both 0, it is level with the sensor and clear of the floor.",
        "m",
        -MAX_RANGE,
        MAX_RANGE,
    )
    cloud_frame: str = setting(
        "", "Frame, with x forward, of the results of an optical cloud. Empty drops _optical."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.has_band and self.min_height >= self.max_height:
            raise ValueError(
                f"min_height ({self.min_height:g} m) must be below "
                f"max_height ({self.max_height:g} m)"
            )

    @property
    def has_band(self) -> bool:
        return bool(self.min_height or self.max_height)
