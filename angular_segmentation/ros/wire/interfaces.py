"""The package's messages. Import them from here, so that their absence comes with its remedy."""

try:
    from angular_segmentation_msgs.msg import (
        Circle,
        CircleList,
        Corner,
        CornerList,
        LineSegment,
        LineSegmentList,
        Wall,
        WallList,
    )
except ImportError as error:
    raise SystemExit(
        f"Cannot import angular_segmentation_msgs ({error}).\n"
        "colcon does not look for one package inside another. In the workspace, run\n\n"
        "    ln -s angular_segmentation/angular_segmentation_msgs src/ && colcon build\n\n"
        "and source install/setup.bash again."
    ) from None

__all__ = [
    "Circle",
    "CircleList",
    "Corner",
    "CornerList",
    "LineSegment",
    "LineSegmentList",
    "Wall",
    "WallList",
]
