"""Real node processes in a DDS domain of their own, and a probe that talks to them.

The probe has no thread: messages arrive while `Graph.until` waits.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import (
    DescribeParameters,
    GetParameters,
    SetParameters,
    SetParametersAtomically,
)
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python

from angular_segmentation.demo.isolation import private_domain
from angular_segmentation.ros.runtime.transport import enlarge_receive_buffers

ROOT = Path(__file__).parents[2]
DEADLINE = 60.0  # s; reached only by a failing test
SERVICES = {
    "get_state": GetState,
    "change_state": ChangeState,
    "get_parameters": GetParameters,
    "describe_parameters": DescribeParameters,
    "set_parameters": SetParameters,
    "set_parameters_atomically": SetParametersAtomically,
}


@cache
def _isolate():
    os.environ.update(private_domain())


class Graph(ExitStack):
    """A probe node, and the processes started beside it, which end when it closes."""

    def __init__(self):
        super().__init__()
        _isolate()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.processes = []
        context = rclpy.Context()
        rclpy.init(args=[], context=context)
        self.callback(context.try_shutdown)
        self.node = rclpy.create_node(
            "probe", context=context, enable_rosout=False, start_parameter_services=False
        )
        self.callback(self.node.destroy_node)
        enlarge_receive_buffers()  # The labels of a cloud are large too.
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(self.node)
        self.callback(self.executor.shutdown)

    def run(self, *command, env=None):
        """Start any command in the domain."""
        return Process(self, command, env)

    def start(self, module, name, parameters=None, *, namespace="", ros_args=(), env=None):
        """Start `python -m module`, whose node is called `name`. Does not wait for it."""
        arguments = [*ros_args, "-r", f"__ns:=/{namespace}"]
        for key, value in (parameters or {}).items():
            arguments += ["-p", f"{key}:={json.dumps(value)}"]
        command = [sys.executable, "-m", module, "--ros-args", *arguments]
        # Humble always checks the types of message fields, and later versions only if told to.
        env = {"ROS_PYTHON_CHECK_FIELDS": "1", **(env or {})}
        return NodeProcess(self, command, env, "/".join(filter(None, [namespace, name])))

    def listen(self, message_type, topic, qos=1000, raw=False):
        """Subscribe, reliably unless `qos` says otherwise, and return the list that fills up."""
        inbox = Inbox()
        inbox.subscription = self.node.create_subscription(
            message_type, topic, inbox.append, qos, raw=raw
        )
        return inbox

    def poll(self, condition, timeout):
        """Receive messages until `condition()` is true or time is up, and return its last value."""
        end = time.monotonic() + timeout
        while not (value := condition()) and time.monotonic() < end:
            self.executor.spin_once(timeout_sec=0.05)
        return value

    def until(self, condition, what, timeout=DEADLINE):
        """As `poll`, but fail, with every process's output, if the condition does not come true."""
        if value := self.poll(condition, timeout):
            return value
        logs = "".join(f"\n--- {each}\n{each.log[-4000:]}" for each in self.processes)
        raise AssertionError(f"waited {timeout:g} s for {what}{logs}")

    def diagnosis(self, name, text="", where=lambda level, values: True):
        """Wait for a node's next status that says `text`; return (level, message, values)."""
        inbox = self.listen(DiagnosticArray, "/diagnostics")
        seen = []

        def match():
            while inbox:
                for status in inbox.pop(0).status:
                    if status.name.startswith(f"{name}:"):
                        level, values = ord(status.level), {v.key: v.value for v in status.values}
                        seen.append((level, status.message, values))
                        if text in status.message and where(level, values):
                            return seen[-1]
            return None

        try:
            return self.until(match, f"a diagnosis with {text!r}")
        except AssertionError as error:
            raise AssertionError(f"{error}\n--- last diagnoses: {seen[-3:]}") from None
        finally:
            self.node.destroy_subscription(inbox.subscription)


class Inbox(list):
    """The messages received by `subscription`."""


class Process:
    """A child process whose output is kept."""

    def __init__(self, graph, command, env):
        self.graph = graph
        self._output = graph.folder / f"{len(graph.processes)}.log"
        own = {"PYTHONUNBUFFERED": "1", "ROS_LOG_DIR": str(graph.folder)}
        with self._output.open("wb") as output:
            self.popen = subprocess.Popen(
                list(map(str, command)),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                env={**os.environ, **own, **(env or {})},
            )
        graph.processes.append(self)
        graph.callback(self._end)

    def __str__(self):
        return f"{' '.join(self.popen.args)} (exit status {self.popen.poll()})"

    @property
    def log(self):
        return self._output.read_text(errors="replace")

    @property
    def memory(self):
        """Resident memory in MB."""
        pages = int(Path(f"/proc/{self.popen.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 1e6

    @property
    def processor_time(self):
        """Seconds used so far, by all its threads."""
        fields = Path(f"/proc/{self.popen.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    @property
    def descriptors(self):
        return len(os.listdir(f"/proc/{self.popen.pid}/fd"))

    def wait_for_log(self, text):
        self.graph.until(lambda: text in self.log, f"{text!r} in the log")

    def wait(self):
        """Wait for the process to end, and return its exit status."""
        self.graph.until(lambda: self.popen.poll() is not None, "the process to end")
        return self.popen.returncode

    def stop(self, number=signal.SIGINT):
        self.popen.send_signal(number)
        return self.wait()

    def _end(self):
        # Gently at first: a killed process leaves DDS's shared memory behind.
        self.popen.terminate()
        try:
            self.popen.wait(10)
        except subprocess.TimeoutExpired:
            self.popen.kill()
            self.popen.wait()


class NodeProcess(Process):
    """A lifecycle node, seen through its services and diagnostics."""

    def __init__(self, graph, command, env, name):
        self.name = name
        # Made first, so that the node discovers them all at once: a reply to a client that it has
        # not discovered yet is lost.
        self._clients = {
            service: graph.node.create_client(service_type, f"/{name}/{service}")
            for service, service_type in SERVICES.items()
        }
        super().__init__(graph, command, env)

    def state(self):
        return self.call("get_state").current_state.label

    def wait_for_state(self, label="active"):
        self.graph.until(lambda: self.state() == label, f"{self.name} to be {label}")
        return self

    def change_state(self, transition):
        """Request a transition by label or id, and return whether it succeeded."""
        self.state()
        wanted = Transition(**{"label" if isinstance(transition, str) else "id": transition})
        return self.call("change_state", repeatable=False, transition=wanted).success

    def set(self, **values):
        """Set one parameter as `ros2 param set` does, or several atomically."""
        wanted = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
        if len(wanted) == 1:
            return self.call("set_parameters", parameters=wanted).results[0]
        return self.call("set_parameters_atomically", parameters=wanted).result

    def get(self, name):
        value = self.call("get_parameters", names=[name]).values[0]
        return parameter_value_to_python(value)

    def describe(self, name):
        return self.call("describe_parameters", names=[name]).descriptors[0]

    def diagnosis(self, text="", where=lambda level, values: True):
        return self.graph.diagnosis(self.name, text, where)

    def call(self, service, repeatable=True, **fields):
        client = self._clients[service]
        request = client.srv_type.Request(**fields)
        self.graph.until(client.service_is_ready, f"/{self.name}/{service}")

        def attempt():
            future = client.call_async(request)
            self.graph.poll(future.done, 3.0 if repeatable else DEADLINE)
            return future.result()

        return self.graph.until(attempt, f"a reply from /{self.name}/{service}")
