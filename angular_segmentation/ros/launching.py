"""What the launch files share."""

import shlex
import signal
from collections.abc import Callable, Mapping
from pathlib import Path

from ament_index_python.packages import (
    PackageNotFoundError,
    get_package_prefix,
    get_package_share_directory,
)
from launch import Action, LaunchContext
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.events.process import ProcessExited
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

PACKAGE = "angular_segmentation"
# An installed script, because `python -m` would import from the working directory.
WAITING = (str(Path(get_package_prefix(PACKAGE), "lib", PACKAGE, "launch_helper")),)

Processes = Callable[[LaunchContext], list[Action]]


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


def chosen_input(context: LaunchContext) -> str:
    """The input that the arguments name: scan, cloud or echoes."""
    given = [name for name in ("cloud", "echoes") if value(context, f"{name}_topic")]
    if len(given) > 1:
        raise ValueError("cloud_topic and echoes_topic: the node takes one of them, not both")
    return given[0] if given else "scan"


def end_launch_on_failure(event: ProcessExited, context: LaunchContext) -> list[Action]:
    """An `on_exit` that fails the launch with its process. Only an exception sets the status."""
    # Ctrl-C reaches a process at the same time as the launch.
    if not context.is_shutdown and event.returncode not in (0, -signal.SIGINT):
        raise RuntimeError(f"{event.process_name} ended with status {event.returncode}")
    return []


def end_launch(event: ProcessExited, context: LaunchContext) -> list[Action]:
    """An `on_exit` that ends the launch. Humble takes a second shutdown for an error."""
    end_launch_on_failure(event, context)
    return [] if context.is_shutdown else [Shutdown()]


def lifecycle_node(
    context: LaunchContext,
    executable: str,
    name: str,
    file_argument: str,
    overrides: Mapping[str, object] | None = None,
    required: bool = False,
    topics: tuple[str, ...] = ("scan",),
) -> Action:
    """One of the package's nodes. Arguments left empty leave the parameter file in force.

    Each of `topics` is remapped by its argument. The launch ends with a `required` node, unless
    that is to be restarted.
    """
    respawn = is_true(context, "respawn")
    parameters = _flags(context, "autostart", "use_sim_time") | {
        # Typed, or a frame called "2" would arrive as a number.
        key: ParameterValue(given, value_type=str) if isinstance(given, str) else given
        for key, given in (overrides or {}).items()
        if given not in ("", [])
    }
    return Node(
        package=PACKAGE,
        executable=executable,
        name=name,
        namespace=value(context, "namespace"),
        parameters=[existing_path(context, file_argument), *filter(None, [parameters])],
        remappings=_remappings(context, topics),
        respawn=respawn,
        respawn_delay=1.0,
        on_exit=end_launch if required and not respawn else None,
        output="both",
    )


def common(
    nodes: Processes,
    config: str,
    scan_topic: str = "scan",
    use_sim_time: str = "",
    shown: Callable[[LaunchContext], str] = lambda context: "scan",
) -> list[Action]:
    """The arguments of every launch file, then its nodes, and RViz on the input that is `shown`.

    `config` names the parameter file and RViz's, in config/.
    """

    # All are made before any starts: launch orphans a starting process if a later action raises.
    def processes(context: LaunchContext) -> list[Action]:
        rviz = [_rviz(context, config, shown(context))] if is_true(context, "rviz") else []
        return [*nodes(context), *rviz]

    return [
        argument("scan_topic", scan_topic, "The LaserScan topic"),
        argument("namespace", "", "The namespace of the nodes and of their relative topics"),
        argument("params_file", config_file(f"{config}.yaml"), "The node's parameters"),
        argument("autostart", "", "false waits for a lifecycle manager. Empty: as in the file"),
        argument("use_sim_time", use_sim_time, "true follows /clock. Empty: as in the file"),
        argument("respawn", "false", "Restart a node that exits"),
        argument("rviz", "false", "Show the scan and what is found in it in RViz"),
        argument("fixed_frame", "", "RViz's fixed frame. Empty: that of the first scan"),
        OpaqueFunction(function=processes),
    ]


def segmentation(
    source: Processes = lambda context: [],
    scan_topic: str = "scan",
    use_sim_time: str = "",
    required: bool = False,
    odom_topic: str = "odom",
) -> list[Action]:
    """The segmentation node with its arguments, RViz, and the source of the scans."""

    def nodes(context: LaunchContext) -> list[Action]:
        chosen = chosen_input(context)
        overrides = _flags(context, "deskew") | {
            "input": "" if chosen == "scan" else chosen,
            "target_frame": value(context, "target_frame"),
        }
        node = lifecycle_node(
            context,
            "segmentation_node",
            PACKAGE,
            "params_file",
            overrides,
            required,
            (chosen, "odom"),
        )
        return [node, *source(context)]

    return [
        argument("cloud_topic", "", "A PointCloud2 topic, in place of scan_topic"),
        argument("echoes_topic", "", "A MultiEchoLaserScan topic, in place of scan_topic"),
        argument("odom_topic", odom_topic, "The Odometry topic, which is used if it is there"),
        argument("deskew", "", "false takes each scan as it is. Empty: as in the file"),
        argument("target_frame", "", "The frame of the walls. Empty: as in the file"),
        *common(nodes, "segmentation", scan_topic, use_sim_time, chosen_input),
    ]


def _flags(context: LaunchContext, *names: str) -> dict[str, object]:
    return {name: is_true(context, name) for name in names if value(context, name)}


def _remappings(context: LaunchContext, topics: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(topic, value(context, f"{topic}_topic")) for topic in topics]


def _rviz(context: LaunchContext, config: str, shown: str) -> Action:
    try:
        get_package_share_directory("rviz2")
    except PackageNotFoundError:
        raise RuntimeError(
            "rviz:=true needs RViz: sudo apt install ros-$ROS_DISTRO-rviz2"
        ) from None
    frame = value(context, "fixed_frame").lstrip("/")
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=value(context, "namespace"),
        arguments=["-d", config_file(f"{config}.rviz"), *(["-f", frame] if frame else [])],
        parameters=[{"use_sim_time": False} | _flags(context, "use_sim_time")],
        remappings=_remappings(context, (shown,)),
        prefix=shlex.join([*WAITING, "rviz", shown]),
        output="both",
    )
