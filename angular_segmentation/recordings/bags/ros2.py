"""One storage file of a ROS 2 bag: through rosbags, or salvaged if rosbags cannot read it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from types import ModuleType

from rosbags.rosbag2 import Reader

from ..recording import DamageError
from ..streams import head
from . import mcap, sqlite
from .records import Message, Topic, count_topics


def topics(path: Path) -> Counter[Topic]:
    """The number of messages on each topic."""
    reader = _open(path)
    if reader is None:
        return count_topics(_storage(path).salvage(path))
    counts: Counter[Topic] = Counter()
    with closing(reader):
        for connection in reader.connections:
            counts[Topic(connection.topic, connection.msgtype)] += connection.msgcount
    return counts


def messages(path: Path, topic: Topic) -> Iterator[Message]:
    if reader := _open(path):
        with closing(reader):
            connections = [c for c in reader.connections if (c.topic, c.msgtype) == topic]
            if not connections:  # which to rosbags would mean all of them
                return
            count, expected = 0, sum(connection.msgcount for connection in connections)
            try:
                for _, received, data in reader.messages(connections):
                    count += 1
                    yield Message(topic, received, data)
            except Exception as error:  # it passes on those of each database and decompressor
                raise DamageError(f"the data is damaged: {error}") from None
        if count >= expected:
            return
        if count:
            raise DamageError(f"only {count} of {expected} messages are in the index")
        # rosbags finds nothing in an MCAP file that was recorded with noMessageIndex.
    yield from (message for message in _storage(path).salvage(path) if message.topic == topic)


def _storage(path: Path) -> ModuleType:
    return mcap if head(path).startswith(mcap.MAGIC) else sqlite


def _open(path: Path) -> Reader | None:
    # SQLite itself would read the missing part of a last page as zeros.
    if _storage(path).is_whole(path):
        with suppress(Exception):  # a damaged index can raise anything
            reader = Reader(path)
            reader.open()
            if any(connection.msgcount for connection in reader.connections):
                return reader
            reader.close()  # MCAP's summary need not list the topics
    return None
