"""The lifecycle base, as a process."""

import re
import signal

import pytest
from lifecycle_msgs.msg import Transition
from rcl_interfaces.msg import Parameter, ParameterValue
from std_msgs.msg import Empty

UP = ["open port", "start motor", "start timer"]
DOWN = ["stop timer", "stop motor", "close port"]


def start(ros, **parameters):
    return ros.start("test.ros.recording_node", "recording", parameters)


def steps(node):
    return re.findall(r"^step: (.*)", node.log, re.MULTILINE)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_starts_itself_and_releases_everything_on_a_signal(ros, number):
    previous = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # The tests may run under nohup.
    node = start(ros)
    signal.signal(signal.SIGHUP, previous)
    node.wait_for_state("active")
    assert node.stop(number) == 0
    assert steps(node) == UP + DOWN
    assert "Traceback" not in node.log


def test_further_signals_do_not_cut_the_shutdown_short(ros):
    node = start(ros).wait_for_state("active")
    ros.until(
        lambda: node.popen.send_signal(signal.SIGINT) or node.popen.poll() is not None, "exit"
    )
    assert node.wait() == 0
    assert steps(node) == UP + DOWN
    assert "Traceback" not in node.log


def test_invalid_transitions_are_refused(ros):
    node = start(ros, autostart=False)
    for transition in (Transition.TRANSITION_ACTIVATE, 0, 99, 255, "deactivate", "fly"):
        assert not node.change_state(transition)
    assert node.state() == "unconfigured"
    assert "Refused transition 'fly': the node is unconfigured" in node.log
    assert node.diagnosis()[:2] == (0, "Unconfigured")
    assert node.change_state(Transition.TRANSITION_CONFIGURE)
    assert not node.change_state(Transition.TRANSITION_CONFIGURE)
    assert steps(node) == ["open port"]


def test_a_failed_transition_is_logged_undone_and_can_be_retried(ros):
    node = start(ros, fail="start timer").wait_for_state("inactive")
    assert node.diagnosis()[:2] == (2, "Could not activate: start timer is broken")
    assert "Could not activate: start timer is broken" in node.log
    assert steps(node) == ["open port", "start motor", "stop motor"]
    assert not node.change_state("activate")
    assert node.set(fail="").successful
    assert node.change_state("activate")
    assert node.diagnosis()[:2] == (0, "Active")


def test_a_failed_release_does_not_prevent_the_others(ros):
    node = start(ros, fail="stop timer").wait_for_state("active")
    assert not node.change_state("deactivate")
    assert steps(node) == [*UP, "stop motor"]
    assert "Could not deactivate: stop timer is broken" in node.log
    assert node.change_state("deactivate")


def test_a_crash_releases_everything(ros):
    node = start(ros, fail="poke").wait_for_state("active")
    poke = ros.node.create_publisher(Empty, "/poke", 1)
    ros.until(lambda: poke.publish(Empty()) or node.popen.poll() is not None, "the crash")
    assert node.wait() == 1
    assert "poke is broken" in node.log
    assert steps(node) == UP + DOWN


@pytest.mark.parametrize(
    ("transitions", "expected"),
    [([], []), (["configure"], [UP[0], DOWN[-1]]), (["configure", "activate"], UP + DOWN)],
)
def test_shutdown_from_each_state(ros, transitions, expected):
    node = start(ros, autostart=False)
    for transition in [*transitions, "shutdown"]:
        assert node.change_state(transition)
    assert node.state() == "finalized"
    assert steps(node) == expected
    assert not node.change_state("configure")
    assert node.stop() == 0
    assert steps(node) == expected
    assert "Traceback" not in node.log


def test_parameters_are_described(ros):
    node = start(ros)
    speed = node.describe("speed")
    assert speed.description == "Speed [m/s]"
    assert [(r.from_value, r.to_value) for r in speed.floating_point_range] == [(0.0, 5.0)]
    assert node.describe("gear").integer_range[0].from_value == 1
    assert node.describe("mode").additional_constraints == "One of: eco, sport"
    assert node.describe("port").read_only
    assert node.describe("autostart").read_only


def test_an_integer_is_taken_for_a_float(ros):
    node = start(ros, speed=2)
    assert repr(node.get("speed")) == "2.0"
    assert node.set(speed=3).successful
    assert repr(node.get("speed")) == "3.0"
    assert node.set(speed=4, gear=2).successful
    assert "changed ['gear', 'speed']: Motor(speed=4.0, gear=2" in node.log


def test_a_list_of_numbers_may_start_empty_and_take_integers(ros):
    node = start(ros, route=[])
    for route in ([1, 2], [1.0, 2.0], [0.5]):
        assert node.set(route=route).successful
        assert repr(list(node.get("route"))) == repr([float(each) for each in route])
    assert node.log.count("changed ['route']") == 2
    for bad in ("far", ["a"], 1.0, [float("nan")], None):
        assert "route" in node.set(route=bad).reason
    assert list(node.get("route")) == [0.5]


def test_a_bad_change_is_refused_whole_with_the_reason(ros):
    node = start(ros)
    for change, reason in [
        ({"speed": 6.0}, "speed"),
        ({"speed": float("nan")}, "speed"),
        ({"speed": "fast"}, "type"),
        ({"speed": None}, "undeclared"),
        ({"gear": 1.5}, "type"),
        ({"port": "b"}, "read-only"),
        ({"sped": 2.0}, "Did you mean 'speed'?"),
        ({"speed": 2.0, "fail": "x", "mode": "warp"}, "mode"),
        ({"speed": 2.0, "fail": "x", "gear": 13}, "gear 13 is stuck"),
    ]:
        result = node.set(**change)
        assert not result.successful
        assert reason in result.reason
    assert (node.get("speed"), node.get("fail"), node.get("gear")) == (1.0, "", 1)
    assert node.set(mode="sport").successful
    assert re.findall("changed .*", node.log) == [
        "changed ['mode']: Motor(speed=1.0, gear=1, mode='sport', port='a')"
    ]


def test_a_malformed_request_is_outlived(ros):
    node = start(ros)
    nonsense = Parameter(name="speed", value=ParameterValue(type=99))
    assert not any(r.successful for r in node.call("set_parameters", parameters=[nonsense]).results)
    assert node.state() == "active"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-p", "speed:=9.0"], "speed must be at most 5 m/s"),
        (["-p", "speed:=fast"], "speed must be a number"),
        (["-p", "use_sim_time:=3"], "use_sim_time"),
        (["--params-file", "missing.yaml"], "missing.yaml"),
    ],
)
def test_a_bad_argument_ends_the_node_with_its_cause(ros, arguments, cause):
    node = ros.start("test.ros.recording_node", "recording", ros_args=arguments)
    assert node.wait() == 2
    assert re.search(f"^Cannot start: .*{cause}", node.log, re.MULTILINE)
    assert "Traceback" not in node.log


def test_a_misspelt_parameter_is_pointed_out(ros):
    node = start(ros, sped=2.0, of_another_node=1, use_sim_time=True).wait_for_state("active")
    assert re.findall("Unknown.*", node.log) == ["Unknown parameter 'sped'. Did you mean 'speed'?"]
