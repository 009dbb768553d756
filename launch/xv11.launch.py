"""Drives an XV-11 lidar, or its emulator, and segments the scans."""

import os
import tempfile
import uuid

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess
from launch_ros.substitutions import ExecutableInPackage

from angular_segmentation.ros.launching import (
    PACKAGE,
    argument,
    config_file,
    is_true,
    lifecycle_node,
    segmentation,
    value,
)


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            argument("serial_port", "", "A device path or pyserial URL. Empty: as in the file"),
            argument("frame_id", "", "The scans' frame. Empty: as in the file"),
            argument("motor", "", "none, getsurreal or pwm. Empty: as in the file"),
            argument("xv11_params_file", config_file("xv11.yaml"), "Driver parameters"),
            argument("emulator", "false", "Use an emulated lidar in place of the port and motor"),
            *segmentation(lidar),
        ]
    )


def lidar(context: LaunchContext) -> list[Action]:
    overrides = {name: value(context, name) for name in ("serial_port", "frame_id", "motor")}
    emulator = []
    if is_true(context, "emulator"):
        # A robot's own parameter file must not start its real motor.
        port = os.path.join(tempfile.gettempdir(), f"xv11-{uuid.uuid4().hex[:8]}")
        overrides |= {"serial_port": port, "motor": "none"}
        command = [ExecutableInPackage("xv11_emulator", PACKAGE), "--port", port]
        emulator = [ExecuteProcess(cmd=command, output="both")]
    return [*emulator, lifecycle_node(context, "xv11_node", "xv11", "xv11_params_file", overrides)]
