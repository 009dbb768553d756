import json
from typing import NamedTuple

import pytest

from angular_segmentation.cli import main
from testbed.samples import scans, write_ros2

SCANS = scans(4, "urg_681", "clutter")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def records(self):
        assert (self.status, self.err) == (0, "")
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def error(self):
        """The one line of a run that failed."""
        assert self.status == 1
        [line] = self.err.splitlines()
        assert line.startswith("angular-segmentation: error: ")
        return line


@pytest.fixture
def tool(capsys, monkeypatch, tmp_path):
    """Runs the tool in this process, in the test's own folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return Outcome(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def bag(tmp_path_factory):
    return write_ros2(tmp_path_factory.mktemp("input") / "run", SCANS)
