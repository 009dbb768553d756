"""Launch files under the real `ros2 launch`."""

from .harness import NodeProcess


def launch(ros, file, node="angular_segmentation", env=None, **arguments):
    """Start a launch file. The process returned talks to `node`."""
    command = ["ros2", "launch", "--noninteractive", "angular_segmentation", f"{file}.launch.py"]
    command += [f"{name}:={value}" for name, value in arguments.items()]
    process = NodeProcess(ros, command, env, node)
    # SIGTERM, with which the harness ends a process, would leave the nodes running.
    ros.callback(process.stop)
    return process


def assert_ends_cleanly(process, count):
    assert process.stop() == 0
    assert process.log.count("process has finished cleanly") == count, process.log
    assert "Traceback" not in process.log
