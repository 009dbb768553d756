"""The driver's parameters. Where REP 138 has a name, it is used."""

import math
from dataclasses import dataclass

from ..parameters import Settings, setting
from . import protocol

MOTORS = ("none", "getsurreal", "pwm")


@dataclass(frozen=True)
class PortSettings(Settings):
    """Where the bytes come from."""

    serial_port: str = setting(
        "/dev/ttyUSB0", "Device path, or a pyserial URL such as socket://host:port"
    )
    serial_baud: int = setting(
        protocol.BAUD, "Speed of the port; only a relay can need another", unit="baud", low=1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.serial_port:
            raise ValueError("serial_port must not be empty")


@dataclass(frozen=True)
class ScanSettings(Settings):
    """How a turn becomes a scan."""

    frame_id: str = setting("laser", "Frame of the scans")
    time_offset: float = setting(
        0.0, "Added to each stamp; negative to allow for a link's delay", "s", -1.0, 1.0
    )
    angle_offset: float = setting(
        0.0, "Bearing of the first beam in that frame", "rad", -math.tau, math.tau
    )
    range_min: float = setting(protocol.RANGE_MIN, "Nearer readings become -inf", "m", 0.0, 20.0)
    range_max: float = setting(protocol.RANGE_MAX, "Farther readings become +inf", "m", 0.0, 20.0)
    drop_weak: bool = setting(False, "Make NaN of readings that the sensor flags as weak")
    correct_off_axis: bool = setting(
        False, "Allow for the beam starting 25 mm off the axis, by resampling"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.frame_id:
            raise ValueError("frame_id must not be empty")
        if self.range_min >= self.range_max:
            raise ValueError(
                f"range_min ({self.range_min:g}) must be below range_max ({self.range_max:g})"
            )


@dataclass(frozen=True)
class MotorSettings(Settings):
    """What turns the rotor."""

    motor: str = setting("none", "How the node controls the motor", choices=MOTORS)
    target_rpm: float = setting(300.0, "Speed that a controlled motor holds", "rpm", 200.0, 300.0)
    pwm_channel: str = setting(
        "/sys/class/pwm/pwmchip0/pwm0", "The PWM channel's folder, exported if need be"
    )
    pwm_frequency: float = setting(20_000.0, "Frequency of the PWM signal", "Hz", 100.0, 100_000.0)
    pwm_start_duty: float = setting(0.45, "Duty cycle while no speed is reported", "", 0.05, 0.9)
    pwm_max_duty: float = setting(0.8, "Duty cycle that is never exceeded", "", 0.05, 1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pwm_start_duty > self.pwm_max_duty:
            raise ValueError(
                f"pwm_start_duty ({self.pwm_start_duty:g}) must not exceed "
                f"pwm_max_duty ({self.pwm_max_duty:g})"
            )


XV11_SETTINGS: tuple[type[Settings], ...] = (PortSettings, ScanSettings, MotorSettings)
