"""Real captures, through the emulator's pseudo-terminal, the driver and the segmentation node."""

import numpy as np
from sensor_msgs.msg import LaserScan

from angular_segmentation_msgs.msg import LineSegmentList


def replay(ros, capture):
    """Return the driver and its scans, and the lines, with every connection made beforehand."""
    port = ros.folder / "port"
    scans, lines = ros.listen(LaserScan, "/scan"), ros.listen(LineSegmentList, "/line_segments")
    segmentation = ros.start("angular_segmentation.ros.segmentation_node", "angular_segmentation")
    driver = ros.start("angular_segmentation.ros.xv11_node", "xv11", {"serial_port": str(port)})
    segmentation.wait_for_state()

    # Only data shows that the three have found each other, so begin with the emulated room.
    emulator = ros.run("xv11_emulator", "--port", port)
    ros.until(lambda: scans and lines, "lines from the emulated room")
    emulator.stop()
    driver.diagnosis("No port")
    while ros.poll(lambda: scans or lines, 0.5):
        scans.clear()
        lines.clear()
    ros.run("xv11_emulator", "--port", port, "--replay", capture)
    return driver, scans, lines


def test_firmware_2_4_shows_a_box_and_ends_with_a_low_speed_warning(ros, data):
    driver, scans, lines = replay(ros, data / "xv11/fw24_box_then_spin_down.bin")
    ros.until(lambda: len(scans) > 60, "half of the capture")
    _, _, values = driver.diagnosis("Too slow", lambda level, _: level == 2)
    assert values["Firmware"] == "V2.4.13386"
    assert "Too slow" in driver.log
    assert 119 <= len(scans) <= 122
    assert min(np.isfinite(scan.ranges).sum() for scan in scans) > 180
    assert len(lines) > 60

    # On a busy machine the segmentation node skips to the newest scan, so it may need it again.
    again = ros.node.create_publisher(LaserScan, "/scan", 1)

    def answer():
        again.publish(scans[0])
        return [each for each in lines if each.header == scans[0].header]

    first = ros.until(answer, "the first scan's lines")[0]
    walls = sorted(first.line_segments, key=lambda wall: wall.angle)
    assert len(walls) == 4
    np.testing.assert_allclose(np.degrees(np.diff([wall.angle for wall in walls])), 90, atol=5)


def test_firmware_2_1_gives_a_scan_for_each_frame(ros, data):
    driver, scans, lines = replay(ros, data / "xv11/fw21_21_turns.bin")
    ros.until(lambda: scans, "the first scan")
    assert driver.diagnosis("Silence")[2]["Firmware"] == "2.1"
    assert len(scans) in (20, 21)
    ros.until(lambda: lines, "lines")
    assert all(message.line_segments for message in lines)
