"""The scans, echoes or clouds on one topic of a bag."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...clouds import CloudSettings
from ..recording import (
    DamageError,
    Recorded,
    Recording,
    RecordingError,
    TopicChoiceError,
    TopicCount,
)
from . import ros1
from .decoding import CLOUD, ECHOES, LASER_SCAN, SENSORS, decode, has_type, is_unnamed
from .files import storage_files
from .motion import Motion
from .records import Message, Note, Topic, ignore
from .sensors import to_recorded
from .unpacking import Progress, Unpacked

LONGEST_FAULT = 200
NOUNS = {LASER_SCAN: "scans", ECHOES: "scans of echoes", CLOUD: "clouds"}


class BagRecording(Recording):
    """A ROS 2 bag folder, one of its storage files, or a ROS 1 bag.

    With `odometry`, each scan has the velocity that the bag gives for it. `on_unpack` is told
    what share of the files has been unpacked, while that holds up the opening.
    """

    def __init__(
        self,
        path: Path,
        topic: str | None = None,
        *,
        cloud: CloudSettings | None = None,
        odometry: bool = False,
        on_unpack: Progress | None = None,
    ) -> None:
        super().__init__(path)
        self._cloud, self._with_odometry = cloud, odometry
        self._files = storage_files(path) if path.is_dir() else [path]
        self._current: Unpacked | None = None
        self._lost_names: dict[Path, dict[Topic, Topic]] = {}
        self._counts = self._survey(on_unpack or (lambda share: None))
        self.topics = [
            TopicCount(t.name, t.type, count) for t, count in sorted(self._counts.items())
        ]
        self._topic = self._choose(topic)
        self.topic = self._topic.name

    def _survey(self, on_unpack: Progress) -> Counter[Topic]:
        parts: dict[Path, Counter[Topic]] = {}
        # Backwards, so that the file that is read first is left unpacked.
        for done, file in enumerate(reversed(self._files)):

            def on_progress(share: float, done: int = done) -> None:
                on_unpack((done + share) / len(self._files))

            with suppress(DamageError):
                plain = self._unpacked(file, on_progress)
                parts[file] = plain.format.topics(plain.path)
                self.form = plain.format.FORM
        counts: Counter[Topic] = Counter()
        everything = {topic for part in parts.values() for topic in part}
        for file, part in parts.items():
            self._lost_names[file] = names = _lost_names(set(part), everything)
            # Adding drops the topics that have no message.
            counts += Counter({names.get(topic, topic): count for topic, count in part.items()})
        if self.form != ros1.FORM:
            version = 1 if any(topic.encoding == "ros1" for topic in counts) else 2
            self.form = f"ROS {version} bag ({self.form})"
        return counts

    def _unpacked(self, file: Path, on_progress: Progress = lambda share: None) -> Unpacked:
        """Only one file is kept unpacked, since a bag may fill the disk."""
        if self._current is None or self._current.original != file:
            self._current = None
            self._current = Unpacked(file, on_progress)
        return self._current

    def _choose(self, wanted: str | None) -> Topic:
        counts = self._counts
        by_type = [sorted(topic for topic in counts if has_type(topic, kind)) for kind in SENSORS]
        sensors = [topic for topics in by_type for topic in topics]
        if not sensors:
            raise self._lack_of_scans()
        if wanted is None:
            matches = next(filter(None, by_type))
            matches = [topic for topic in matches if not is_unnamed(topic)] or matches
        else:
            matches = [topic for topic in sensors if topic.name == wanted]
            matches = matches or [t for t in sensors if t.name.strip("/") == wanted.strip("/")]
        if len({topic.name for topic in matches}) == 1:
            return matches[0]
        choices = ", ".join(f"{t.name} ({counts[t]} {NOUNS[t.type]})" for t in sensors)
        advice = f"Choose with --topic: {choices}"
        if wanted is not None:
            raise RecordingError(f"{self.path} has no LaserScan messages on {wanted}. {advice}")
        kind, names = matches[0].type.rpartition("/")[2], [topic.name for topic in sensors]
        raise TopicChoiceError(f"{self.path} has several {kind} topics. {advice}", names)

    def _lack_of_scans(self) -> RecordingError:
        # A recording that was cut off may have lost its scans, which is the better answer.
        for _ in self._messages(set()):
            pass
        if self.damage:
            return RecordingError(f"{self.damage}; no whole scan is left")
        others = ", ".join(f"{topic.name} ({topic.type})" for topic in self.topics) or "none"
        return RecordingError(
            f"{self.path} has no LaserScan, MultiEchoLaserScan or PointCloud2 messages. "
            f"Its topics: {others}"
        )

    def _read(self) -> Iterator[Recorded]:
        motion = Motion(self._counts, self._topic) if self._with_odometry else None
        for number, message in enumerate(self._messages({self._topic}, motion), 1):
            self.progress = min(number / self._counts[self._topic], 1.0)
            try:
                scan = to_recorded(decode(message), message.received, self._cloud)
            except ValueError as error:
                fault = "is damaged" if isinstance(error, DamageError) else f"was skipped: {error}"
                self._note_fault(f"message {number} on {self.topic} {fault}")
                continue
            if motion:
                scan = replace(scan, velocity=motion.velocity(scan, message.received))
            yield scan
        if any(map(is_unnamed, self._counts)) and not self.damage:
            self._note_fault("some messages are on a topic that is not declared")
        if motion and motion.doubt and motion.doubt not in self.doubts:
            self.doubts.append(motion.doubt)

    def _messages(self, wanted: set[Topic], motion: Motion | None = None) -> Iterator[Message]:
        for file in self._files:

            def note(fault: str, file: Path = file) -> None:
                fault = " ".join(fault[:LONGEST_FAULT].split())  # it may quote the file
                self._note_fault(fault if file == self.path else f"{file.name}: {fault}")

            try:
                yield from self._in_file(file, wanted, note, motion)
            except DamageError as error:
                note(str(error))

    def _in_file(
        self, file: Path, wanted: set[Topic], note: Note, motion: Motion | None
    ) -> Iterator[Message]:
        plain, names = self._unpacked(file), self._lost_names.get(file, {})
        wanted = wanted | {lost for lost, topic in names.items() if topic in wanted}
        if motion:
            # A reader of its own, since converted bags may hold one topic after the other.
            motion.follow(lambda topics: plain.format.messages(plain.path, topics, ignore))
        # Damage to the compression is the cause of whatever the reader finds.
        yield from plain.format.messages(plain.path, wanted, ignore if plain.damage else note)
        if plain.damage:
            note(plain.damage)


def _lost_names(part: set[Topic], everything: set[Topic]) -> dict[Topic, Topic]:
    """The topics whose declaration one file has lost, where the others leave no doubt."""
    names = {}
    for lost in (topic for topic in part if is_unnamed(topic)):
        named = [t for t in everything if t[1:] == lost[1:] and not is_unnamed(t)]
        if len(named) == 1 and sum(topic[1:] == lost[1:] for topic in part) == 1:
            names[lost] = named[0]
    return names
