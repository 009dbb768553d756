"""ROS parameters declared from settings dataclasses, and kept in step with them."""

import difflib
import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar, cast

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from ...parameters import Setting, Settings, describe

S = TypeVar("S", bound=Settings)
_INT64_MAX = 2**63 - 1


class ParameterStore:
    """Declares a parameter for each field of `classes`, and holds the values in force.

    A change is all or nothing. `on_change` gets the names that changed, with the new values already
    in force; if it raises, the old ones return and the change is refused with that reason.
    A bad value given at start raises ValueError.
    """

    def __init__(
        self,
        node: Node,
        classes: Iterable[type[Settings]],
        on_change: Callable[[set[str]], None] = lambda names: None,
        read_only: Collection[str] = (),
    ) -> None:
        self._values = {cls: cls() for cls in classes}
        self._on_change = on_change
        self._settings = {each.name: each for cls in self._values for each in describe(cls)}
        self._owners = {each.name: cls for cls in self._values for each in describe(cls)}

        # Checked together and before declaring: one value's limit may depend on another, and rclpy
        # would refuse 2 for 2.0. It has no public way to read the overrides.
        given = {name: parameter.value for name, parameter in node._parameter_overrides.items()}
        for name, each in self._settings.items():
            if each.type is tuple and given.get(name, ()) is None:  # ROS reads [] as no value.
                given[name] = ()
        self._values = self._with(given)
        for name, each in self._settings.items():
            descriptor = _descriptor(each, name in read_only)
            value = list(self._value(name)) if each.type is tuple else self._value(name)
            node.declare_parameter(name, value, descriptor, ignore_override=True)
        node.add_on_set_parameters_callback(self._change)

        # A file may hold other nodes' parameters too, so only near misses deserve a word.
        for name in given.keys() - self._settings.keys():
            if self._meant(name):
                node.get_logger().warning(self.unknown(name))

    def get(self, cls: type[S]) -> S:
        """The values in force."""
        return cast(S, self._values[cls])

    def widen(self, parameter: Parameter) -> Parameter:
        """Turn integers given for a parameter of floats into floats."""
        each = self._settings.get(parameter.name)
        if each and each.type is float and parameter.type_ == Parameter.Type.INTEGER:
            return Parameter(parameter.name, value=float(parameter.value))
        if each and each.type is tuple and parameter.type_ == Parameter.Type.INTEGER_ARRAY:
            return Parameter(parameter.name, value=list(map(float, parameter.value)))
        return parameter

    def unknown(self, name: str) -> str:
        """What to tell someone who sets a parameter that does not exist."""
        hint = f" Did you mean '{meant}'?" if (meant := self._meant(name)) else ""
        return f"Unknown parameter '{name}'.{hint}"

    def _meant(self, name: str) -> str:
        return "".join(difflib.get_close_matches(name, self._settings, n=1, cutoff=0.8))

    def _value(self, name: str) -> Any:
        return getattr(self._values[self._owners[name]], name)

    def _with(self, changes: Mapping[str, Any]) -> dict[type[Settings], Settings]:
        return {
            cls: replace(old, **{k: v for k, v in changes.items() if self._owners.get(k) is cls})
            for cls, old in self._values.items()
        }

    def _change(self, parameters: list[Parameter]) -> SetParametersResult:
        wanted = {each.name: each.value for each in parameters if each.name in self._settings}
        before, old = self._values, {name: self._value(name) for name in wanted}
        try:
            self._values = self._with(wanted)
            if changed := {name for name in wanted if self._value(name) != old[name]}:
                self._on_change(changed)
        except Exception as error:  # Raised from here, it would end the node.
            self._values = before
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def _descriptor(each: Setting, read_only: bool) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=f"{each.help} [{each.unit}]" if each.unit else each.help, read_only=read_only
    )
    if each.type is tuple:
        # rclpy would take an empty list for one of bytes, and then refuse any numbers.
        descriptor.dynamic_typing = True
        return descriptor
    if each.choices:
        descriptor.additional_constraints = "One of: " + ", ".join(map(str, each.choices))
    if each.low is None and each.high is None:
        return descriptor
    limit = _INT64_MAX if each.type is int else sys.float_info.max
    low = each.type(-limit if each.low is None else each.low)
    high = each.type(limit if each.high is None else each.high)
    if each.type is int:
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high)]
    else:
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    return descriptor
