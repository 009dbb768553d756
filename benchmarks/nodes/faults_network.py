"""The driver and the segmentation node on two hosts, with the cable between them pulled.

The hosts are network namespaces that are joined to each other and to nothing else. This needs
root, iproute2 and Fast DDS.
"""

import os
import shutil
import subprocess
import sys
import time

from testbed.ros.chain import DRIVER, EMULATOR, USES_FAST_DDS
from testbed.ros.feed import SEGMENTATION
from testbed.ros.harness import Graph

ADDRESSES = ("10.211.0.1", "10.211.0.2")
CUTS = (3, 3, 30)  # s; after 20 s, Fast DDS forgets the other host altogether

# UDP only, as shared memory would go round the cable, and no multicast.
LOCATOR = "<locator><udpv4><address>{}</address></udpv4></locator>"
PROFILE = f"""<profiles xmlns="http://www.eprosima.com">
<transport_descriptors><transport_descriptor>
  <transport_id>udp</transport_id><type>UDPv4</type>
</transport_descriptor></transport_descriptors>
<participant profile_name="cable" is_default_profile="true"><rtps>
  <userTransports><transport_id>udp</transport_id></userTransports>
  <useBuiltinTransports>false</useBuiltinTransports>
  <builtin>
    <metatrafficUnicastLocatorList><locator/></metatrafficUnicastLocatorList>
    <initialPeersList>{"".join(map(LOCATOR.format, ADDRESSES))}</initialPeersList>
  </builtin>
</rtps></participant></profiles>
"""
LISTENER = """
import rclpy
from angular_segmentation_msgs.msg import LineSegmentList
rclpy.init()
node = rclpy.create_node("listener")
node.create_subscription(
    LineSegmentList, "line_segments", lambda m: m.line_segments and print("<segments>"), 10
)
rclpy.spin(node)
"""


def ip(*arguments: str) -> None:
    subprocess.run(["ip", *arguments], check=True)


def has_carrier(host: str) -> bool:
    state = ["ip", "netns", "exec", host, "cat", "/sys/class/net/cable/operstate"]
    return subprocess.check_output(state).strip() == b"up"


def make_hosts(ros: Graph) -> list[str]:
    hosts = [f"segmentation{os.getpid()}{letter}" for letter in "ab"]
    for host in hosts:
        ip("netns", "add", host)
        ros.callback(ip, "netns", "delete", host)
    ip("-n", hosts[0], "link", "add", "cable", "type", "veth", "peer", "cable", "netns", hosts[1])
    for host, address in zip(hosts, ADDRESSES, strict=True):
        ip("-n", host, "address", "add", f"{address}/30", "dev", "cable")
        for device in ("lo", "cable"):
            ip("-n", host, "link", "set", device, "up")
    # The carrier takes a second, and Fast DDS uses only the interfaces that are up when it starts.
    ros.until(lambda: all(map(has_carrier, hosts)), "the cable's carrier")
    return hosts


def cut_links() -> bool:
    if os.geteuid() or not shutil.which("ip") or not USES_FAST_DDS:
        print("Two hosts: NOT RUN, as it needs root, iproute2 and Fast DDS")
        return False
    with Graph() as ros:
        robot, laptop = make_hosts(ros)
        profile, port = ros.folder / "dds.xml", ros.folder / "lidar"
        profile.write_text(PROFILE)
        env = {
            "FASTRTPS_DEFAULT_PROFILES_FILE": str(profile),
            "FASTDDS_DEFAULT_PROFILES_FILE": str(profile),
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
            "ROS_LOCALHOST_ONLY": "0",
        }

        def python_on(host: str, *arguments: str):
            return ros.run("ip", "netns", "exec", host, sys.executable, *arguments, env=env)

        ros.run(*EMULATOR, "--port", port)
        python_on(robot, "-m", DRIVER[0], "--ros-args", "-p", f"serial_port:={port}")
        python_on(laptop, "-m", SEGMENTATION[0])
        listener = python_on(laptop, "-c", LISTENER)

        def received() -> int:
            return listener.log.count("<segments>")

        ros.until(received, "segments across the cable")
        for seconds in CUTS:
            ip("-n", robot, "link", "set", "cable", "down")
            time.sleep(1)  # For what was under way.
            before = received()
            time.sleep(seconds - 1)
            if received() != before:
                print("Two hosts: scans went round the cable, so cutting it shows nothing")
                return False
            ip("-n", robot, "link", "set", "cable", "up")
            began = time.monotonic()
            ros.until(lambda n=before: received() > n, "segments after the cut")
            delay = time.monotonic() - began
            print(f"Link cut for {seconds} s: segments {delay:.1f} s after its return")
            ros.until(lambda n=before: received() > n + 10, "segments to keep coming")
        return all(each.popen.poll() is None for each in ros.processes)
