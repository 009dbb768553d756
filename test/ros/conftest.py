import os

import pytest

if os.environ.get("CI") != "true":
    pytest.importorskip("rclpy", reason="needs ROS 2: run the tests through scripts/run")


@pytest.fixture
def ros():
    """A DDS domain with a probe in it. Processes started through it end with the test."""
    from testbed.ros.harness import Graph

    with Graph() as graph:
        yield graph
