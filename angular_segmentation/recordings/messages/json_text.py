"""JSON: one message, a list of them or one to a line, in any wrapping such as rosbridge's."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from ..cells import MAX_CELLS
from ..recording import DamageError
from ..text import MAX_LINE, chunks
from .base import Message, MessageRecording
from .fields import MAX_DEPTH, Nest, assemble, read_key

LIST_OF_NUMBERS = re.compile(r'"([^"\n]{1,60})"\s{,99}:\s{,99}\[\s{,99}[-\d"nNI]')
OPENING = re.compile(r'^[ \t\[]{,99}\{\s*"', re.MULTILINE)
DECODER = json.JSONDecoder(parse_float=str, parse_int=str)  # a stamp has more digits than a float
NEXT_MESSAGE = re.compile(r"\n[{\[]")
FILLER = re.compile(r"[\s,:]*")
LOOKAHEAD = 256  # characters


def is_json(start: str) -> bool:
    if not OPENING.search(start[:2000]):
        return False
    keys = {read_key(key)[0] for key in LIST_OF_NUMBERS.findall(start)}
    return "ranges" in keys or '"angle_increment"' in start.lower()


class JsonRecording(MessageRecording):
    form = "scans as JSON"

    def _messages(self) -> Iterator[Message]:
        text, number = _Stream(chunks(self.path, self._set_progress)), 0
        while text.peek():
            if not number and text.peek() not in "[{" and text.skip_line():  # a title
                continue
            if text.peek() in ("`", "#", "/", "^") and not text.skip_line():
                return
            try:
                for fields in assemble(_events(text)):
                    number += 1
                    yield f"message {number}", fields
            except DamageError:
                raise
            except ValueError as error:
                number += 1
                yield f"message {number}", error
                if not text.skip_line():
                    raise DamageError(f"nothing could be read after message {number}") from None


def _events(text: _Stream) -> Iterator[tuple[str, Any]]:
    """The keys and values of one value. `json.load` would hold a whole recording in memory."""
    closers: list[str] = []
    while True:
        key = ""
        if closers and text.peek() == closers[-1]:
            text.take()
            if closers.pop() == "}":
                yield key, Nest.CLOSE
        else:
            if closers and closers[-1] == "}":
                if text.peek() not in ('"', ""):
                    raise ValueError("not JSON: a key is missing")
                key = text.value()
            if len(closers) >= MAX_DEPTH:
                raise DamageError(f"it is nested more than {MAX_DEPTH} deep")
            if text.peek() == "{":
                closers.append("}")
                text.take()
                yield key, Nest.OPEN
            elif text.opens_list_of_containers():
                closers.append("]")
                text.take()
            else:
                yield key, text.value()
        if not closers:
            return


class _Stream:
    """Text with a position, which holds little more than the value that is being read."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces, self._text, self._at = pieces, "", 0

    def peek(self) -> str:
        """The next character that starts or ends a value, or "" at the end."""
        while True:
            filler = FILLER.match(self._text, self._at)
            self._at = filler.end() if filler else self._at
            if len(self._text) - self._at > LOOKAHEAD or not self._read_more():
                return self._text[self._at : self._at + 1]

    def take(self) -> None:
        self._at += 1

    def opens_list_of_containers(self) -> bool:
        ahead = self._text[self._at : self._at + LOOKAHEAD]
        return ahead[:1] == "[" and ahead[1:].lstrip()[:1] in ("[", "{")

    def value(self) -> Any:
        while True:
            try:
                value, self._at = DECODER.raw_decode(self._text, self._at)
                return value
            except RecursionError:
                raise DamageError(f"it is nested more than {MAX_DEPTH} deep") from None
            except json.JSONDecodeError as error:
                is_open = error.msg.startswith("Unterminated")
                if not is_open and error.pos < len(self._text) - len("-Infinity"):
                    raise ValueError(f"not JSON: {error.msg.lower()}") from None
            size = len(self._text) - self._at
            if size > MAX_LINE or self._text.count(",", self._at) > MAX_CELLS:
                raise DamageError("a value is longer than the longest scan")
            if not self._read_more():
                raise DamageError("truncated: the JSON ends too soon")

    def skip_line(self) -> bool:
        """Go on to the next line that starts a message, as in JSON Lines, if there is one."""
        while (found := NEXT_MESSAGE.search(self._text, self._at)) is None:
            self._at = len(self._text) - 1
            if not self._read_more():
                return False
        self._at = found.start() + 1
        return True

    def _read_more(self) -> bool:
        """At least as much again as is held, so that a long value is not parsed over and over."""
        parts = [self._text[self._at :]]
        size = 0
        for piece in self._pieces:
            parts.append(piece)
            size += len(piece)
            if size >= len(parts[0]) and size:
                break
        if size:
            self._text, self._at = "".join(parts), 0
        return size > 0
