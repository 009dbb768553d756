"""YAML, as `rostopic echo` and `ros2 topic echo` print it among a terminal's other lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import yaml

from ...parameters import MAX_BEAMS
from ..text import chunks, matches
from .base import Message, MessageRecording, fits_its_angles
from .fields import MAX_DEPTH, Nest, assemble

LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
RANGES = re.compile(r"""(?<![\w"'#])ranges ?:""", re.IGNORECASE)
IS_ECHO = re.compile(
    r"""(^[ \t-]{,40}|, )ranges:\s{,99}([\[(*&!'"]|- |[-\d.]+,)|^angle_increment:.*\ntime_incr""",
    re.IGNORECASE | re.MULTILINE,
)
# A message that a script prints has no dashes after it, so it ends where its first key comes again.
# Each branch starts with a plain character, which makes the search ten times as quick.
BOUNDARY = re.compile(
    r"---[ \t]*\n|header:[ \t]*\n|H(?i:eader):[ \t]*\n|angle_increment:|A(?i:ngle_increment):"
)
# Prompts, warnings and a logger's lines: whatever starts a line that is neither key nor number.
NOISE = re.compile(
    r"^(?!\w+:\s|inf\b|nan\b)([A-Za-z^$>#`]|\[ ?[A-Z]{4}|\(\w+\) ).*|^(WARNING|ERROR): .*",
    re.MULTILINE,
)


def is_echo(start: str) -> bool:
    return IS_ECHO.search(start) is not None


class EchoRecording(MessageRecording):
    form = "LaserScan messages as YAML"

    def _messages(self) -> Iterator[Message]:
        line, is_first = 1, True
        for text, is_last in self._documents():
            place = f"the message at line {line}"
            line += text.count("\n")
            try:
                if RANGES.search(text):
                    for fields in assemble(_events(_tidy(text))):
                        if is_last and "intensities" not in fields and _is_short(fields):
                            raise ValueError("it is truncated")
                        yield place, fields
                elif "angle_min" in text.lower() or (is_last and not is_first and "stamp:" in text):
                    raise ValueError("it is truncated" if is_last else "it has no ranges")
            except yaml.YAMLError as error:
                cause = getattr(error, "problem", None) or "it has a control character"
                yield place, ValueError("it is truncated" if is_last else f"not YAML: {cause}")
            except ValueError as error:
                yield place, error
            is_first = False

    def _documents(self) -> Iterator[tuple[str, bool]]:
        """Yield the text of each message, and whether the file ends within it."""
        text = ""
        seen: set[str] = set()
        for gap, match in matches(chunks(self.path, self._set_progress), BOUNDARY):
            text += gap
            if match is None:
                yield text, True
            elif match[0].startswith("-"):
                yield text + "---\n", False
                text, seen = "", set()
            else:
                above, newline, prefix = text.rpartition("\n")
                key = match[0].lower().rstrip()
                if key == "header:" and prefix.strip(" -"):  # a logger's
                    prefix = ""
                if key in seen:
                    yield above + newline, False
                    above, newline, seen = "", "", set()
                text = above + newline + prefix + match[0]
                seen.add(key)


def _tidy(text: str) -> str:
    """Without what a terminal or an editor added."""
    return NOISE.sub("", text.removesuffix("---\n").replace("\t", "  ").replace("\xa0", " "))


def _is_short(fields: dict[str, Any]) -> bool:
    return fits_its_angles(fields, len(fields["ranges"])) is False


def _events(text: str) -> Iterator[tuple[str, Any]]:
    """Keys and values. The parser's events build no object, and can be refused as they come."""
    nests: list[tuple[str, list[str] | None]] = []  # the key of each, and a sequence's items
    key = None
    for event in yaml.parse(text, LOADER):
        items = nests[-1][1] if nests else None
        if getattr(event, "anchor", None) or getattr(event, "tag", None):
            raise ValueError("it has a YAML alias or tag, which no echo writes")
        if isinstance(event, yaml.ScalarEvent):
            if items is not None:
                items.append(event.value)
                if len(items) > MAX_BEAMS:
                    raise ValueError(f"it has a list of more than {MAX_BEAMS:,} numbers")
            elif key is None:
                key = event.value
            else:
                yield key, event.value
                key = None
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(nests) >= MAX_DEPTH:
                raise ValueError(f"it is nested more than {MAX_DEPTH} deep")
            if items is not None and nests[-1][0].lower() == "ranges":
                raise ValueError("its ranges are not plain numbers: for echoes, record a bag")
            is_mapping = isinstance(event, yaml.MappingStartEvent)
            if is_mapping:
                yield key or "", Nest.OPEN
            nests.append((key or "", None if is_mapping else []))
            key = None
        elif isinstance(event, yaml.CollectionEndEvent):
            yield nests.pop()[0], Nest.CLOSE if items is None else items
            key = None
