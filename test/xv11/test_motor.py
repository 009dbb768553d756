"""The speed loop in simulated time, and the PWM channel on a stand-in for sysfs."""

import errno
import os
import threading
import time

import numpy as np
import pytest

from angular_segmentation.xv11 import pwm
from angular_segmentation.xv11.motor import GetSurrealBoard, SpeedLoop
from angular_segmentation.xv11.pwm import PwmChannel, PwmError
from angular_segmentation.xv11.settings import MotorSettings

STEP = 0.02


def spin(seconds, gain=480, friction=0.0, inertia=0.4, every=3, target=300, report=None):
    """Run the loop on a first-order motor. `report(time, rpm)` may falsify or withhold speeds."""
    loop, rpm, measured, history = SpeedLoop(MotorSettings(target_rpm=target), 0.0), 0.0, None, []
    for step in range(round(seconds / STEP)):
        reported = None
        if step % every == 0:  # Each report is of the interval before.
            reported, measured = measured, rpm if rpm > 50 else None
        duty = loop.update(step * STEP, report(step * STEP, reported) if report else reported)
        rpm += (gain * max(duty - friction, 0) - rpm) * STEP / inertia
        history.append((rpm, duty))
    return np.array(history).T


@pytest.mark.parametrize(("gain", "friction"), [(400, 0), (480, 0), (700, 0.2), (900, 0.25)])
@pytest.mark.parametrize("inertia", [0.15, 0.4, 1.0])
@pytest.mark.parametrize("every", [3, 10], ids=["each read", "each turn"])
@pytest.mark.parametrize("target", [200, 300])
def test_the_speed_settles_without_outrunning_the_link(gain, friction, inertia, every, target):
    rpm, _ = spin(20, gain, friction, inertia, every, target)
    assert rpm[-250:] == pytest.approx(target, abs=2)
    assert rpm.max() < 340


def test_with_no_speed_the_duty_does_not_rise_and_the_motor_gets_rests():
    _, duty = spin(60, report=lambda time, rpm: None)
    assert set(duty) == {0.0, 0.45}
    assert (duty[:499] == 0.45).all()
    assert np.mean(duty == 0) == pytest.approx(0.5, abs=0.01)


def test_when_reports_stop_the_duty_falls_back_and_recovers_afterwards():
    rpm, duty = spin(30, report=lambda time, rpm: None if 10 < time < 15 else rpm)
    assert duty[499] > 0.6
    assert (duty[530:750] == 0.45).all()
    assert rpm[-1] == pytest.approx(300, abs=1)


def test_a_dragging_rotor_gets_no_more_than_the_limit_and_no_windup():
    rpm, duty = spin(70, report=lambda time, rpm: 100.0 if time < 60 else rpm)
    assert duty.max() == 0.8
    assert rpm[-250:] == pytest.approx(300, abs=10)


def test_a_briefly_false_speed_hardly_moves_the_rotor():
    rpm, _ = spin(20, report=lambda time, rpm: 1000.0 if 15 <= time < 15.06 else rpm)
    assert rpm[700:] == pytest.approx(300, abs=15)


def test_the_board_is_told_again_in_case_it_rebooted_but_not_for_ever():
    board, sent = GetSurrealBoard(250.0), []
    board.start(0.0, sent.append)
    for second in range(100):
        board.update(second, None)
    board.stop()
    assert sent == [b"ShowRaw\nSetRPM 250\nMotorOn\n"] * 3 + [b"MotorOff\n"]


def make_channel(folder, **values):
    folder.mkdir()
    for name, value in {"period": 0, "duty_cycle": 0, "enable": 0, **values}.items():
        (folder / name).write_text(f"{value}\n")


def state(folder):
    return {file.name: file.read_text().strip() for file in folder.iterdir()}


def test_a_channel_is_exported_and_waited_for(tmp_path, monkeypatch):
    monkeypatch.setattr(pwm, "_EXPORT_TIMEOUT", 60)
    os.mkfifo(tmp_path / "export")

    def kernel():
        number = int((tmp_path / "export").read_text())
        time.sleep(0.2)
        make_channel(tmp_path / f"pwm{number}")

    thread = threading.Thread(target=kernel, daemon=True)
    thread.start()
    channel = PwmChannel(str(tmp_path / "pwm1"), 20_000)
    thread.join()
    channel.enable()
    channel.set_duty(0.25)
    assert state(tmp_path / "pwm1") == {"period": "50000", "duty_cycle": "12500", "enable": "1"}
    channel.disable()
    assert state(tmp_path / "pwm1") == {"period": "50000", "duty_cycle": "0", "enable": "0"}


@pytest.mark.parametrize(
    "left", [{}, {"period": 10**6, "duty_cycle": 10**6, "enable": 1}], ids=["fresh", "running"]
)
def test_writes_come_in_an_order_that_the_kernel_accepts(tmp_path, monkeypatch, left):
    folder, write = tmp_path / "pwm0", pwm._write
    make_channel(folder, polarity="inversed", **left)
    channel = PwmChannel(str(folder), 20_000)

    def strict_write(path, value):
        new = {**state(folder), path.name: str(value)}
        bad_period = int(new["period"]) < max(int(new["duty_cycle"]), 1)
        if bad_period or (path.name == "polarity" and new["enable"] == "1"):
            raise PwmError(errno.EINVAL)
        write(path, value)

    monkeypatch.setattr(pwm, "_write", strict_write)
    channel.enable()
    expected = {"period": "50000", "duty_cycle": "0", "enable": "1", "polarity": "normal"}
    assert state(folder) == expected


@pytest.mark.parametrize(("name", "reason"), [("pwm0", "overlay"), ("pwmchip0", "must end")])
def test_a_missing_channel_is_explained(tmp_path, name, reason):
    with pytest.raises(PwmError, match=reason):
        PwmChannel(str(tmp_path / name), 20_000)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("wrong", ["pwmchip1/pwm2", "pwmchip0/pwm2"])
def test_the_chips_that_exist_are_listed(tmp_path, wrong):
    for name, device, count in [
        ("pwmchip0", "107d517a80.pwm", 2),
        ("pwmchip2", "1f00098000.pwm", 4),
    ]:
        (chip := tmp_path / name).mkdir()
        (chip / "export").touch()
        (chip / "npwm").write_text(f"{count}\n")
        (chip / "device").symlink_to(tmp_path / device)
    with pytest.raises(PwmError) as error:
        PwmChannel(str(tmp_path / wrong), 20_000)
    assert str(error.value).endswith(
        f"{tmp_path}/pwmchip0 (107d517a80.pwm, 2 channels), "
        f"{tmp_path}/pwmchip2 (1f00098000.pwm, 4 channels)"
    )
