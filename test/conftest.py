import os
import signal
import sys
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]

# `colcon test` runs pytest in the source folder, and has no other mark than this option.
UNDER_COLCON = "--junit-prefix=angular_segmentation" in os.environ.get("PYTEST_ADDOPTS", "")
if UNDER_COLCON:
    # The source is not compiled there, and would hide the installed package.
    sys.path[:] = [each for each in sys.path if Path(each).resolve() != ROOT]
    import_module("angular_segmentation")
    sys.path.insert(0, str(ROOT))
    # The other tests need tools that rosdep does not have. scripts/test runs them.
    collect_ignore = sorted({*os.listdir(ROOT / "test")} - {"launch", "library", "release"})

os.environ.update(import_module("angular_segmentation.demo.isolation").private_domain())

# Under `&` or nohup these are ignored, which the processes under test would inherit. A handler that
# does nothing is not inherited.
for number in (signal.SIGINT, signal.SIGHUP):
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, lambda number, frame: None)

# The same examples on every run, and no verdict that depends on how busy the machine is.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which are not part of the repository."""
    folder = os.environ.get("ANGULAR_SEGMENTATION_DATA")
    if not folder:
        pytest.skip("ANGULAR_SEGMENTATION_DATA does not name a folder of real recordings")
    assert Path(folder).is_dir(), f"ANGULAR_SEGMENTATION_DATA: {folder} is not a folder"
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=UNDER_COLCON)
def away_from_the_source(tmp_path_factory):
    """A child Python imports from its working directory first."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("elsewhere"))
        patch.setenv("PYTHONPATH", os.pathsep.join([os.environ["PYTHONPATH"], str(ROOT)]))
        yield


@pytest.fixture
def needs_ros():
    """In CI, a missing ROS is a failure."""
    if os.environ.get("CI") != "true":
        pytest.importorskip("rclpy", reason="needs ROS 2: run the tests through scripts/run")


@pytest.fixture
def ros(needs_ros):
    """A DDS domain with a probe in it. Processes started through it end with the test."""
    from testbed.ros.harness import Graph

    with Graph() as graph:
        yield graph
