"""ROS 1 bags (format 2.0), through rosbags."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, cast

from rosbags.rosbag1.reader import ChunkInfo, Header, Reader

from ..recording import DamageError
from .records import GuardedFile, Message, Note, Topic, Wanted, decompress, ignore
from .rescue import ros1 as rescue
from .rescue.ros1 import MAGIC

__all__ = ["FORM", "MAGIC", "messages", "topics"]

FORM = "ROS 1 bag"
EMPTY_SIZE = 8192  # at most, of a bag that is only its header


class _Bag(Reader):
    """Loads the index of one chunk at a time. Reader would hold an entry for every message."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._file = file = GuardedFile(path)
        self.path = cast(Any, SimpleNamespace(open=lambda _: file))
        self._index_end = min(file.size, EMPTY_SIZE)
        self.open()
        if self._index_end != file.size:
            self.close()
            raise DamageError("the index is incomplete")
        self.declared = {c.id: Topic(c.topic, c.msgtype, "ros1") for c in self.connections}

    def read_chunk_info(self) -> ChunkInfo:
        info = super().read_chunk_info()
        self._index_end = self._file.tell()
        return info

    def read_index_data(self, pos: int, indexes: Any) -> None:
        pass

    def chunk_messages(self, info: ChunkInfo, wanted: Wanted) -> list[Message]:
        ids = {i for i in info.connection_counts if wanted is None or self.declared[i] in wanted}
        if not ids:
            return []
        self._file.seek(info.pos)
        header, chunk = Header.read(self._file), self.chunks[info.pos]
        compression, size = header.get_string("compression"), header.get_uint32("size")
        bounded = partial(decompress, compression=compression, size=size)
        self.chunks[info.pos] = chunk._replace(decompressor=bounded)
        self._file.seek(chunk.datapos + chunk.datasize)
        self.indexes = defaultdict(list)
        for _ in info.connection_counts:
            super().read_index_data(info.pos, self.indexes)
        found = list(self.messages([c for c in self.connections if c.id in ids]))
        self.chunks[info.pos] = chunk
        if Counter(c.id for c, _, _ in found) != +Counter(
            {i: info.connection_counts[i] for i in ids}
        ):
            raise DamageError(f"the chunk at byte {info.pos:,} does not match the index")
        return [Message(self.declared[c.id], received, data) for c, received, data in found]


def topics(path: Path) -> Counter[Topic]:
    """The number of messages on each topic."""
    with suppress(Exception), closing(_Bag(path)) as bag:  # a damaged index can raise anything
        counts: Counter[Topic] = Counter()
        for info in bag.chunk_infos:
            for connection, count in info.connection_counts.items():
                counts[bag.declared[connection]] += count
        return counts
    return Counter(message.topic for message in rescue.messages(path, None, ignore, set(), ""))


def messages(path: Path, wanted: Wanted, note: Note) -> Iterator[Message]:
    """Chunk by chunk, in the order they were written."""
    done: set[int] = set()
    try:
        with closing(_Bag(path)) as bag:
            for info in bag.chunk_infos:
                if found := bag.chunk_messages(info, wanted):
                    done.add(info.pos)
                    yield from found
        return
    except Exception as error:
        cause = str(error) or type(error).__name__
    yield from rescue.messages(path, wanted, note, done, cause)
