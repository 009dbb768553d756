"""Writes bags of any messages, MCAP files through the format's own library."""

from types import SimpleNamespace

import numpy as np
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from rosbags import rosbag1, rosbag2
from rosbags.typesys import get_types_from_msg

from .samples import LASER_SCAN, START, laser_scan, storage_file, typestore

CLOUD, ECHOES = "sensor_msgs/msg/PointCloud2", "sensor_msgs/msg/MultiEchoLaserScan"
ODOMETRY, TRANSFORMS = "nav_msgs/msg/Odometry", "tf2_msgs/msg/TFMessage"
FORMS = ["ros1", "sqlite3", "mcap", "mcap of ros1"]


def write(path, form, records, **options):
    """One file of a form, for records of (topic, type, time received, message or the like)."""
    encoding = "ros1" if "ros1" in form else "cdr"
    store = typestore(encoding)
    if TRANSFORMS not in store.types:
        store.register(
            get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TRANSFORMS)
        )
    serialize = store.serialize_ros1 if encoding == "ros1" else store.serialize_cdr
    records = ((*record[:3], bytes(serialize(record[3], record[1]))) for record in records)
    if "mcap" in form:
        return _write_mcap(path, records, encoding, **options)
    writer = rosbag1.Writer(path) if form == "ros1" else rosbag2.Writer(path, version=9)
    with writer:
        connections = {}
        for topic, kind, received, data in records:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=store)
            writer.write(connections[topic], received, data)
    return path if form == "ros1" else storage_file(path)


def _write_mcap(path, records, encoding, compression="ZSTD", **options):
    with path.open("wb") as file:
        writer, channels = McapWriter(file, compression=CompressionType[compression], **options), {}
        profile = "ros1" if encoding == "ros1" else "ros2"
        writer.start(profile)
        for topic, kind, received, data in records:
            if topic not in channels:
                name = kind.replace("/msg", "") if encoding == "ros1" else kind
                schema = writer.register_schema(name, f"{profile}msg", b"")
                channels[topic] = writer.register_channel(topic, encoding, schema)
            writer.add_message(channels[topic], received, data, received)
        writer.finish()
    return path


def header(stamp, frame_id):
    seconds, nanoseconds = divmod(stamp, 10**9)
    time = SimpleNamespace(sec=seconds, nanosec=nanoseconds)
    return SimpleNamespace(seq=0, stamp=time, frame_id=frame_id)


def scan_records(some, topic="/scan"):
    return [(topic, LASER_SCAN, s.stamp + 7, laser_scan(typestore("ros1"), s)) for s in some]


def cloud_record(cloud, stamp=START, topic="/points"):
    """For a message of testbed.clouds, as is the next."""
    fields = vars(cloud) | {"header": header(stamp, cloud.header.frame_id)}
    return topic, CLOUD, stamp + 7, SimpleNamespace(**fields)


def echoes_record(echoes, stamp=START):
    more = {"header": header(stamp, "laser"), "angle_max": 0.0, "scan_time": 0.1, "intensities": []}
    return "/echoes", ECHOES, stamp + 7, SimpleNamespace(**vars(echoes), **more)


def odometry_record(stamp, speed, yaw_rate, topic="/odom"):
    pose = SimpleNamespace(position=_vector(), orientation=_turn(0.0))
    twist = SimpleNamespace(linear=_vector(speed), angular=_vector(z=yaw_rate))
    message = SimpleNamespace(
        header=header(stamp, "odom"),
        child_frame_id="base_link",
        pose=SimpleNamespace(pose=pose, covariance=np.zeros(36)),
        twist=SimpleNamespace(twist=twist, covariance=np.zeros(36)),
    )
    return topic, ODOMETRY, stamp, message


def transform_record(topic, stamp, parent, child, x, y, yaw):
    pose = SimpleNamespace(translation=_vector(x, y), rotation=_turn(yaw))
    link = SimpleNamespace(header=header(stamp, parent), child_frame_id=child, transform=pose)
    return topic, TRANSFORMS, stamp, SimpleNamespace(transforms=[link])


def _vector(x=0.0, y=0.0, z=0.0):
    return SimpleNamespace(x=x, y=y, z=z)


def _turn(yaw):
    return SimpleNamespace(x=0.0, y=0.0, z=np.sin(yaw / 2), w=np.cos(yaw / 2))
