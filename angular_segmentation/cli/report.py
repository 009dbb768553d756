"""What a command has to say when it is done."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Report:
    losses: list[str] = field(default_factory=list)  # what the output lacks
    doubts: list[str] = field(default_factory=list)  # what may be wrong with what it has
    written: str = ""  # what went where


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """Names from a recording may hold line breaks and terminal codes."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
