"""The tool as a process: pipes, terminals, signals, and what it imports."""

import fcntl
import os
import pty
import re
import resource
import signal
import struct
import subprocess
import sys
import termios
import time

import pytest

from angular_segmentation.cli import source
from testbed.samples import repeated, write_ros1, write_ros2

from .conftest import SCANS

TOOL = [sys.executable, "-m", "angular_segmentation"]
PATIENCE = 120  # s


@pytest.fixture(scope="module")
def long_bag(tmp_path_factory):
    return write_ros1(tmp_path_factory.mktemp("input") / "long.bag", repeated(SCANS, 3000))


def run_without(modules, *arguments):
    hide = f"import sys; sys.modules.update(dict.fromkeys({modules}))"
    code = f"{hide}; from angular_segmentation.cli import main; sys.exit(main())"
    headless = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    return subprocess.run(
        [sys.executable, "-c", code, *arguments],
        env=headless | {"MPLBACKEND": "TkAgg"},
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(("command", "name"), [("extract", "out.mcap"), ("plot", "out.png")])
def test_it_needs_neither_ros_nor_a_display(bag, tmp_path, command, name):
    ros = ["rclpy", "sensor_msgs", "visualization_msgs", "angular_segmentation_msgs"]
    done = run_without(ros, command, bag, "-o", tmp_path / name)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / name).stat().st_size > 10_000


def test_a_missing_extra_names_the_install_command(bag):
    extra = ["rosbags", "lz4", "matplotlib", "PIL", "yaml", "tqdm"]
    assert "--params-file" in run_without(extra, "plot", "--help").stdout
    done = run_without(extra, "extract", bag)
    [line] = done.stderr.splitlines()
    assert done.returncode == 1
    assert 'pip install ".[cli]"' in line


def test_piping_into_head_is_quiet(long_bag):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*TOOL, "extract", long_bag], **pipes) as process:
        assert process.stdout.readline().startswith(b'{"scan": 0, ')
        process.stdout.close()
        assert (process.stderr.read(), process.wait(PATIENCE)) == (b"", 0)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_leaves_no_half_file(long_bag, tmp_path, ending):
    def listen():  # a shell starts its background jobs deaf to SIGINT
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command = [*TOOL, "extract", long_bag, "-o", tmp_path / "out", "-p", "marker_points:=segment"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=listen) as process:
        deadline = time.monotonic() + PATIENCE
        while not any(path.stat().st_size > 10**6 for path in tmp_path.rglob("*.db3")):
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.01)
        process.send_signal(ending)
        assert process.stderr.read() == b""
    assert not (tmp_path / "out").exists()
    if ending != signal.SIGKILL:
        assert (process.returncode, list(tmp_path.iterdir())) == (128 + ending, [])


@pytest.mark.parametrize("name", ["out.csv", "out.mcap", "out.db3"])
def test_no_room_to_write_is_one_line_and_leaves_nothing(long_bag, tmp_path, name):
    done = subprocess.run(
        [*TOOL, "extract", long_bag, "-o", tmp_path / name],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert f"cannot write {tmp_path / name}" in done.stderr
    assert not list(tmp_path.iterdir())


def test_long_work_shows_a_bar_on_a_terminal(long_bag):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    command = [*TOOL, "extract", long_bag]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        process.stdout.readline()
        time.sleep(1)  # a slow reader makes the work long, however fast the machine
        assert len(process.stdout.readlines()) == 2999
    shown = os.read(screen, 65536).decode(errors="replace")
    os.close(screen)
    assert "%|" in shown
    assert " scans" in shown


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("extract -o out.csv", "wrote 4 scans with .* lines to out.csv"),
        ("plot", "drew 1 scan .* run.png"),
    ],
)
def test_a_terminal_is_told_what_was_written_where(bag, tmp_path, command, said):
    screen, terminal = pty.openpty()
    streams = {"stdout": terminal, "stderr": terminal}
    subprocess.run([*TOOL, *command.split(), bag], cwd=tmp_path, check=True, **streams)
    shown = os.read(screen, 65536).decode(errors="replace")
    os.close(screen)
    os.close(terminal)
    assert re.search(f"angular-segmentation: {said}\r\n$", shown)
    assert shown.count("\n") == 1


def test_unpacking_shows_a_bar_on_a_terminal(tool, tmp_path, monkeypatch):
    bag = write_ros2(tmp_path / "bag", SCANS, compression="FILE")
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    with open(terminal, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        patch.setattr(source, "BAR_DELAY", 0)
        assert tool("info", bag).status == 0
        stream.flush()
        assert "unpacking" in os.read(screen, 65536).decode(errors="replace")
    os.close(screen)
