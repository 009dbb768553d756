"""The node's parameters, from its YAML file and from overrides."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import yaml

from ..clouds import CloudSettings
from ..drawing.markers import MarkerSettings
from ..node_settings import (
    SEGMENTATION_SETTINGS,
    LifecycleSettings,
    SweepSettings,
    TrackingSettings,
)
from ..outline import DockSettings
from ..parameters import Parameters, Settings, describe
from ..recordings.text import decode
from ..results import Floats
from .arguments import NODE_NAME

GROUPS = (*SEGMENTATION_SETTINGS, DockSettings, LifecycleSettings)
DECLARED = {s.name: s for group in GROUPS for s in describe(group)}
DOCK_NODE = "dock"
# What ROS itself declares for every node.
BUILT_IN = ("use_sim_time", "qos_overrides", "start_type_description_service", "diagnostic_updater")
MAX_NAMES = 10_000
SECTION_KEY = "ros__parameters"
BOOLEANS = dict.fromkeys(("true", "yes", "y", "on"), True) | dict.fromkeys(
    ("false", "no", "n", "off"), False
)

S = TypeVar("S", bound=Settings)


class Entry(NamedTuple):
    place: str  # for messages
    name: str
    text: str | None  # None for a mapping
    is_list: bool = False


class Chosen(NamedTuple):
    """The settings that mean something without a running node."""

    parameters: Parameters
    style: MarkerSettings
    sweep: SweepSettings
    tracking: TrackingSettings
    cloud: CloudSettings


def load_settings(file: Path | None, node: str | None, overrides: Sequence[str]) -> Chosen:
    """Later values win: the file from top to bottom, as in ROS, and then the overrides."""
    entries = _read_file(file, node, NODE_NAME) if file else []
    for override in overrides:
        match = re.fullmatch(r"(.*?):?=(.*)", override)
        if not match:
            raise ValueError(f"--param {override}: write it as NAME:=VALUE")
        entries.append(Entry("--param", match[1].strip(), match[2].strip()))
    values = _values(entries)
    return Chosen(
        _build(Parameters, values),
        _build(MarkerSettings, values),
        _build(SweepSettings, values),
        _build(TrackingSettings, values),
        _build(CloudSettings, values),
    )


def load_outline(text: str) -> Floats:
    """A dock's corners, from their numbers or from the dock node's parameter file."""
    if re.fullmatch(r"[-+\d\s.,;e()\[\]]+", text):
        entries = [Entry("--dock", "outline", text)]
    else:
        entries = _read_file(Path(text), None, DOCK_NODE)
    return _build(DockSettings, _values(entries)).corners()


def _values(entries: list[Entry]) -> dict[str, Any]:
    return {entry.name: _value(entry) for entry in entries if not _is_built_in(entry)}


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
    declared = DECLARED[entry.name]
    if entry.text is None or (entry.is_list and declared.type is not tuple):
        expected = "a list of numbers" if declared.type is tuple else "a single value"
        raise ValueError(f"{entry.place}: {entry.name} must be {expected}")
    # By the declared type, since YAML 1.1 takes 1e-3 for text, and ROS does not.
    value: object = entry.text
    if declared.type is bool:
        value = BOOLEANS.get(entry.text.lower(), value)
    elif declared.type is tuple:
        with suppress(ValueError):
            value = [float(word) for word in re.findall(r"[^\s,;()\[\]]+", entry.text)]
    elif declared.type is not str:
        with suppress(ValueError):
            value = float(entry.text)
    try:
        return declared.check(value)
    except ValueError as error:
        raise ValueError(f"{entry.place}: {error}") from None


def _read_file(file: Path, node: str | None, usual: str) -> list[Entry]:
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
    full_name = _full_name(file, names, node, usual)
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


def _full_name(file: Path, names: list[str], node: str | None, usual: str) -> str:
    """The node's name with its namespace, which the user may leave to the file."""
    if node and node.startswith("/"):
        return node
    if not node and len(names) == 1:
        return names[0]
    wanted = f"/{node or usual}"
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
    visits = count()

    def walk(tree: yaml.Node, name: str) -> Iterator[tuple[str, list[Entry]]]:
        for key, value in _items(tree):
            if next(visits) > MAX_NAMES:
                raise ValueError(f"{file} names more than {MAX_NAMES:,} nodes through its aliases")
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
        is_list = isinstance(value, yaml.SequenceNode)
        if is_list and all(isinstance(item, yaml.ScalarNode) for item in value.value):
            text = ",".join(item.value for item in value.value)
        return Entry(f"{file}: line {key.start_mark.line + 1}", key.value, text, is_list)

    for document in yaml.compose_all(decode(file.read_bytes()), yaml.SafeLoader):
        yield from walk(document, "")


def _items(tree: yaml.Node) -> list[tuple[yaml.Node, yaml.Node]]:
    pairs = tree.value if isinstance(tree, yaml.MappingNode) else []
    return [(key, value) for key, value in pairs if isinstance(key, yaml.ScalarNode)]
