"""Finds a dock in the scans of any lidar driver, for Nav2's docking server."""

from launch import Action, LaunchContext, LaunchDescription

from angular_segmentation.ros.launching import argument, common, lifecycle_node, value


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            argument("outline", "", "The corners as x1,y1,x2,y2... in m. Empty: as in the file"),
            argument("odom_topic", "odom", "The Odometry topic, which is used if it is there"),
            *common(dock, "dock"),
        ]
    )


def dock(context: LaunchContext) -> list[Action]:
    text = value(context, "outline")
    try:
        outline = [float(each) for each in text.translate(str.maketrans(",[]()", "     ")).split()]
    except ValueError:
        raise ValueError(f"outline must be numbers, as x1,y1,x2,y2..., not {text!r}") from None
    overrides, topics = {"outline": outline}, ("scan", "odom")
    return [lifecycle_node(context, "dock_node", "dock", "params_file", overrides, topics=topics)]
