"""xv11_node as a process, reading a pseudo-terminal."""

import math
import signal
import time

import numpy as np
import pytest
from lifecycle_msgs.msg import Transition
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan

from angular_segmentation.xv11 import protocol
from angular_segmentation.xv11.emulated_drives import BoardDrive, PwmDrive
from angular_segmentation.xv11.settings import XV11_SETTINGS

from ..xv11.bench import RAMP, Bench, sensor
from .declarations import check_config, check_table

MODULE = "angular_segmentation.ros.xv11_node"


@pytest.fixture
def port(tmp_path):
    return tmp_path / "port"


def start(ros, port, **parameters):
    return ros.start(MODULE, "xv11", {"serial_port": str(port), **parameters})


def more_scans(ros, inbox, count=2):
    wanted = len(inbox) + count
    ros.until(lambda: len(inbox) >= wanted, f"{count} more scans")
    return inbox[-count:]


def seconds(scan):
    return scan.header.stamp.sec + scan.header.stamp.nanosec / 1e9


def test_the_config_and_the_docs_list_every_parameter():
    check_config("config/xv11.yaml", *XV11_SETTINGS)
    check_table("docs/xv11.md", *XV11_SETTINGS)


def test_a_scan_is_right_by_its_definition(ros, port):
    words = RAMP.copy()
    words[:4] = protocol.INVALID + 0x52, 100, 7000, protocol.WEAK + 500
    reliable = ros.listen(LaserScan, "/scan")
    best_effort = ros.listen(LaserScan, "/scan", qos_profile_sensor_data)
    with Bench(port, sensor(250, words=words)):
        node = start(ros, port)
        more_scans(ros, best_effort)
        scan = more_scans(ros, reliable)[-1]
        level, _, values = node.diagnosis("Scanning", lambda _, v: v["Valid readings (%)"] == "100")
    assert scan.header.frame_id == "laser"
    angles = np.degrees([scan.angle_min, scan.angle_increment, scan.angle_max])
    assert angles == pytest.approx([0, 1, 359])
    assert (scan.scan_time, scan.time_increment) == pytest.approx((0.24, 0.24 / 360))
    assert (scan.range_min, scan.range_max) == pytest.approx((0.15, 6))
    expected = [np.nan, -np.inf, np.inf, 0.5, *RAMP[4:] / 1000]
    np.testing.assert_allclose(scan.ranges, expected, rtol=1e-6)
    assert list(scan.intensities) == [0] + [100] * 359
    assert (level, values["Speed (rpm)"]) == (0, "250.0")


@pytest.mark.parametrize("offset", [0, -0.05])
def test_stamps_are_those_of_the_first_beam_even_after_a_freeze(ros, port, offset):
    inbox = ros.listen(LaserScan, "/scan")
    with Bench(port, sensor(250)) as bench:
        first_beam = bench.started + time.time() - time.monotonic() + offset
        node = start(ros, port, time_offset=offset)
        more_scans(ros, inbox, 8)
        node.popen.send_signal(signal.SIGSTOP)
        ros.poll(lambda: False, 0.7)
        node.popen.send_signal(signal.SIGCONT)
        more_scans(ros, inbox, 10)
        now = time.time()
    stamps = np.array([seconds(scan) for scan in inbox])
    assert (np.diff(stamps) > 0).all()
    assert now - 30 < stamps[-1] < now - 0.23 + offset
    # A busy machine delays the emulator too, so the closest figures are tested in simulated time.
    errors = (stamps - first_beam + 0.12) % 0.24 - 0.12
    assert abs(np.median(errors)) < 0.02


def test_scan_options_apply_at_once_and_port_options_when_inactive(ros, port, tmp_path):
    inbox = ros.listen(LaserScan, "/scan")
    with Bench(port, sensor(words=np.resize([1000, 3000, protocol.WEAK + 1000], 360))):
        node = start(ros, tmp_path / "absent").wait_for_state()
        assert "deactivate" in node.set(serial_port=str(port)).reason
        assert "range_max" in node.set(range_min=7).reason
        assert node.change_state("deactivate")
        assert node.set(serial_port=str(port)).successful
        assert node.change_state("activate")
        more_scans(ros, inbox)
        assert node.set(
            frame_id="top", angle_offset=-math.pi, range_max=2, drop_weak=True
        ).successful
        ros.until(lambda: inbox[-1].header.frame_id == "top", "the new frame")
        scan = inbox[-1]
        assert node.set(correct_off_axis=True).successful
        ros.until(lambda: np.nanmin(inbox[-1].ranges) > 1.003, "corrected ranges")
    assert np.degrees([scan.angle_min, scan.angle_max]) == pytest.approx([-180, 179])
    np.testing.assert_array_equal(scan.ranges[:3], [1, np.inf, np.nan])


def test_scans_resume_after_a_late_start_and_an_unplugging(ros, port):
    inbox = ros.listen(LaserScan, "/scan")
    node = start(ros, port)
    assert node.diagnosis("No port")[0] == 2
    for number in (signal.SIGKILL, signal.SIGTERM):
        emulator = ros.run("xv11_emulator", "--port", port)
        node.diagnosis("Scanning")
        more_scans(ros, inbox)
        emulator.stop(number)
        node.diagnosis("No port")
    assert node.stop() == 0
    assert "Plug the sensor in" in node.log
    assert "Traceback" not in node.log


def test_scans_and_diagnostics_flow_on_simulated_time_with_no_clock(ros, port):
    inbox = ros.listen(LaserScan, "/scan")
    with Bench(port, sensor()):
        node = start(ros, port, use_sim_time=True)
        assert seconds(more_scans(ros, inbox)[-1]) == 0
        node.diagnosis("Scanning")


@pytest.mark.parametrize("motor", ["getsurreal", "pwm"])
@pytest.mark.parametrize(
    "numbers",
    [[signal.SIGINT], [signal.SIGTERM], [signal.SIGINT] * 2],
    ids=["int", "term", "twice"],
)
def test_the_motor_follows_the_lifecycle_and_stops_on_a_signal(ros, port, tmp_path, motor, numbers):
    drive = PwmDrive(tmp_path) if motor == "pwm" else BoardDrive()
    settings = {"motor": motor, "pwm_channel": str(tmp_path), "target_rpm": 260}
    with Bench(port, sensor(drive)) as bench:

        def aim():  # The board's own loop takes a quarter of a minute to settle.
            return drive.settling_rpm() if motor == "pwm" else drive.target_rpm * drive.is_on

        def is_stopped():
            return drive.settling_rpm() == 0 and not bench.line.is_open()

        node = start(ros, port, autostart=False, **settings)
        assert node.change_state("configure")
        ros.until(is_stopped, "the motor to stop")
        assert node.change_state("activate")
        ros.until(lambda: abs(aim() - 260) < 5, "the target speed")
        assert node.change_state("deactivate")
        ros.until(is_stopped, "the motor to stop")
        assert node.change_state("activate")
        ros.until(drive.settling_rpm, "the motor to start")
        for number in numbers:
            node.popen.send_signal(number)
            time.sleep(0.03)  # So that a second signal lands within the shutdown.
        assert node.wait() == 0
        ros.until(is_stopped, "the motor to stop")
    assert "Traceback" not in node.log


def test_an_inactive_node_stops_each_board_that_is_plugged_in(ros, port, tmp_path):
    node = start(ros, tmp_path / "absent", autostart=False, motor="getsurreal")
    assert node.change_state("configure")
    assert node.set(serial_port=str(port)).successful
    for transitions in ([], [], ["activate", "deactivate"]):
        assert all(map(node.change_state, transitions))
        with Bench(port, sensor(board := BoardDrive())) as bench:
            ros.until(lambda: not board.is_on, "the motor to stop")
            ros.until(lambda: not bench.line.is_open(), "the port to be free")
    assert node.stop() == 0


def test_a_missing_pwm_channel_fails_activation_which_can_be_retried(ros, port, tmp_path):
    channel = tmp_path / "pwm0"
    node = start(ros, port, motor="pwm", pwm_channel=str(channel))
    assert node.diagnosis("No PWM channel")[0] == 2
    assert node.state() == "inactive"
    channel.mkdir()
    PwmDrive(channel)
    assert node.change_state("activate")
    assert "Traceback" not in node.log


def test_twenty_cycles_pile_nothing_up_and_shutdown_lets_go_of_the_port(ros, port):
    inbox = ros.listen(LaserScan, "/scan")
    with Bench(port, sensor()) as bench:
        node = start(ros, port)
        more_scans(ros, inbox)
        descriptors = node.descriptors
        for transition in ("deactivate", "cleanup", "configure", "activate") * 20:
            assert node.change_state(transition)
        more_scans(ros, inbox, 3)
        assert node.descriptors <= descriptors + 2
        ros.until(lambda: ros.node.count_publishers("/scan") == 1, "a single publisher")
        assert not node.change_state(Transition.TRANSITION_CLEANUP)
        more_scans(ros, inbox)
        assert node.change_state("shutdown")
        assert not bench.line.is_open()
    assert node.stop() == 0
