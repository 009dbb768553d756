"""Processor time of the whole xv11_node process, on the emulator at 300 rpm, with a subscriber.

The emulated rotor is steady in the cases without motor control, so there the stamps should lie on
a straight line; their jitter is the largest departure from it.
"""

import os
import time
from pathlib import Path

import numpy as np
from sensor_msgs.msg import LaserScan

from testbed.ros.harness import Graph

MAX_CPU = 3.0  # % of a core
SCANS = 150

CASES: dict[str, tuple[str, dict[str, object]]] = {  # Firmware and parameters.
    "firmware 2.4": ("2.4", {"motor": "none"}),
    "firmware 2.1": ("2.1", {"motor": "none"}),
    "PWM and every option": ("2.4", {"motor": "pwm", "correct_off_axis": True, "drop_weak": True}),
}


def cpu_seconds(pid: int) -> float:
    """User and system time of all of a process's threads."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def measure(firmware: str, parameters: dict[str, object], count: int) -> tuple[float, str]:
    """Return the share of a core in per cent, and the other figures as text."""
    with Graph() as ros:
        port, motor = ros.folder / "port", parameters["motor"]
        emulator = ros.run(
            "xv11_emulator", "--port", port, "--firmware", firmware, "--motor", motor
        )
        emulator.wait_for_log("Emulating")
        scans = ros.listen(LaserScan, "/scan")
        given = {"serial_port": str(port), "pwm_channel": f"{port}.pwm", **parameters}
        node = ros.start("angular_segmentation.ros.xv11_node", "xv11", given)
        ros.until(lambda: len(scans) > 10 and scans[-1].scan_time < 0.201, "300 rpm")

        scans.clear()
        began, cpu_before = time.monotonic(), cpu_seconds(node.popen.pid)
        ros.until(lambda: len(scans) >= count, f"{count} scans", timeout=count)
        cpu, elapsed = cpu_seconds(node.popen.pid) - cpu_before, time.monotonic() - began
        others = f"{len(scans) / elapsed:.2f} scans/s, {node.memory:.0f} MB"
    if motor == "none":
        stamps = np.array(
            [scan.header.stamp.sec + scan.header.stamp.nanosec / 1e9 for scan in scans]
        )
        errors = stamps - 0.2 * np.arange(len(stamps))
        others += f", stamp jitter {1e3 * np.abs(errors - np.median(errors)).max():.1f} ms"
    return 100 * cpu / elapsed, others


def main(count: int = SCANS) -> bool:
    shares = []
    for name, (firmware, parameters) in CASES.items():
        share, others = measure(firmware, parameters, count)
        print(f"{name:<22}{share:5.2f} % of a core (target under {MAX_CPU:g}), {others}")
        shares.append(share)
    return max(shares) < MAX_CPU
