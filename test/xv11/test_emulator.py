"""The xv11_emulator command, as a process."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest

from angular_segmentation.simulation import PLANS
from angular_segmentation.xv11.decoder import Decoder
from angular_segmentation.xv11.emulated_sensor import Replay, room_readings

COMMAND = [sys.executable, "-m", "angular_segmentation.xv11.emulator"]


@contextmanager
def emulator(port, *arguments):
    with subprocess.Popen([*COMMAND, "--port", port, *arguments], stdout=subprocess.PIPE) as child:
        try:
            assert b"Emulating" in child.stdout.readline()
            yield child
        finally:
            child.kill()


def receive(port, size):
    with open(os.open(port, os.O_RDONLY | os.O_NOCTTY), "rb") as line:
        return line.read(size)


@pytest.mark.parametrize(("firmware", "number"), [("2.4", signal.SIGINT), ("2.1", signal.SIGTERM)])
def test_it_speaks_the_protocol_and_leaves_nothing_behind(tmp_path, firmware, number):
    port, decoder = tmp_path / "port", Decoder()
    with emulator(port, "--firmware", firmware, "--rpm", "280", "--ros-args", "-r", "a:=b") as run:
        turns = decoder.feed(receive(port, 4400))
        run.send_signal(number)
        assert run.wait(60) == 0
    assert [turn.rpm for turn in turns[:2]] == pytest.approx([280, 280], abs=0.1)
    assert firmware in decoder.banner.firmware
    assert not list(tmp_path.iterdir())


def test_further_signals_do_not_spoil_the_exit(tmp_path):
    """Ctrl-C reaches it from the terminal, and again from `ros2 launch`."""
    with emulator(tmp_path / "port") as run:
        while run.poll() is None:
            run.send_signal(signal.SIGINT)
            time.sleep(0.001)
    assert run.returncode == 0


def test_a_replay_arrives_whole_and_unaltered(tmp_path):
    capture = tmp_path / "capture"
    capture.write_bytes(bytes(range(256)) * 4)
    with emulator(tmp_path / "port", "--replay", capture, "--loop"):
        assert receive(tmp_path / "port", 2048) == capture.read_bytes() * 2


def test_a_replay_runs_at_line_speed():
    replay = Replay(bytes(20_000))
    assert sum(len(replay.advance(0.001)) for _ in range(1000)) == pytest.approx(11_520, abs=1)


def test_a_port_is_not_taken_from_a_running_emulator_but_is_from_a_killed_one(tmp_path):
    port = tmp_path / "port"
    again = [*COMMAND, "--port", port, "--duration", "0", "--motor", "pwm"]
    with emulator(port):
        refused = subprocess.run(again, capture_output=True, text=True)
        assert (refused.returncode, port.exists()) == (1, True)
        assert "already exists" in refused.stderr
    assert port.is_symlink()
    assert not port.exists()
    assert subprocess.run(again).returncode == 0
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "reason"), [(["--replay", "absent"], "absent"), (["--rpm", "nan"], "0 to 400")]
)
def test_bad_arguments_are_explained(tmp_path, arguments, reason):
    command = [*COMMAND, "--port", tmp_path / "port", *arguments]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode != 0
    assert reason in result.stderr.splitlines()[-1]
    assert "Traceback" not in result.stderr
    assert not list(tmp_path.iterdir())


def test_beam_0_looks_ahead_and_is_measured_first_as_the_robot_drives():
    words = np.frombuffer(next(room_readings("polygon")), "<u2")[::2]
    beams = np.flatnonzero(words < 0x8000)
    returns = (words[beams] & 0x3FFF) / 1000 * np.exp(1j * np.radians(beams))
    walls = np.array(PLANS["polygon"](np.random.default_rng(0)).walls).view(complex)
    outline = np.linspace(walls[:, 0], walls[:, 1], 200).ravel()

    def error(headings):
        points = (returns - 0.3j) * np.exp(1j * headings)
        return np.median(np.abs(points[:, None] - outline).min(axis=1))

    assert error(0.6 * 0.2 * beams / 360) < 0.02
    assert error(0) > 0.04
