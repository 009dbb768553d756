"""From the bytes of a message to its fields, through rosbags."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from ..recording import DamageError
from ..streams import ZSTD_MAGIC
from .records import Message, Topic, decompress

LASER_SCAN = "sensor_msgs/msg/LaserScan"
ECHOES = "sensor_msgs/msg/MultiEchoLaserScan"
CLOUD = "sensor_msgs/msg/PointCloud2"
ODOMETRY = "nav_msgs/msg/Odometry"
TRANSFORMS = "tf2_msgs/msg/TFMessage"
SENSORS = (LASER_SCAN, ECHOES, CLOUD)  # in order of preference
STORES = {"cdr": Stores.ROS2_HUMBLE, "ros1": Stores.ROS1_NOETIC}
UNNAMED = "unnamed_"
ALIASES = {"tf/msg/tfMessage": TRANSFORMS}  # the same fields under the name from before tf2


def ros2_name(kind: str) -> str:
    return kind.replace("/", "/msg/") if kind.count("/") == 1 else kind


def has_type(topic: Topic, kind: str) -> bool:
    return ALIASES.get(topic.type, topic.type) == kind and topic.encoding in STORES


def decode(message: Message) -> Any:
    """Raises DamageError if the bytes are no message of the topic's type."""
    (_, kind, encoding), _, data = message
    kind, store = ALIASES.get(kind, kind), _store(encoding)
    try:
        if encoding == "ros1":
            return store.deserialize_ros1(data, kind)
        # Only metadata.yaml says that messages are compressed, and it may be gone.
        data = decompress(data, "zstd") if data[:4] == ZSTD_MAGIC else data
        return store.deserialize_cdr(data, kind)
    except Exception as error:  # the generated code lets through whatever it meets
        raise DamageError(str(error)) from None


def unnamed_topic(number: int, data: bytes, encodings: tuple[str, ...] = ("cdr", "ros1")) -> Topic:
    """A topic whose declaration was lost, with the type that one of its messages fits."""
    name = f"{UNNAMED}{number}"
    for topic in (Topic(name, kind, encoding) for kind in SENSORS for encoding in encodings):
        with suppress(DamageError):
            decode(Message(topic, 0, data))
            return topic
    return Topic(name, "unknown", "")


def is_unnamed(topic: Topic) -> bool:
    return topic.name.startswith(UNNAMED)


@cache
def _store(encoding: str) -> Typestore:
    store = get_typestore(STORES[encoding])
    if TRANSFORMS not in store.types:
        store.register(
            get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TRANSFORMS)
        )
    return store
