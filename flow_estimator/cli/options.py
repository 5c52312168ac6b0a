"""Options that several commands share."""

from __future__ import annotations

import argparse
import re
from pathlib import Path

from flow_estimator.errors import SettingsError
from flow_estimator.settings import Settings, Value, parameter_file, presets


def add_settings_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--preset",
        metavar="NAME",
        help="the shipped parameters for a driver, such as px4; --params and -p win over them",
    )
    parser.add_argument(
        "--params",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a parameter file of the node; of several, the later wins",
    )
    parser.add_argument(
        "-p",
        "--param",
        action="append",
        default=[],
        dest="overrides",
        metavar="NAME:=VALUE",
        help="one parameter, which wins over the files",
    )


def settings_from(args: argparse.Namespace) -> Settings:
    values: dict[str, Value] = {}
    if args.preset is not None:
        values.update(parameter_file.load(presets.path(args.preset)))
    for path in args.params:
        values.update(parameter_file.load(path))
    values.update(map(parameter_file.parse_override, args.overrides))
    return Settings().updated({k: v for k, v in values.items() if not parameter_file.is_builtin(k)})


def add_column_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        dest="columns",
        metavar="QUANTITY=NAME",
        help="the CSV column that holds a quantity, with its unit if the header has none: "
        "--column 'speed=GS (kn)'. relative_speed=NAME picks the speed sensor of any log",
    )


def columns_from(args: argparse.Namespace) -> dict[str, str]:
    """The `columns` argument of `logs.read`."""
    columns: dict[str, str] = {}
    for option in args.columns:
        quantity, _, name = (part.strip() for part in option.partition("="))
        if not quantity or not name:
            raise SettingsError(f"--column takes QUANTITY=NAME, such as heading=Gyro, not {option}")
        # An error's advice adds a unit to a column that may have been named already.
        if _before_unit(columns.get(quantity, name)) != _before_unit(name):
            raise SettingsError(f"--column gives {quantity} twice")
        columns[quantity] = name
    return columns


def _before_unit(name: str) -> str:
    return re.split(r"[(\[]", name)[0].strip().casefold()
