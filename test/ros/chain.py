"""The emulated lidar, its driver and the segmentation node, as three processes to break."""

import signal
import sys
import time

from angular_segmentation_msgs.msg import LineSegmentList

from .feed import SEGMENTATION

DRIVER = ("angular_segmentation.ros.xv11_node", "xv11")
EMULATOR = (sys.executable, "-m", "angular_segmentation.xv11.emulator")


class Chain:
    def __init__(self, ros, namespace="robot", plan="room"):
        self.ros, self.frame_id = ros, f"{namespace}_laser"
        port = str(ros.folder / f"{namespace}_lidar")
        driver = {"serial_port": port, "frame_id": self.frame_id}
        self._starters = {
            "lidar": lambda: ros.run(*EMULATOR, "--port", port, "--plan", plan),
            "driver": lambda: ros.start(*DRIVER, driver, namespace=namespace),
            "segmentation": lambda: ros.start(*SEGMENTATION, namespace=namespace),
        }
        self.parts = {part: start() for part, start in self._starters.items()}
        self.inbox = ros.listen(LineSegmentList, f"/{namespace}/line_segments")

    def wait_for_lines(self):
        """Wait for segments from a scan that begins after this call, and return them."""
        since = time.time()

        def fresh():
            while self.inbox:
                answer = self.inbox.pop(0)
                stamp = answer.header.stamp
                if stamp.sec + stamp.nanosec / 1e9 > since and answer.line_segments:
                    return answer
            return None

        return self.ros.until(fresh, "fresh line segments")

    def kill_and_restart(self, part):
        """Return the seconds from the restart to new segments. Killing the lidar unplugs it."""
        assert self.parts[part].stop(signal.SIGKILL) == -signal.SIGKILL
        began = time.monotonic()
        self.parts[part] = self._starters[part]()
        self.wait_for_lines()
        return time.monotonic() - began
