"""The emulated lidar, its driver and the segmentation node, as processes to break."""

import os
import signal
import sys
import time

from rclpy.utilities import get_rmw_implementation_identifier
from visualization_msgs.msg import MarkerArray

from angular_segmentation_msgs.msg import LineSegmentList

from ..docks import TRAPEZOID
from .feed import SEGMENTATION

DRIVER = ("angular_segmentation.ros.xv11_node", "xv11")
DOCK = ("angular_segmentation.ros.dock_node", "dock")
EMULATOR = (sys.executable, "-m", "angular_segmentation.xv11.emulator")
PEER = "<locator><udpv4><address>127.0.0.1</address><port>{}</port></udpv4></locator>"
PROFILE = """<profiles xmlns="http://www.eprosima.com">
<participant profile_name="local" is_default_profile="true"><rtps><builtin>
  <metatrafficUnicastLocatorList><locator/></metatrafficUnicastLocatorList>
  <initialPeersList>{}</initialPeersList>
</builtin></rtps></participant></profiles>
"""
USES_FAST_DDS = "fastrtps" in get_rmw_implementation_identifier()


def own_transports(ros):
    """Variables that keep a node's discovery on this machine, but leave its transports to it.

    ROS's own switch for that turns shared memory on, whatever the node asks for.
    """
    if not USES_FAST_DDS:
        return {}
    first = 7410 + 250 * int(os.environ["ROS_DOMAIN_ID"])  # RTPS's ports for discovery
    path = ros.folder / "local.xml"
    if not path.exists():
        path.write_text(PROFILE.format("".join(map(PEER.format, range(first, first + 64, 2)))))
    return {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        "ROS_LOCALHOST_ONLY": "",
        "FASTDDS_DEFAULT_PROFILES_FILE": str(path),
        "FASTRTPS_DEFAULT_PROFILES_FILE": str(path),
    }


class Chain:
    def __init__(self, ros, namespace="robot", plan="room", dock=False):
        self.ros, self.frame_id = ros, f"{namespace}_laser"
        port = str(ros.folder / f"{namespace}_lidar")
        driver = {"serial_port": port, "frame_id": self.frame_id}
        env = own_transports(ros)
        self._starters = {
            "lidar": lambda: ros.run(*EMULATOR, "--port", port, "--plan", plan),
            "driver": lambda: ros.start(*DRIVER, driver, namespace=namespace, env=env),
            "segmentation": lambda: ros.start(*SEGMENTATION, namespace=namespace, env=env),
        }
        self.dock_markers = None
        if dock:
            outline = {"outline": [value for corner in TRAPEZOID for value in map(float, corner)]}
            self._starters["dock"] = lambda: ros.start(*DOCK, outline, namespace=namespace, env=env)
            self.dock_markers = ros.listen(MarkerArray, f"/{namespace}/dock_markers")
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
        """Return the seconds from the restart to new answers. Killing the lidar unplugs it."""
        assert self.parts[part].stop(signal.SIGKILL) == -signal.SIGKILL
        began = time.monotonic()
        self.parts[part] = self._starters[part]()
        self.wait_for_lines()
        if self.dock_markers is not None:  # The dock node answers each scan with markers.
            self.dock_markers.clear()
            self.ros.until(lambda: self.dock_markers, "the dock node's answer")
        return time.monotonic() - began
