"""The bond, as Nav2's lifecycle manager and bondcpp read it.

Once a node has activated, the manager subscribes reliably to `bond` in its own namespace. It takes
the beats whose id is the node's name. The first has to come within half of `bond_timeout`, and the
bond breaks on a gap of `bond_timeout` or on a beat that is not active.
"""

import sys
import time

import pytest
import rclpy
from bond.msg import Status
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import serialize_message

from testbed.ros.feed import SEGMENTATION, Feed

from .scenes import look

BOND_TIMEOUT = 4.0  # s; the manager's default
RECORDING = ("test.ros.recording_node", "recording")


def next_beats(ros, inbox, count):
    """Wait for beats as patiently as the manager does."""
    for total in range(len(inbox) + 1, len(inbox) + count + 1):
        ros.until(lambda total=total: len(inbox) >= total, "a beat", BOND_TIMEOUT)
    return inbox[-count:]


@pytest.mark.parametrize("use_sim_time", [False, True])
def test_each_activation_has_a_bond_that_ends_with_it(ros, use_sim_time):
    parameters = {"autostart": False, "use_sim_time": use_sim_time}  # No clock is published.
    node = ros.start(*RECORDING, parameters, namespace="robot")
    assert node.change_state("configure")
    instances = set()
    for end in (lambda: node.change_state("deactivate"), lambda: node.stop() == 0):
        assert node.change_state("activate")
        inbox = ros.listen(Status, "/robot/bond", 100)
        ros.until(inbox.__len__, "the bond to form", BOND_TIMEOUT / 2)
        next_beats(ros, inbox, 2)
        assert end()
        ros.until(lambda inbox=inbox: not inbox[-1].active, "the last beat")
        if node.popen.poll() is None:
            assert node.diagnosis()[1] == "Inactive"
            assert node.diagnosis()[1] == "Inactive"  # Several periods later.
        assert [beat.active for beat in inbox] == [True] * (len(inbox) - 1) + [False]
        assert {beat.id for beat in inbox} == {"recording"}
        assert len({beat.instance_id for beat in inbox}) == 1
        assert (inbox[0].header.stamp.sec == 0) == use_sim_time
        assert 0 < inbox[0].heartbeat_period < inbox[0].heartbeat_timeout / 4
        instances.add(inbox[0].instance_id)
        ros.node.destroy_subscription(inbox.subscription)
    assert len(instances) == 2


def test_a_failed_activation_makes_no_bond(ros):
    inbox = ros.listen(Status, "/bond")
    node = ros.start(*RECORDING, {"fail": "start timer"})
    ros.until(inbox.subscription.get_publisher_count, "the node's publisher")
    assert not node.wait_for_state("inactive").change_state("activate")
    node.diagnosis("Could not activate")
    assert not inbox


def test_beats_and_services_get_through_a_flood_of_scans(ros):
    node = ros.start(*SEGMENTATION)
    Feed(ros).connect().inboxes["line_segments"].subscription.callback = lambda answer: None
    ros.run(sys.executable, "-m", "test.ros.test_bond")
    node.diagnosis(where=lambda _, values: int(values["Scans received"]) > 20)
    inbox = ros.listen(Status, "/bond", 100)
    ros.until(inbox.__len__, "the bond to form", BOND_TIMEOUT / 2)
    assert all(beat.active for beat in next_beats(ros, inbox, 3))
    # Each of these destroys a subscription that has a scan waiting.
    for transition in ["deactivate", "activate"] * 5:
        assert node.change_state(transition)
    node.diagnosis(where=lambda _, values: int(values["Scans received"]) > 0)
    assert node.stop() == 0
    assert "Traceback" not in node.log


def flood():
    """Publish scans faster than the node can answer them."""
    rclpy.init(signal_handler_options=rclpy.SignalHandlerOptions.NO)
    scan = look(beams=30_000)
    publisher = rclpy.create_node("flood").create_publisher(
        type(scan), "scan", qos_profile_sensor_data
    )
    data = serialize_message(scan)
    while True:
        publisher.publish(data)
        time.sleep(0.002)


if __name__ == "__main__":
    flood()
