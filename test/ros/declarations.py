"""Keeps parameter files and the docs' parameter tables in step with the declarations.

Both are generated. To write them again, run the tests with UPDATE_PARAMETERS=1.
"""

import os
import re
import textwrap
from pathlib import Path

import yaml

from angular_segmentation.node_settings import LifecycleSettings
from angular_segmentation.parameters import describe

ROOT = Path(__file__).parents[2]
HEADING = "| Parameter | Default | Allowed | Meaning |\n|---|---|---|---|\n"
TABLE = re.compile(re.escape(HEADING) + r"(?:\|.*\n)*")


def check_config(path, *classes):
    """Assert that the file at `path` sets each parameter to its default, in any namespace."""
    text = "# Every parameter, at its default. /** matches any node name and namespace.\n"
    text += "/**:\n  ros__parameters:\n"
    for each in _settings(classes):
        limits = f" Allowed: {_allowed(each)}." if each.type is not bool and _allowed(each) else ""
        comment = textwrap.wrap(f"{each.help.rstrip('.')}.{limits}", 94)
        text += "".join(f"    # {line}\n" for line in comment)
        text += f"    {each.name}: {_yaml(each.default)}\n"
    _check(ROOT / path, text)


def check_table(path, *classes):
    """Assert that the table under HEADING, on the page at `path`, describes each parameter."""
    rows = [
        f"| `{each.name}` | `{_yaml(each.default)}` | {_allowed(each, '`')} | {each.help} |\n"
        for each in _settings(classes)
    ]
    page, tables = TABLE.subn(lambda _: HEADING + "".join(rows), (ROOT / path).read_text("utf-8"))
    assert tables == 1, f"{path} needs one table that starts with\n{HEADING}"
    _check(ROOT / path, page)


def _settings(classes):
    return [each for cls in (*classes, LifecycleSettings) for each in describe(cls)]


def _yaml(value):
    value = list(value) if isinstance(value, tuple) else value
    return yaml.safe_dump([value], default_flow_style=True, width=1000).strip()[1:-1]


def _allowed(each, quote=""):
    choices = (True, False) if each.type is bool else each.choices
    if choices:
        return ", ".join(f"{quote}{_yaml(choice)}{quote}" for choice in choices)
    low, high = (None if bound is None else f"{bound:.7g}" for bound in (each.low, each.high))
    if low and high:
        return f"{low} to {high} {each.unit}".strip()
    limit = f"at least {low}" if low else f"at most {high}" if high else ""
    return f"{limit} {each.unit}".strip()


def _check(path, expected):
    if os.environ.get("UPDATE_PARAMETERS"):
        path.write_text(expected, "utf-8")
    assert path.read_text("utf-8") == expected, f"{path} is stale: run with UPDATE_PARAMETERS=1"
