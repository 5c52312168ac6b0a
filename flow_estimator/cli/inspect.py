"""`flow-estimator inspect`: all that it prints is one parameter file, the findings as comments."""

from __future__ import annotations

import argparse
import shlex
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from flow_estimator.cli import options
from flow_estimator.cli.terminal import printable, progress_bar
from flow_estimator.settings import parameter_file

if TYPE_CHECKING:
    from flow_estimator.inspection import Inspection

HELP = "List a log's usable topics, and print the parameter file that fits its turns."
_WIDTH = 96


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help="any log that replay reads")
    options.add_settings_arguments(parser)
    options.add_column_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from flow_estimator.inspection import inspect

    settings, columns = options.settings_from(args), options.columns_from(args)
    with progress_bar(args.log.name) as progress:
        result = inspect(args.log, settings, progress, columns)
    least_turn = settings.maneuver.min_heading_change_deg
    for line in (str(args.log), "", *_inputs(result), "", *_findings(result, least_turn)):
        print(f"# {printable(line)}".rstrip())
    if result.best:
        print(parameter_file.dump(result.values), end="")
    return 0


def _inputs(result: Inspection) -> Iterator[str]:
    rows = [("input", "type", "messages", "rate", "gaps", "longest interval")]
    rows += [
        (
            s.name,
            s.kind,
            f"{s.messages}",
            f"{s.rate:.3g} Hz",
            f"{s.gaps}",
            f"{s.longest_interval:.2f} s",
        )
        for s in result.inputs
    ]
    shown = [column for column in zip(*rows, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in shown]
    for row in zip(*shown, strict=True):
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))


def _findings(result: Inspection, least_turn: float) -> Iterator[str]:
    for verdict in result.verdicts:
        yield f"{verdict.candidate.label}: {verdict.summary}"
        if verdict.values and verdict is not result.best:
            changes = [f"-p {name}:={value}" for name, value in verdict.values.items()]
            yield "    " + " ".join(changes)
    paragraphs = [f"Warning ({notice.code}): {notice.message}" for notice in result.warnings]
    if result.best:
        paragraphs += result.best.remarks
        if result.speed_sensors:
            paragraphs.append(_offer(*result.speed_sensors))
        paragraphs.append(f"The parameters for {result.best.candidate.label}:")
    elif cause := next((verdict.cause for verdict in result.verdicts if verdict.cause), ""):
        paragraphs.append(f"The log cannot tell: {cause} Record one full circle under way.")
    elif any(verdict.candidate.collector.turns for verdict in result.verdicts):
        paragraphs.append(
            "The log cannot tell: in its turns the velocity does not follow the heading. Record "
            "one full circle at a steady throttle."
        )
    else:
        paragraphs.append(
            f"The log cannot tell: that takes a turn of {least_turn:g} degrees or more while "
            "moving. Record one full circle at a steady throttle."
        )
    for paragraph in paragraphs:
        yield ""
        prose, *commands = paragraph.split("\n")  # these stay whole, to be pasted
        yield from textwrap.wrap(prose, _WIDTH, break_on_hyphens=False, break_long_words=False)
        yield from commands


def _offer(sensor: str, *others: str) -> str:
    also = f" (as {'do' if others[1:] else 'does'} {', '.join(others)})" if others else ""
    return (
        f"{sensor} follows the speed through the flow{also}. It can keep the estimate current on "
        "straight legs. To use it, add\n"
        f"    -p {shlex.quote(f'relative_speed.topic:={sensor}')}"
    )
