"""What the launch files share."""

import shlex
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch import Action, LaunchContext
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

PACKAGE = "angular_segmentation"
WAITING = (sys.executable, "-m", f"{PACKAGE}.ros.runtime.waiting")


def config_file(name: str) -> str:
    """The path of an installed file of config/."""
    return str(Path(get_package_share_directory(PACKAGE), "config", name))


def argument(name: str, default: str | None, description: str) -> Action:
    """Declare a launch argument, which is required if it has no default."""
    return DeclareLaunchArgument(name, default_value=default, description=description)


def value(context: LaunchContext, name: str) -> str:
    """The text of a launch argument."""
    return str(LaunchConfiguration(name).perform(context))


def is_true(context: LaunchContext, name: str) -> bool:
    """The truth of a launch argument."""
    return bool(IfCondition(LaunchConfiguration(name)).evaluate(context))


def existing_path(context: LaunchContext, name: str) -> str:
    """The path in a launch argument. Left to launch_ros, a wrong one would be only a warning."""
    path = Path(value(context, name)).expanduser().absolute()
    if not path.exists():
        raise FileNotFoundError(f"{name}: {path} does not exist")
    return str(path)


def end_launch(event: object, context: LaunchContext) -> list[Action]:
    """An `on_exit` that ends the launch. Humble takes a second shutdown for an error."""
    return [] if context.is_shutdown else [Shutdown()]


def lifecycle_node(
    context: LaunchContext,
    executable: str,
    name: str,
    file_argument: str,
    overrides: Mapping[str, str] | None = None,
    required: bool = False,
) -> Action:
    """One of the package's nodes. Arguments left empty leave the parameter file in force.

    The launch ends with a `required` node, unless that is to be restarted.
    """
    respawn = is_true(context, "respawn")
    flags = [flag for flag in ("autostart", "use_sim_time") if value(context, flag)]
    parameters = {flag: is_true(context, flag) for flag in flags} | {
        # Typed, or a frame called "2" would arrive as a number.
        key: ParameterValue(text, value_type=str)
        for key, text in (overrides or {}).items()
        if text
    }
    return Node(
        package=PACKAGE,
        executable=executable,
        name=name,
        namespace=value(context, "namespace"),
        parameters=[existing_path(context, file_argument), *filter(None, [parameters])],
        remappings=[("scan", value(context, "scan_topic"))],
        respawn=respawn,
        respawn_delay=1.0,
        on_exit=end_launch if required and not respawn else None,
        output="both",
    )


def segmentation(
    source: Callable[[LaunchContext], list[Action]] = lambda context: [],
    scan_topic: str = "scan",
    use_sim_time: str = "",
    required: bool = False,
) -> list[Action]:
    """The arguments of every launch file, then the node, RViz and the source of the scans."""

    # All are made before any starts: launch orphans a starting process if a later action raises.
    def processes(context: LaunchContext) -> list[Action]:
        node = lifecycle_node(
            context, "segmentation_node", PACKAGE, "params_file", required=required
        )
        return [node, *source(context), *([_rviz(context)] if is_true(context, "rviz") else [])]

    return [
        argument("scan_topic", scan_topic, "The LaserScan topic"),
        argument("namespace", "", "The namespace of the nodes and of their relative topics"),
        argument("params_file", config_file("segmentation.yaml"), "Segmentation parameters"),
        argument("autostart", "", "false waits for a lifecycle manager. Empty: as in the file"),
        argument("use_sim_time", use_sim_time, "true follows /clock. Empty: as in the file"),
        argument("respawn", "false", "Restart a node that exits"),
        argument("rviz", "false", "Show the scan and the lines in RViz"),
        argument("fixed_frame", "", "RViz's fixed frame. Empty: that of the first scan"),
        OpaqueFunction(function=processes),
    ]


def _rviz(context: LaunchContext) -> Action:
    try:
        get_package_share_directory("rviz2")
    except PackageNotFoundError:
        raise RuntimeError(
            "rviz:=true needs RViz: sudo apt install ros-$ROS_DISTRO-rviz2"
        ) from None
    frame = value(context, "fixed_frame")
    simulated = bool(value(context, "use_sim_time")) and is_true(context, "use_sim_time")
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=value(context, "namespace"),
        arguments=["-d", config_file("segmentation.rviz"), *(["-f", frame] if frame else [])],
        parameters=[{"use_sim_time": simulated}],
        remappings=[("scan", value(context, "scan_topic"))],
        prefix=None if frame else shlex.join([*WAITING, "rviz"]),
        output="both",
    )
