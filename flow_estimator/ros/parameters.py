"""The settings as ROS parameters."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from flow_estimator.base.notices import Notices
from flow_estimator.errors import SettingsError
from flow_estimator.settings import DECLARATIONS, Declaration, Settings, declaration_of
from flow_estimator.settings.parameter_file import is_builtin, missed_sections

# With these, rclpy hands over misspelt names and wrong types instead of ignoring them or raising.
NODE_OPTIONS: dict[str, Any] = {
    "allow_undeclared_parameters": True,
    "automatically_declare_parameters_from_overrides": True,
}


class Parameters:
    """Declares every setting on a node made with `NODE_OPTIONS`, and guards changes to them.

    `apply` is given each valid change, and may refuse it with a `SettingsError`.
    """

    def __init__(self, node: Node, notices: Notices, apply: Callable[[Settings], None]) -> None:
        self._node = node
        self._apply = apply
        given = {name: node.get_parameter(name).value for name in node.get_parameters_by_prefix("")}
        if not isinstance(given["use_sim_time"], bool):
            raise SettingsError(
                f"use_sim_time must be true or false, not {given['use_sim_time']!r}"
            )
        known = {name: value for name, value in given.items() if name in DECLARATIONS}
        self.settings = Settings().updated(known)
        # Only a warning: a file's `/**` section may also hold other nodes' parameters.
        if unknown := [complaint for name in given if (complaint := _complaint(name))]:
            notices.warn("unknown_parameter", ". ".join(unknown[:10]))
        _warn_of_missed_sections(node.get_fully_qualified_name(), notices)

        for name in known:
            node.undeclare_parameter(name)
        self._descriptors = {name: _descriptor(one) for name, one in DECLARATIONS.items()}
        for name, value in self.settings.as_dict().items():
            node.declare_parameter(name, value, self._descriptors[name], ignore_override=True)
        node.add_on_set_parameters_callback(self._on_set)

    def _on_set(self, parameters: list[Parameter]) -> SetParametersResult:
        # Humble has no callback after a change, so this one both validates and applies.
        changes = {one.name: one.value for one in parameters if not is_builtin(one.name)}
        for name in changes.keys() & DECLARATIONS.keys():
            # rclpy has just written the type of the new value there, even if it is to be refused.
            self._descriptors[name].type = _type_of(DECLARATIONS[name])
        try:
            settings = self.settings.updated(changes)
            if settings != self.settings:
                self._apply(settings)
        except SettingsError as error:
            self._node.get_logger().warning(f"refused: {error}")
            return SetParametersResult(successful=False, reason=str(error))
        self.settings = settings
        return SetParametersResult(successful=True)


def _warn_of_missed_sections(node: str, notices: Notices) -> None:
    """ROS passes over a file's section for another namespace without a word."""
    for path in (path for flag, path in pairwise(sys.argv) if flag == "--params-file"):
        with contextlib.suppress(SettingsError):  # ROS has read it, and that is what counts
            if sections := missed_sections(path, node):
                notices.warn(
                    "parameters_ignored",
                    f"the section {sections[0]} of {path} does not apply to {node}",
                )


def _complaint(name: str) -> str:
    try:
        if not is_builtin(name):
            declaration_of(name)
    except SettingsError as error:
        return str(error)
    return ""


def _type_of(declaration: Declaration) -> int:
    return int(Parameter.Type.from_parameter_value(declaration.default).value)


def _descriptor(declaration: Declaration) -> ParameterDescriptor:
    unit = f" [{declaration.unit}]" if declaration.unit else ""
    descriptor = ParameterDescriptor(
        description=declaration.description + unit, additional_constraints=declaration.allowed
    )
    if declaration.limits is not None:
        low, high = declaration.limits
        descriptor.dynamic_typing = True  # so that 180 is taken for 180.0
        if isinstance(declaration.default, float):
            span = FloatingPointRange(from_value=float(low), to_value=float(high))
            descriptor.floating_point_range = [span]
        else:
            descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
    return descriptor
