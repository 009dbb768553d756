"""MCAP files of ROS 2 or ROS 1 messages, through the format's own library."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from mcap.reader import SeekingReader
from mcap.summary import Summary

from ..recording import DamageError
from .mcap_chunks import Channels, read_chunk
from .records import GuardedFile, Message, Note, Topic, Wanted, ignore
from .rescue import mcap as rescue
from .rescue.mcap import MAGIC

__all__ = ["FORM", "MAGIC", "messages", "topics"]

FORM = "MCAP"


def topics(path: Path) -> Counter[Topic]:
    """The number of messages on each topic."""
    with GuardedFile(path) as file:
        summary, channels, _ = _summary(file)
        return _counts(summary, channels) or Counter(
            message.topic for message in rescue.messages(file, channels, None, ignore, set())
        )


def messages(path: Path, wanted: Wanted, note: Note) -> Iterator[Message]:
    """Chunk by chunk, in order of time."""
    done: set[int] = set()
    with GuardedFile(path) as file:
        summary, channels, fault = _summary(file)
        counts = _counts(summary, channels)
        missing = sum(n for topic, n in counts.items() if wanted is None or topic in wanted)
        if counts:
            try:
                for message in _indexed(file, summary, channels, wanted, done):
                    missing -= 1
                    yield message
                if not missing:
                    return
            except DamageError:
                fault = "the index does not match the chunks"

        is_explained = False  # the rescue meets the same damage, and can say more of it

        def explain(cause: str) -> None:
            nonlocal is_explained
            is_explained = True
            note(cause)

        for message in rescue.messages(file, channels, wanted, explain, done):
            missing -= 1
            yield message
    if (fault or missing > 0) and not is_explained:
        note(fault or f"{missing:,} of the messages that the index counts are missing")


def _summary(file: GuardedFile) -> tuple[Summary, Channels, str]:
    """The summary, each part of which is optional, its topics, and what is wrong with it."""
    try:
        summary, fault = SeekingReader(file).get_summary() or Summary(), ""
    except Exception:  # a damaged one can raise anything
        summary, fault = Summary(), "the index is damaged"
    channels = Channels()
    for record in (*summary.schemas.values(), *summary.channels.values()):
        channels.declare(record)
    return summary, channels, fault


def _counts(summary: Summary, channels: Channels) -> Counter[Topic]:
    """Empty unless the summary has them all."""
    by_channel = summary.statistics.channel_message_counts if summary.statistics else {}
    counts: Counter[Topic] = Counter()
    if by_channel.keys() <= channels.topics.keys():
        for channel, count in by_channel.items():
            counts[channels.topics[channel]] += count
    return +counts


def _indexed(
    file: GuardedFile, summary: Summary, channels: Channels, wanted: Wanted, done: set[int]
) -> Iterator[Message]:
    ids = {i for i, topic in channels.topics.items() if wanted is None or topic in wanted}
    for index in sorted(summary.chunk_indexes, key=lambda index: index.message_start_time):
        start = index.chunk_start_offset
        if index.message_index_offsets and ids.isdisjoint(index.message_index_offsets):
            continue
        chunk, end = read_chunk(file, start)
        listed = index.message_start_time, index.message_end_time, start + index.chunk_length
        if (chunk.message_start_time, chunk.message_end_time, end) != listed or start in done:
            raise DamageError("the chunk is not the one in the index")
        found = sorted(channels.in_chunk(chunk, wanted), key=lambda message: message.received)
        done.add(start)
        yield from found
