import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from angular_segmentation.demo.isolation import private_domain

os.environ.update(private_domain())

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
