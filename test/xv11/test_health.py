"""Each condition gets its own verdict, in simulated time."""

import itertools

import numpy as np
import pytest

from angular_segmentation.xv11 import protocol
from angular_segmentation.xv11.decoder import Decoder
from angular_segmentation.xv11.emulated_drives import BoardDrive, FixedVoltage
from angular_segmentation.xv11.emulated_sensor import Replay
from angular_segmentation.xv11.health import Health, Level
from angular_segmentation.xv11.settings import MotorSettings
from angular_segmentation.xv11.stamps import Stamper

from .bench import sensor

STEP = 0.02
BANNER = sensor().advance(0)


def stream(source, seconds=5):
    return [source.advance(STEP) for _ in range(round(seconds / STEP))]


def statuses(reads, **motor):
    decoder, stamper = Decoder(), Stamper()
    health = Health(decoder, MotorSettings(**motor), 0.0)
    result = []
    for now, data in zip(itertools.count(STEP, STEP), reads):
        turns = decoder.feed(data)
        stamper.note_read(now, decoder.position)
        health.note_read(now, data)
        for turn in turns:
            health.note_turn(stamper.stamp(turn), turn)
        result.append(health.status(now))
    return result


def story(reads, **motor):
    return [key for key, _ in itertools.groupby(s.condition for s in statuses(reads, **motor))]


@pytest.mark.parametrize(("firmware", "version"), [("2.4", "V2.4.13386"), ("2.1", "V2.1.00000")])
def test_a_healthy_sensor_reports_its_figures(firmware, version):
    words = np.resize([500, 500, 500, protocol.INVALID], 360)
    reads = stream(sensor(270, firmware, words))
    status = statuses(reads)[-1]
    assert story(reads) == ["Starting", "Scanning"]
    assert (status.level, status.serial_number) == (Level.OK, "EMULATED")
    assert status.values == {
        "Speed (rpm)": "270.0",
        "Scan rate (Hz)": "4.50",
        "Checksum failures": "0",
        "Valid readings (%)": "75",
        "Firmware": version,
    }


NOISE = np.random.default_rng(0)
CASES = [
    ("Silence", Level.ERROR, [b""] * 250),
    ("Silence", Level.ERROR, [b" \r\nMotor on\r\n", *[b""] * 49] * 5),
    ("Silence", Level.ERROR, stream(sensor()) + [b""] * 250),
    ("Banner only", Level.ERROR, stream(sensor(0), 20)),
    ("Banner only", Level.ERROR, [BANNER, *[b""] * 9] * 25),
    ("Banner only", Level.ERROR, stream(sensor(100)) + [b"", BANNER, *[b""] * 48] * 5),
    ("Garbage", Level.ERROR, [NOISE.bytes(200) for _ in range(250)]),
    ("Garbage", Level.ERROR, [b"\x00"] * 250),
    ("Garbage", Level.ERROR, [b"$GPGGA,,,,,,0,00,,,M,,M,,*66\r\n"] * 250),
    ("Too slow", Level.WARN, stream(sensor(120))),
    ("Too slow", Level.WARN, stream(sensor(185))),
    ("Scanning", Level.OK, stream(sensor(200))),
    ("Too fast", Level.WARN, stream(sensor(350))),
    ("Damaged data", Level.WARN, [data[:50] + data[51:] for data in stream(sensor())]),
    ("No whole turns", Level.WARN, [protocol.encode_packet(3, 300, bytes(16))] * 250),
    ("Few valid readings", Level.WARN, stream(sensor(words=np.full(360, protocol.INVALID)))),
]


@pytest.mark.parametrize(("condition", "level", "reads"), CASES, ids=[case[0] for case in CASES])
def test_conditions(condition, level, reads):
    status = statuses(reads)[-1]
    assert (status.condition, status.level) == (condition, level)


@pytest.mark.parametrize(
    ("motor", "remedy"), [("none", "voltage"), ("getsurreal", "board"), ("pwm", "pwm_max_duty")]
)
def test_the_remedy_fits_the_motor(motor, remedy):
    assert remedy in statuses(stream(sensor(120)), motor=motor)[-1].message


@pytest.mark.parametrize(("target", "condition"), [(300, "Too slow"), (200, "Too fast")])
def test_a_controlled_motor_is_held_to_its_target(target, condition):
    assert story(stream(sensor(250)), motor="pwm", target_rpm=target)[-1] == condition


@pytest.mark.parametrize("banner", [True, False])
@pytest.mark.parametrize(("firmware", "condition"), [("2.1", "Wrong board"), ("2.4", "Scanning")])
def test_a_board_that_cannot_read_the_firmware_is_named(firmware, condition, banner):
    reads = stream(sensor(BoardDrive(), firmware), 10)[0 if banner else 1 :]
    assert story(reads, motor="getsurreal", target_rpm=200)[-1] == condition


def test_a_stall_and_the_recovery_from_it():
    drive = FixedVoltage(300)
    source = sensor(drive)
    reads = stream(source)
    drive.rpm = 0
    reads += stream(source, 10)
    stalled = statuses(reads)[-1]
    assert stalled.level == Level.ERROR
    assert (stalled.values["Speed (rpm)"], stalled.values["Scan rate (Hz)"]) == ("0.0", "0.00")
    assert story(reads) == ["Starting", "Scanning", "Too slow"]
    drive.rpm = 300
    assert story(reads + stream(source))[-1] == "Scanning"


def test_the_real_spin_down_ends_as_too_slow(data):
    reads = stream(Replay((data / "xv11/fw24_box_then_spin_down.bin").read_bytes()), 30)
    assert story(reads) == ["Starting", "Scanning", "Too slow"]
