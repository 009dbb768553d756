import json
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def v1():
    """The folder of what the first release wrote."""
    return Path(__file__).with_name("v1")


@pytest.fixture
def released(v1):
    return json.loads((v1 / "interface.json").read_text())
