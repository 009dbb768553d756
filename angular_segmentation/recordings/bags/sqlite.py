"""The sqlite3 files of ROS 2 bags, through SQLite."""

from __future__ import annotations

import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from ..recording import DamageError
from .records import TRUNCATED, Message, Note, Topic, Wanted
from .rescue import sqlite as rescue

FORM = "sqlite3"
MAGIC = b"SQLite format 3\x00"


def topics(path: Path) -> Counter[Topic]:
    """The number of messages on each topic."""
    with suppress(DamageError), _opened(path) as (database, declared):
        counts: Counter[Topic] = Counter()
        for number, count in _counts(database, declared).items():
            counts[declared[number]] += count
        return counts
    return Counter(message.topic for message in rescue.messages(path))


def messages(path: Path, wanted: Wanted, note: Note) -> Iterator[Message]:
    """In order of time, as far as SQLite gets."""
    last, at_last = -(1 << 64), 0  # the time of the last message, and how many had it
    try:
        for message in _indexed(path, wanted):
            last, at_last = message.received, 1 + at_last * (message.received == last)
            yield message
        return
    except DamageError as error:
        fault = str(error)
    for message in rescue.messages(path):
        if (wanted is None or message.topic in wanted) and message.received >= last:
            if message.received == last and at_last:
                at_last -= 1
            else:
                yield message
    note(fault)


def _indexed(path: Path, wanted: Wanted) -> Iterator[Message]:
    with _opened(path) as (database, declared):
        ids = [number for number, topic in declared.items() if wanted is None or topic in wanted]
        counts = _counts(database, declared)
        missing = sum(counts.get(number, 0) for number in ids)
        chosen = ", ".join(str(int(number)) for number in ids)
        query = f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({chosen})"
        for number, received, data in database.execute(f"{query} ORDER BY timestamp"):
            if not (isinstance(received, int) and isinstance(data, bytes) and missing):
                raise DamageError("a page is damaged: a row is malformed")
            missing -= 1
            yield Message(declared[number], received, data)
        if missing:
            raise DamageError(f"a page is damaged: {missing:,} messages are not in the index")


@contextmanager
def _opened(path: Path) -> Iterator[tuple[sqlite3.Connection, dict[int, Topic]]]:
    """The database and its topics by number. What goes wrong with it is a DamageError."""
    if not rescue.is_whole(path):  # SQLite would read the missing part of a last page as zeros
        raise DamageError(TRUNCATED)
    address = f"{path.resolve().as_uri()}?mode=ro&immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True, check_same_thread=False)) as database:
            # A view of the same name could run for ever.
            tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            if not {("topics",), ("messages",)} <= set(tables):
                raise DamageError("the database lacks the tables of a bag")
            rows = database.execute("SELECT id, name, type, serialization_format FROM topics")
            yield database, {number: Topic(*map(str, texts)) for number, *texts in rows}
    except (sqlite3.Error, UnicodeDecodeError, MemoryError) as error:
        raise DamageError(f"a page is damaged: {error}") from None


def _counts(database: sqlite3.Connection, declared: dict[int, Topic]) -> dict[int, int]:
    """By topic number. A page can lose rows and stay well-formed, but the index still has them."""
    # Counted here, since GROUP BY would sort every row.
    counts = Counter(number for (number,) in database.execute("SELECT topic_id FROM messages"))
    [(indexed,)] = database.execute("SELECT count(timestamp) FROM messages")
    if counts.total() != indexed or not counts.keys() <= declared.keys():
        raise DamageError("a page is damaged: the messages do not match their index and topics")
    return counts
