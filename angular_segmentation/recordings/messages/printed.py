"""Fields as Python prints a message or a dictionary, or as `name = value` lines."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..text import chunks, matches
from .base import Message, MessageRecording
from .fields import Fields, put, read_key

# A list that is not closed matches too, or all its numbers would be searched for names.
FIELD = re.compile(
    r"""(?<!\w)(\w{1,40})["']? {,9}[:=] {,9}(?:array\((?:'\w', )?)?"""
    r"""(\[[^\[\]=:]*\]?|\([^()=:]*\)?|"[^"\n]{,200}"|'[^'\n]{,200}'|[-+]?[\d.]+(?:e[-+]?\d+)?|inf)""",
    re.IGNORECASE,
)
IS_PRINTED = re.compile(
    r"""(?<!\w)ranges["']? {,9}[:=] {,9}(array\(('\w', )?)?[\[(]\s*[-\d.inN]""", re.IGNORECASE
)


def is_printed(start: str) -> bool:
    return IS_PRINTED.search(start) is not None


class PrintedRecording(MessageRecording):
    """A message ends where a field comes again."""

    form = "printed scans"

    def _messages(self) -> Iterator[Message]:
        fields: Fields = {}
        number = 1
        for _, match in matches(chunks(self.path, self._set_progress), FIELD):
            name = read_key(match[1])[0] if match else ""
            if match and name in ("ranges", "angles") and match[2][-1] not in "])":
                continue
            # Other messages may lie between the scans, with a header of their own.
            if (not match or name in fields) and ("ranges" in fields or "angle_min" in fields):
                fault = ValueError("it has no ranges" if match else "it is truncated")
                yield f"message {number}", fields if "ranges" in fields else fault
                fields, number = {}, number + 1
            if match:
                put(fields, match[1], match[2])
