"""The dock node as a process."""

import itertools
import math

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan
from visualization_msgs.msg import Marker, MarkerArray

from angular_segmentation import DockPose, Scan
from angular_segmentation.ros.dock_node import DOCK_SETTINGS
from angular_segmentation.simulation import Sensor, observe
from angular_segmentation.simulation.drives import SPINS
from testbed.docking_robot import TOLERANCE, drive_in
from testbed.docks import NOTCH, OUTLINES, TRAPEZOID, error, room
from testbed.ros.feed import publish_mounts, to_message, to_odometry

from .declarations import check_config, check_table

NODE = ("angular_segmentation.ros.dock_node", "dock")
POSE = (-0.9, 0.1, 0.2)


def flat(outline):
    return np.ravel(outline).astype(float).tolist()


def look(outline, places=(0.0,), pose=POSE):
    sensor = Sensor(720, 360, 10.0, noise=0.002)
    return observe(room(outline, places=places), sensor, np.random.default_rng(0), pose).scan


class Server:
    """Sends scans, and listens as the docking server does. The markers answer every scan."""

    def __init__(self, ros):
        self.ros, self.stamps = ros, itertools.count(10**9, 10**8)
        self.scans = ros.node.create_publisher(LaserScan, "/scan", 10)
        self.markers = ros.listen(MarkerArray, "/dock_markers")
        self.poses = ros.listen(PoseStamped, "/detected_dock_pose")

    def until_found(self, scan):
        """Repeat a scan until discovery is over, and return the pose."""
        return self.ros.until(lambda: self.ask(scan, timeout=0.5), "a pose")

    def ask(self, scan, stamp=None, timeout=30):
        stamp = next(self.stamps) if stamp is None else stamp
        message = to_message(scan, stamp)
        self.scans.publish(message)

        def drawn():
            return self.markers and self.markers[-1].markers[0].header == message.header

        def told():
            return self.poses and self.poses[-1].header == message.header

        if not self.ros.poll(drawn, timeout):
            assert timeout < 30, "the scan was not answered"
            return None
        if not self.ros.poll(told, timeout if self.markers[-1].markers[0].points else 0):
            return None
        at, turn = self.poses[-1].pose.position, self.poses[-1].pose.orientation
        assert (at.z, turn.x, turn.y, math.hypot(turn.z, turn.w)) == pytest.approx((0, 0, 0, 1))
        return DockPose(at.x, at.y, 2 * math.atan2(turn.z, turn.w))


def test_a_robot_docks_by_the_nodes_poses(ros):
    node, server = ros.start(*NODE, {"outline": flat(TRAPEZOID)}), Server(ros)
    odom = ros.node.create_publisher(Odometry, "/odom", 10)
    publish_mounts(ros, ("base_link", "laser", (0, 0, 0.1), (0, 0, 0, 1)))
    server.until_found(look(TRAPEZOID))

    def detect(step, odometry):
        stamp = round(step.stamp * 1e9)
        if odometry:
            odom.publish(to_odometry(step.odometry, stamp))
        return server.ask(step.scan, stamp)

    rng = np.random.default_rng(3)
    for odometry in (False, True):
        plan, spin = room(TRAPEZOID, rng), SPINS["xv11_5hz"]
        end = drive_in(plan, spin, lambda step, given=odometry: detect(step, given), rng)
        assert np.less(end, TOLERANCE).all()
    assert node.diagnosis()[2]["Velocity"] == "odometry"
    assert node.stop() == 0


def test_from_no_outline_to_a_dock_and_back(ros):
    node, server = ros.start(*NODE, {"scan_timeout": 3600}), Server(ros)
    assert node.diagnosis("outline is not set")[0] == 2
    assert node.state() == "unconfigured"
    assert "an x and a y" in node.set(outline=[0.0, 1.0, 2.0]).reason
    assert node.set(outline=flat(NOTCH)).successful
    assert node.change_state("configure")
    assert node.change_state("activate")

    assert np.less(error(server.until_found(look(NOTCH)), POSE), (0.005, 1)).all()
    dock, heading, others = server.markers[-1].markers
    assert (len(dock.points), heading.action, others.action) == (4, Marker.ADD, Marker.DELETE)
    level, _, values = node.diagnosis("Dock in view")
    assert (level, float(values["Distance (m)"])) == (0, pytest.approx(0.906, abs=0.005))

    told = len(server.poses)
    for scan in (look(NOTCH, places=()), look(TRAPEZOID), Scan([], 0, 0)):
        assert server.ask(scan) is None
    assert node.diagnosis("No dock in view")[0] == 0
    assert len(server.poses) == told

    server.scans.publish(to_message(look(NOTCH), angle_increment=0))
    node.diagnosis("Refusing scans")
    assert "straight line" in node.set(outline=[0.0, 0.0, 0.0, 1.0, 0.0, 2.0]).reason
    assert node.set(outline=flat(TRAPEZOID)).successful
    assert np.less(error(server.ask(look(TRAPEZOID)), POSE), (0.005, 1)).all()

    assert node.change_state("deactivate")
    ros.until(lambda: not any(m.points for m in server.markers[-1].markers), "the markers to go")


def test_a_new_subscriber_gets_the_nearest_dock(ros):
    node, server = ros.start(*NODE, {"outline": flat(TRAPEZOID)}), Server(ros)
    views = [(-1.2, y, 0.0) for y in np.linspace(-0.3, 0.3, 21)]
    scans = [look(TRAPEZOID, (-0.4, 0.4), view) for view in views]
    server.until_found(scans[0])
    for scan, view in zip(scans, views, strict=True):
        assert error(server.ask(scan), view, -0.4)[0] < 0.03
    assert server.markers[-1].markers[2].points

    ros.node.destroy_subscription(server.poses.subscription)
    ros.until(
        lambda: (
            not server.ask(scans[-1], timeout=0.1) and node.diagnosis()[2]["Subscribed"] == "no"
        ),
        "the node to notice",
    )
    server.poses = ros.listen(PoseStamped, "/detected_dock_pose")
    assert error(server.until_found(scans[-1]), views[-1], 0.4)[0] < 0.03


def test_an_asymmetric_dock_and_a_lidar_upside_down(ros):
    outline = OUTLINES["v_and_flat"]
    ros.start(*NODE, {"outline": flat(outline)})
    publish_mounts(ros, ("base_link", "laser", (0, 0, 0.1), (1, 0, 0, 0)))
    scan = look(outline)
    pose = Server(ros).until_found(Scan(scan.ranges, -scan.angle_min, -scan.angle_increment))
    assert np.less(error(DockPose(pose.x, -pose.y, -pose.yaw), POSE), (0.005, 1)).all()


def test_the_file_and_the_docs_list_the_parameters():
    check_config("config/dock.yaml", *DOCK_SETTINGS)
    check_table("docs/docking.md", *DOCK_SETTINGS)
