"""What users depend on, described as plain data, and how one description breaks another.

A release stores these descriptions in test/release/. Later commits may add to them, and no more.
"""

import ast
import dataclasses
import inspect
import math
import re
from pathlib import Path

import numpy as np


def breaks(released, now, where=""):
    """What `now` lacks or has changed. A dictionary may gain keys, and a list items at its end."""
    key = where.rpartition("/")[2]
    if isinstance(released, dict) and isinstance(now, dict) and key != "required":
        found = [f"{where}/{name} is gone" for name in released if name not in now]
        for name in released.keys() & now.keys():
            found += breaks(released[name], now[name], f"{where}/{name}")
        return found
    if key == "low":
        kept = now <= released
    elif key == "high":
        kept = now >= released
    elif key == "choices":
        kept = set(now) >= set(released)
    elif key == "required":
        kept = set(now) <= set(released)
    elif isinstance(released, list) and isinstance(now, list):
        kept = now[: len(released)] == released
    else:
        kept = now == released
    return [] if kept else [f"{where} was {released!r}, and is {now!r}"]


def call(function):
    """How a function or a class may be called."""
    each = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    named = [p for p in each if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "positional": [p.name for p in named if p.kind != p.KEYWORD_ONLY],
        "keywords": {
            p.name: None if p.default is p.empty else repr(p.default)
            for p in named
            if p.kind != p.POSITIONAL_ONLY
        },
        "required": [p.name for p in named if p.default is p.empty],
    }


def library(package, names):
    """Those of the names that are public, with their arguments, methods and properties."""
    described = {}
    for name in sorted({*names} & {*package.__all__}):
        thing = getattr(package, name)
        described[name] = {"()": call(thing)}
        for member, found in inspect.getmembers(thing) if inspect.isclass(thing) else ():
            if isinstance(found, property):
                described[name][member] = "property"
            elif inspect.isroutine(found) and (member == "__len__" or member[0] != "_"):
                described[name][member] = call(found)
    return described


def result(found):
    """The type of each field of a result, and the shape of its rows."""
    if dataclasses.is_dataclass(found):
        return {each.name: result(getattr(found, each.name)) for each in dataclasses.fields(found)}
    array = np.asarray(found)
    return f"{array.dtype}{['N', *array.shape[1:]] if array.ndim else ''}".replace("'", "")


def messages(folder):
    """Each message's fields as one text, because even a new field breaks recorded bags."""
    described = {}
    for file in sorted(Path(folder).glob("*.msg")):
        lines = (line.partition("#")[0].split() for line in file.read_text().splitlines())
        described[file.stem] = "; ".join(" ".join(words) for words in lines if words)
    return described


def flags(usage):
    """The options in a program's --help, with their choices."""
    described = {}
    for flag, choices in re.findall(r"(?<![\w-])(--?[a-z][\w-]*)(?: \{(.*?)\})?", usage):
        known = described.setdefault(flag, {})
        if choices:
            known["choices"] = choices.split(",")
    return described


def launch_arguments(source):
    """The arguments that a launch file's source declares itself. It needs no launch to be read."""
    calls = (each for each in ast.walk(ast.parse(source)) if isinstance(each, ast.Call))
    declared = (each.args for each in calls if getattr(each.func, "id", "") == "argument")
    return {name.value: getattr(default, "value", "computed") for name, default, *_ in declared}


def topics(probe, name):
    """The endpoints of a running node in the root namespace, with the QoS that matching needs."""
    described = {"publishes": {}, "subscribes": {}}
    for topic, _ in probe.get_topic_names_and_types():
        for role, endpoints in (
            ("publishes", probe.get_publishers_info_by_topic(topic)),
            ("subscribes", probe.get_subscriptions_info_by_topic(topic)),
        ):
            for each in endpoints:
                if each.node_name == name and topic not in ("/rosout", "/parameter_events"):
                    reliability = each.qos_profile.reliability.name
                    described[role][topic[1:]] = f"{each.topic_type} {reliability}"
    return described


def parameter(descriptor, value):
    """What a running node says of a parameter."""
    limits = [*descriptor.integer_range, *descriptor.floating_point_range]
    described = {"default": repr(value)}
    if not descriptor.read_only:
        described["settable"] = True
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        described["low"] = limits[0].from_value if limits else -math.inf
        described["high"] = limits[0].to_value if limits else math.inf
    if descriptor.additional_constraints.startswith("One of: "):
        described["choices"] = descriptor.additional_constraints[8:].split(", ")
    return described


def parameters(process, names):
    """Those of the names that a running node has."""
    descriptors = process.call("describe_parameters", names=list(names)).descriptors
    return {each.name: parameter(each, process.get(each.name)) for each in descriptors}
