"""What the launch files' arguments mean. It needs no launch package, so it is tested everywhere."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping, MutableMapping, Sequence
from pathlib import Path
from typing import Any

from flow_estimator.errors import SettingsError
from flow_estimator.settings import DECLARATIONS, parameter_file, presets

# Arguments that set a parameter. Every other parameter is an argument under its own name.
PARAMETERS = {
    "velocity_topic": "velocity.topic",
    "heading_topic": "heading.topic",
    "relative_speed_topic": "relative_speed.topic",
    "method": "method",
    "vehicle_type": "vehicle.type",
    "state_file": "state_file",
}
# Each argument's default and description. An empty argument leaves a parameter to the files.
ARGUMENTS = {
    "namespace": ("", "Of the node and its relative topics."),
    "preset": ("", "The shipped parameters for a driver, such as px4."),
    "params_file": ("", "The node's parameter file. It wins over the preset."),
    **{name: ("", f"Sets {parameter}.") for name, parameter in PARAMETERS.items()},
    "state_file": ("", "Sets state_file. 'none' keeps no state, whatever the files say."),
    "use_sim_time": ("", "Whether the node follows /clock."),
    "log_level": ("info", "debug, info, warn, error or fatal."),
    "respawn": ("true", "Whether a node that dies is started again."),
    "rviz": ("false", "Whether to open RViz."),
    "rviz_config": ("", "RViz's layout. The shipped one shows the flow and its ellipse."),
}
_FOR_ALL_VEHICLES = ("use_sim_time", "log_level", "respawn")
# Those of replay.launch.py and planner.launch.py, and one that launch_ros sets.
_NOT_FOR_THE_NODE = ("bag", "rate", "time_scale", "domain_id", "ros_namespace")
_LOG_LEVELS = ("debug", "info", "warn", "error", "fatal")
_FLAGS = dict.fromkeys(("true", "yes", "on", "1"), True)
_FLAGS |= dict.fromkeys(("false", "no", "off", "0"), False)


class _Taken(str):
    """A value that an include has used. Setting the argument again makes it a plain `str`."""


def take(
    configurations: MutableMapping[str, str], command_line: Sequence[str]
) -> tuple[dict[str, str], list[str]]:
    """The arguments of one include, and the names of those that it did not inherit.

    launch leaves an include's arguments set, so a second vehicle would get the first one's
    topics. Such leftovers give way to the command line, or else to the default.
    """
    typed = dict(word.partition(":=")[::2] for word in command_line)
    arguments, left = {name: default for name, (default, _) in ARGUMENTS.items()}, []
    for name in sorted(configurations.keys() & {*ARGUMENTS, *DECLARATIONS}):
        value = configurations[name]
        if name in _FOR_ALL_VEHICLES or not isinstance(value, _Taken):
            arguments[name], configurations[name] = str(value), _Taken(value)
        elif name in typed:
            arguments[name] = typed[name]
        elif value != arguments.get(name, ""):
            left.append(name)
    return arguments, left


def mistyped(names: Iterable[str], command_line: Sequence[str]) -> dict[str, str]:
    """The unknown arguments that seem meant for the node, each with the nearest real one.

    An including launch file's own arguments are among `names` too, so an unknown name is no
    mistake in itself. It has to resemble one of ours, closely unless it was typed.
    """
    typed = {word.partition(":=")[0] for word in command_line}
    known = {name: name for name in (*ARGUMENTS, *DECLARATIONS)}
    groups = {name.partition(".")[0] for name in DECLARATIONS if "." in name}
    without_group = {name.partition(".")[2] or name: name for name in DECLARATIONS}
    nearest = {}
    for name in sorted(set(names) - {*known, *_NOT_FOR_THE_NODE}):
        spellings, least_likeness = (without_group | known, 0.7) if name in typed else (known, 0.85)
        group, dot, _ = name.partition(".")
        if group in groups and (dot or name in typed):
            spellings, least_likeness = known, 0.0
        if found := difflib.get_close_matches(name[:80].lower(), spellings, 1, least_likeness):
            nearest[name] = spellings[found[0]]
    return nearest


def parameters(arguments: Mapping[str, str], node: str) -> dict[str, Any]:
    """For the node of this full name: the preset, then the file, then the arguments.

    They are merged here, because ROS would rank the files by the names of their sections.
    """
    files = [presets.path(arguments["preset"])] if arguments["preset"] else []
    if name := arguments["params_file"]:
        files.append(Path(name).expanduser())
        if not files[-1].exists() and files[-1].stem in presets.names():
            raise SettingsError(f"there is no file {name}; use preset:={files[-1].stem}")
    else:
        files.insert(0, presets.folder() / presets.DEFAULTS)
    values: dict[str, Any] = {}
    for file in files:
        values |= parameter_file.load_for(file, node)
    for argument, text in arguments.items():
        if text and (parameter := PARAMETERS.get(argument, argument)) in DECLARATIONS:
            values.update([parameter_file.parse_override(f"{parameter}:={text}")])
    if arguments["state_file"].lower() == "none":
        values["state_file"] = ""
    if arguments["use_sim_time"]:
        values["use_sim_time"] = flag(arguments, "use_sim_time")
    return values


def flag(arguments: Mapping[str, str], name: str) -> bool:
    if (text := arguments[name].lower()) not in _FLAGS:
        raise SettingsError(f"{name} must be true or false, not {arguments[name][:80]!r}")
    return _FLAGS[text]


def log_level(arguments: Mapping[str, str], node: str) -> list[str]:
    """The ROS arguments that set the level of this node's logger, and not of the middleware's."""
    if (level := arguments["log_level"].lower()) not in _LOG_LEVELS:
        raise SettingsError(
            f"log_level must be one of {', '.join(_LOG_LEVELS)}, not {level[:80]!r}"
        )
    return ["--log-level", f"{node.strip('/').replace('/', '.')}:={level}"]
