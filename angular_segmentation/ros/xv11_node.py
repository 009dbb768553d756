"""The lifecycle node that drives a Neato XV-11 lidar."""

import array
import math
import time
from contextlib import ExitStack

from rclpy.time import Time
from sensor_msgs.msg import LaserScan

from ..parameters import describe
from ..xv11.beams import beams
from ..xv11.brake import Brake
from ..xv11.decoder import Turn
from ..xv11.driver import Driver
from ..xv11.health import STARTING, Status
from ..xv11.protocol import BEAMS
from ..xv11.settings import XV11_SETTINGS, MotorSettings, PortSettings, ScanSettings
from .runtime.diagnostics import Report
from .runtime.lifecycle import ManagedNode
from .runtime.process import run


class Xv11Node(ManagedNode):
    """Publishes a LaserScan for each turn. The motor runs while it is active, and only then."""

    def __init__(self) -> None:
        super().__init__("xv11", *XV11_SETTINGS)
        self._brake: Brake | None = None

    def configure(self, undo: ExitStack) -> None:
        # Reliable, which both reliable and best-effort subscribers match.
        self._publisher = self.create_lifecycle_publisher(LaserScan, "scan", 10)
        undo.callback(self.destroy_lifecycle_publisher, self._publisher)
        self._apply_brake()
        undo.callback(self._release_brake)

    def activate(self, undo: ExitStack) -> None:
        self._release_brake()
        undo.callback(self._apply_brake)
        self._logged = STARTING
        port, motor = self.settings(PortSettings), self.settings(MotorSettings)
        self._driver = Driver(port, motor, self._publish)
        undo.callback(self._close_driver)

    def settings_changed(self, names: set[str]) -> None:
        fixed = names - {each.name for each in describe(ScanSettings)}
        if fixed and self.state == "active":
            raise ValueError(f"deactivate the node to change {', '.join(sorted(fixed))}")
        if fixed and self.state == "inactive":
            self._release_brake()
            self._apply_brake()

    def diagnose(self) -> Report:
        status = self._driver.status
        self._log_change(status)
        hardware_id = status.serial_number or self.settings(PortSettings).serial_port
        return Report(status.level, status.message, status.values, hardware_id)

    def _log_change(self, status: Status) -> None:
        """Tell those who watch the terminal too, once for each condition."""
        if status.condition in (self._logged.condition, STARTING.condition):
            return
        self._logged = status
        if status.level:
            self.get_logger().warning(status.message)
        else:
            self.get_logger().info(f"{status.message} at {status.values['Speed (rpm)']} rpm")

    def _apply_brake(self) -> None:
        if self.settings(MotorSettings).motor == "getsurreal":
            self._brake = Brake(self.settings(PortSettings))

    def _release_brake(self) -> None:
        if self._brake:
            self._brake.close()
        self._brake = None

    def _close_driver(self) -> None:
        if error := self._driver.close():
            self.get_logger().error(f"The motor may still be running. {error}")

    def _publish(self, turn: Turn, measured_at: float) -> None:
        settings = self.settings(ScanSettings)
        stamp = self._clock_offset() + measured_at + settings.time_offset
        ranges, intensities = beams(turn, settings)
        increment = math.tau / BEAMS
        scan = LaserScan(
            angle_min=settings.angle_offset,
            angle_max=settings.angle_offset + (BEAMS - 1) * increment,
            angle_increment=increment,
            time_increment=turn.period / BEAMS,
            scan_time=turn.period,
            range_min=settings.range_min,
            range_max=settings.range_max,
            ranges=array.array("f", ranges.tobytes()),
            intensities=array.array("f", intensities.tobytes()),
        )
        scan.header.frame_id = settings.frame_id
        # Simulated time is zero until its clock is heard.
        scan.header.stamp = Time(nanoseconds=max(round(stamp * 1e9), 0)).to_msg()
        self._publisher.publish(scan)

    def _clock_offset(self) -> float:
        """Return ROS time minus steady time. Taken anew each turn, since ROS time may jump."""
        # Losing the processor between the two clocks only adds, so the lesser of two is right.
        clock = self.get_clock()
        return min(-time.monotonic() + int(clock.now().nanoseconds) / 1e9 for _ in range(2))


def main() -> int:
    """Run the node until a signal comes."""
    return run(Xv11Node)


if __name__ == "__main__":
    raise SystemExit(main())
