"""The emulated getSurreal board against what its firmware's source does, in simulated time."""

import pytest

from angular_segmentation.xv11.emulated_drives import BoardDrive

from .bench import sensor


def run(source, seconds):
    return b"".join(source.advance(0.02) for _ in range(round(seconds / 0.02)))


def test_it_boots_with_the_motor_on_and_then_holds_the_speed_it_is_given():
    source = sensor(board := BoardDrive())
    run(source, 20)
    assert source.rpm == pytest.approx(200, abs=2)
    assert (
        board.receive(b"SetRPM 280\n") == b"Old RPM setpoint:200.00\r\nNew RPM setpoint: 280.00\r\n"
    )
    run(source, 20)
    assert source.rpm == pytest.approx(280, abs=2)


@pytest.mark.parametrize(
    ("command", "reply", "target"),
    [
        (b"SetRPM 999\n", b" \r\nRPM too high. Setting to maximum 300.00\r\nOld", 300),
        (b"setrpm x\r\n", b" \r\nRPM too low. Setting to minimum 200.00\r\nOld", 200),
        (b"SetRPM 250 1\n", b" \r\nIncorrect syntax", 200),
        (b"ShowRaw\n", b" \r\nHiding Distance data\r\n \r\nHiding RPM data\r\n", 200),
        (b"Nonsense\nMOTOROFF\n", b" \r\nMotor off\r\n", 200),
    ],
)
def test_it_takes_commands_in_pieces_and_in_any_case(command, reply, target):
    board = BoardDrive()
    assert b"".join(board.receive(bytes([byte])) for byte in command).startswith(reply)
    assert board.target_rpm == target


def test_it_cuts_out_a_jammed_motor_until_it_is_switched_on_again():
    board = BoardDrive()
    said = [board.regulate(0.1, None) for _ in range(100)]
    # Full power comes after half a second, and is borne for 2.2 s.
    assert said.index(b" \r\nMotor off\r\n") == pytest.approx(27, abs=1)
    assert board.settling_rpm() == 0
    board.receive(b"MotorOn\n")
    assert not board.regulate(2.0, None)
    assert board.settling_rpm() > 0


def test_it_reads_no_speed_from_firmware_2_1_and_so_races_and_cuts_out():
    source = sensor(board := BoardDrive(), "2.1")
    run(source, 2)
    assert source.rpm > 400
    assert b"Motor off" in run(source, 1)
    assert not board.is_on
