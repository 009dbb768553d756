"""The chain from serial bytes to segments recovers. The faults benchmark does this at length."""

import re
from pathlib import Path

import pytest

from testbed.ros.chain import USES_FAST_DDS, Chain, own_transports
from testbed.ros.feed import SEGMENTATION


@pytest.mark.parametrize("part", ["lidar", "driver", "segmentation"])
def test_output_resumes_after_a_kill(ros, part):
    chain = Chain(ros)
    chain.wait_for_lines()
    for _ in range(2):
        chain.kill_and_restart(part)
    for process in chain.parts.values():
        assert process.popen.poll() is None
        assert "Traceback" not in process.log


@pytest.mark.skipif(not USES_FAST_DDS, reason="the setting is Fast DDS's")
@pytest.mark.parametrize("wish", [{}, {"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"}])
def test_a_node_uses_shared_memory_only_if_told_to(ros, wish):
    node = ros.start(*SEGMENTATION, env=own_transports(ros) | wish)
    node.wait_for_state()
    maps = Path(f"/proc/{node.popen.pid}/maps").read_text()
    assert bool(re.search(r"/dev/shm/fast\w+_port", maps)) == bool(wish)


def test_two_lidars_in_two_namespaces_keep_apart(ros):
    front, rear = Chain(ros, "front"), Chain(ros, "rear", plan="polygon")
    for chain in (front, rear):
        assert chain.wait_for_lines().header.frame_id == chain.frame_id

    front.parts["lidar"].stop()
    front.parts["segmentation"].diagnosis("No scans on /front/scan")
    front.inbox.clear()
    for _ in range(3):
        assert rear.wait_for_lines().header.frame_id == rear.frame_id
    rear.parts["segmentation"].diagnosis("Receiving scans")
    assert not front.inbox
