"""The node's parameters, from its YAML file and from overrides."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import yaml

from ..drawing.markers import MarkerSettings
from ..node_settings import SEGMENTATION_SETTINGS, LifecycleSettings
from ..parameters import Parameters, Settings, describe
from ..recordings.text import decode
from .arguments import NODE_NAME

DECLARED = {
    s.name: s for group in (*SEGMENTATION_SETTINGS, LifecycleSettings) for s in describe(group)
}
# What ROS itself declares for every node.
BUILT_IN = ("use_sim_time", "qos_overrides", "start_type_description_service", "diagnostic_updater")
SECTION_KEY = "ros__parameters"
BOOLEANS = dict.fromkeys(("true", "yes", "y", "on"), True) | dict.fromkeys(
    ("false", "no", "n", "off"), False
)

S = TypeVar("S", bound=Settings)


class Entry(NamedTuple):
    place: str  # for messages
    name: str
    text: str | None  # None for a list or a mapping


def load_settings(
    file: Path | None, node: str | None, overrides: Sequence[str]
) -> tuple[Parameters, MarkerSettings]:
    """Later values win: the file from top to bottom, as in ROS, and then the overrides."""
    entries = _read_file(file, node) if file else []
    for override in overrides:
        match = re.fullmatch(r"(.*?):?=(.*)", override)
        if not match:
            raise ValueError(f"--param {override}: write it as NAME:=VALUE")
        entries.append(Entry("--param", match[1].strip(), match[2].strip()))
    values = {entry.name: _value(entry) for entry in entries if not _is_built_in(entry)}
    return _build(Parameters, values), _build(MarkerSettings, values)


def _build(group: type[S], values: dict[str, Any]) -> S:
    return group(**{s.name: values[s.name] for s in describe(group) if s.name in values})


def _is_built_in(entry: Entry) -> bool:
    return entry.name.partition(".")[0] in BUILT_IN


def _likeliest(name: str, cutoff: float) -> list[str]:
    return difflib.get_close_matches(name.lower(), [*DECLARED, *BUILT_IN], 1, cutoff)


def _value(entry: Entry) -> Any:
    if entry.name not in DECLARED:
        close = _likeliest(entry.name, 0.6)
        advice = f"Did you mean {close[0]}?" if close else f"There are: {', '.join(DECLARED)}"
        raise ValueError(f"{entry.place}: unknown parameter {entry.name!r}. {advice}")
    if entry.text is None:
        raise ValueError(f"{entry.place}: {entry.name} must be a single value")
    # By the declared type, since YAML 1.1 takes 1e-3 for text, and ROS does not.
    declared = DECLARED[entry.name]
    value: object = entry.text
    if declared.type is bool:
        value = BOOLEANS.get(entry.text.lower(), value)
    elif declared.type is not str:
        with suppress(ValueError):
            value = float(entry.text)
    try:
        return declared.check(value)
    except ValueError as error:
        raise ValueError(f"{entry.place}: {error}") from None


def _read_file(file: Path, node: str | None) -> list[Entry]:
    sections: dict[str, list[Entry]] = {}
    try:
        for name, entries in _sections(file):
            sections.setdefault(name, []).extend(entries)
    except yaml.MarkedYAMLError as error:
        line = f" line {error.problem_mark.line + 1}:" if error.problem_mark else ""
        raise ValueError(f"{file}:{line} not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError):
        raise ValueError(f"{file} is not a YAML parameter file") from None
    if not sections:
        raise ValueError(f"{file} has no `{SECTION_KEY}:` section")

    names = list(sections)
    full_name = _full_name(file, names, node)
    ours = [(name, entries) for name, entries in sections.items() if _matches(name, full_name)]
    is_shared = len(ours) < len(sections)
    chosen = [
        entry
        for name, entries in ours
        for entry in entries
        # What every node of a shared file gets may be meant for another, unless it is a near miss.
        if not (is_shared and name.endswith("*")) or _likeliest(entry.name, 0.8)
    ]
    is_named = any(not name.endswith("*") for name, _ in ours)
    if is_shared and not is_named and all(map(_is_built_in, chosen)):
        raise ValueError(
            f"{file} has no parameters for {full_name}. Choose with --node: {', '.join(names)}"
        )
    return chosen


def _full_name(file: Path, names: list[str], node: str | None) -> str:
    """The node's name with its namespace, which the user may leave to the file."""
    if node and node.startswith("/"):
        return node
    if not node and len(names) == 1:
        return names[0]
    wanted = f"/{node or NODE_NAME}"
    candidates = [name for name in names if name.endswith(wanted) and "*" not in name]
    if len(candidates) > 1:
        raise ValueError(f"{file} has several nodes. Choose with --node: {', '.join(candidates)}")
    return candidates[0] if candidates else wanted


def _matches(pattern: str, full_name: str) -> bool:
    """ROS's wildcards: `*` is one part of a name, and `**` any number of them."""
    parts = (
        {"**": "(/[^/]+)*", "*": "/[^/]+"}.get(p, f"/{re.escape(p)}")
        for p in pattern.split("/")[1:]
    )
    return re.fullmatch("".join(parts), full_name) is not None


def _sections(file: Path) -> Iterator[tuple[str, list[Entry]]]:
    """Yield each node's full name and entries. A name may come twice, which `load` would hide."""

    def walk(tree: yaml.Node, name: str) -> Iterator[tuple[str, list[Entry]]]:
        for key, value in _items(tree):
            place = f"{file}: line {key.start_mark.line + 1}"
            if key.value == SECTION_KEY and name and (_items(value) or not value.value):
                yield name, [entry(*item) for item in _items(value)]
            elif _items(value) and key.value != SECTION_KEY:
                yield from walk(value, f"{name}/{key.value.strip('/')}")
            else:
                raise ValueError(
                    f"{place}: {key.value!r} must be inside a node's `{SECTION_KEY}:`, "
                    f"which goes below the node's name or `/**:`"
                )

    def entry(key: yaml.Node, value: yaml.Node) -> Entry:
        text = value.value if isinstance(value, yaml.ScalarNode) else None
        return Entry(f"{file}: line {key.start_mark.line + 1}", key.value, text)

    for document in yaml.compose_all(decode(file.read_bytes()), yaml.SafeLoader):
        yield from walk(document, "")


def _items(tree: yaml.Node) -> list[tuple[yaml.Node, yaml.Node]]:
    pairs = tree.value if isinstance(tree, yaml.MappingNode) else []
    return [(key, value) for key, value in pairs if isinstance(key, yaml.ScalarNode)]
