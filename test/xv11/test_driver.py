"""The driver's thread on real pseudo-terminals and sockets."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from angular_segmentation.xv11.brake import Brake
from angular_segmentation.xv11.driver import Driver, pause_before_read
from angular_segmentation.xv11.emulated_drives import BoardDrive, PwmDrive
from angular_segmentation.xv11.settings import MotorSettings, PortSettings

from .bench import RAMP, Bench, Bridge, Rfc2217Bridge, sensor, until


class Recorder(Driver):
    def __init__(self, port, **motor):
        self.turns, self.failing = [], False
        super().__init__(PortSettings(serial_port=str(port)), MotorSettings(**motor), self._record)

    def _record(self, turn, stamp):
        if self.failing:
            raise ZeroDivisionError
        self.turns.append((turn, stamp))

    def reports(self, text):
        return until(lambda: text in (status := self.status).message and status)

    def delivers(self, count=2):
        start = len(self.turns)
        until(lambda: len(self.turns) >= start + count)
        np.testing.assert_allclose(self.turns[-1][0].ranges, RAMP / 1000, rtol=1e-6)


@pytest.fixture
def port(tmp_path):
    return tmp_path / "port"


@pytest.fixture
def drive():
    with ExitStack() as undo:

        def start(port, **motor):
            driver = Recorder(port, **motor)
            undo.callback(driver.close)
            return driver

        yield start


@pytest.mark.parametrize("lateness", [0, 0.01, 0.03, 2])
def test_few_reads_deliver_a_turn_promptly(lateness):
    reads = [0.004]
    while reads[-1] < 0.2 + lateness:
        reads.append(reads[-1] + pause_before_read(0.2 - reads[-1]))
    assert reads[-1] - (0.2 + lateness) < min(lateness, 0.07) + 0.005
    assert len(reads) <= 8 + 15 * lateness


def test_a_port_may_come_late_vanish_and_return_as_another_sensor(drive, port):
    driver = drive(port)
    driver.reports("does not exist")
    descriptors = len(os.listdir("/proc/self/fd"))
    for firmware in ("2.4", "2.1", "2.4"):
        with Bench(port, sensor(firmware=firmware)):
            driver.delivers()
            assert firmware in driver.reports("Scanning").values["Firmware"]
        assert driver.reports("does not exist").values["Scan rate (Hz)"] == "0.00"
    assert len(os.listdir("/proc/self/fd")) <= descriptors


def test_a_second_driver_leaves_the_first_undisturbed(drive, port):
    with Bench(port, sensor()):
        first = drive(port)
        first.delivers()
        second = drive(port)
        second.reports("Port busy")
        first.delivers()
        first.close()
        second.delivers()


@pytest.mark.parametrize("name", ["{folder}", "{folder}/file", "nonsense://x"])
def test_what_is_no_port_is_named(drive, tmp_path, name):
    (tmp_path / "file").touch()
    name = name.format(folder=tmp_path)
    drive(name).reports(f"No port: cannot open {name}")


def test_a_missing_port_comes_with_those_that_are_there(drive, port, monkeypatch):
    board, uart = ListPortInfo("/dev/ttyACM0"), ListPortInfo("/dev/ttyAMA0")
    board.vid, board.pid = 0x16C0, 0x0483
    monkeypatch.setattr(list_ports, "comports", lambda: [uart, board])
    drive(port).reports("Serial ports here: /dev/ttyACM0 (USB 16c0:0483), /dev/ttyAMA0")


WITHOUT_PRIVILEGE = """
import os, sys
from angular_segmentation.xv11 import port, pwm, settings
if os.getuid() == 0:
    os.setuid(65534)
try:
    {}
except OSError as error:
    print(error)
"""


@pytest.mark.parametrize(
    ("attempt", "remedy"),
    [
        ("port.Port(settings.PortSettings(sys.argv[1] + '/period'))", "dialout"),
        ("pwm.PwmChannel(sys.argv[1], 1000)", "udev"),
    ],
)
def test_a_lack_of_permission_is_explained(attempt, remedy):
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        Path(folder, "period").touch(0o400)
        command = [sys.executable, "-c", WITHOUT_PRIVILEGE.format(attempt), folder]
        message = subprocess.check_output(command, text=True)
    assert message.startswith("No permission")
    assert remedy in message


@pytest.mark.parametrize("kind", [Bridge, Rfc2217Bridge])
def test_a_bridge_carries_scans_and_commands_and_is_redialled_when_it_hangs(drive, kind):
    bridge, board = kind(), BoardDrive()
    with Bench(bridge, sensor(board)):
        driver = drive(bridge.url, motor="getsurreal", target_rpm=280)
        driver.delivers()
        until(lambda: board.target_rpm == 280)
        bridge.hang()
        driver.reports("Silence")
        driver.delivers()
        assert driver.close() is None
        until(lambda: board.settling_rpm() == 0)


def test_the_brake_reaches_a_board_behind_a_bridge():
    bridge, board = Bridge(), BoardDrive()
    with Bench(bridge, sensor(board)) as bench, closing(Brake(PortSettings(bridge.url))):
        until(lambda: not board.is_on)
    assert set(bench.received.split()) == {b"MotorOff"}


def test_a_bridge_that_hangs_up_is_redialled(drive):
    bridge = Bridge()
    with Bench(bridge, sensor()):
        driver = drive(bridge.url)
        driver.delivers()
        bridge.clients[0].close()
        until(lambda: len(bridge.clients) > 1)
        driver.delivers()


def test_the_pwm_motor_runs_only_while_there_is_a_port_and_no_error(drive, port, tmp_path):
    motor = PwmDrive(tmp_path)
    driver = drive(port, motor="pwm", pwm_channel=str(tmp_path), target_rpm=250)
    driver.reports("No port")
    assert motor.settling_rpm() == 0
    with Bench(port, sensor(motor)) as bench:
        until(lambda: abs(bench.source.rpm - 250) < 2)
        driver.failing = True
        driver.reports("Driver error: ZeroDivisionError")
        until(lambda: motor.settling_rpm() == 0)
        driver.failing = False
        driver.delivers()
    until(lambda: motor.settling_rpm() == 0)


def test_the_motor_stops_even_if_the_thread_is_stuck(port, tmp_path):
    motor, stuck, released = PwmDrive(tmp_path), threading.Event(), threading.Event()
    settings = MotorSettings(motor="pwm", pwm_channel=str(tmp_path))
    with Bench(port, sensor(motor)):
        driver = Driver(
            PortSettings(str(port)), settings, lambda *_: stuck.set() or released.wait()
        )
        until(stuck.is_set)
        driver.close()
        stopped = (tmp_path / "enable").read_text() == "0\n"
        released.set()
        driver.close()
    assert stopped


def test_a_motor_that_cannot_be_stopped_is_reported(drive, port):
    with Bench(port, sensor(BoardDrive())):
        driver = drive(port, motor="getsurreal")
        driver.delivers()
    driver.reports("No port")
    assert "lost" in str(driver.close())


def test_nothing_is_sent_without_a_motor_to_control(drive, port):
    with Bench(port, sensor()) as bench:
        driver = drive(port)
        driver.delivers()
        driver.close()
        until(lambda: not bench.line.is_open())
    assert bench.received == b""


def test_a_pause_in_mid_turn_does_not_join_two_moments(drive, port):
    data = sensor().advance(0.403)[-3960:]
    driver = drive(port)
    with Bench(port, sensor(0)) as bench:
        until(lambda: driver.status.condition in ("Silence", "Banner only"))
        bench.line.write(data[:990])
        until(lambda: driver.status.values["Speed (rpm)"] == "300.0")
        until(lambda: driver.status.values["Speed (rpm)"] == "0.0")
        resumed = time.monotonic()
        bench.line.write(data[990:])
        until(lambda: driver.turns and driver.turns[-1][1] > resumed - 1)
    assert len(driver.turns) == 1
