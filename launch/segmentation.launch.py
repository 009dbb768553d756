"""Segments the scans of any lidar driver."""

from launch import LaunchDescription

from angular_segmentation.ros.launching import segmentation


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(segmentation())
