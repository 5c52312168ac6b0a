"""`flow-estimator study`: rerun the paper's Monte Carlo."""

from __future__ import annotations

import argparse
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from flow_estimator.base.files import Output
from flow_estimator.base.output_kinds import STUDY_FIGURE
from flow_estimator.cli.terminal import add_overwrite_argument, progress_bar
from flow_estimator.errors import SettingsError

if TYPE_CHECKING:
    from flow_estimator.simulation.study import Cell, Design

HELP = "rerun the paper's Monte Carlo on simulated data: a table, a figure and its findings"

_FIGURE_FORMATS = (".png", ".svg", ".pdf")
_DESIGN_OPTIONS = ("noises", "arcs_deg", "trials", "samples", "seed", "window_deg")
_ROW = "{:>5} {:>7}  {:<16} {:>13} {:>11} {:>10} {:>8}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--noises",
        type=float,
        nargs="+",
        metavar="M/S",
        help="standard deviations of each component of ground velocity (default: 0.01 0.05 0.1)",
    )
    parser.add_argument(
        "--arcs",
        dest="arcs_deg",
        type=float,
        nargs="+",
        metavar="DEG",
        help="changes of heading (default: 360 270 180)",
    )
    parser.add_argument("--trials", type=int, help="trials at each noise and arc (default: 250)")
    parser.add_argument("--samples", type=int, metavar="N", help="samples a trial (default: 100)")
    parser.add_argument("--seed", type=int, help="seed of the random draws (default: 0)")
    parser.add_argument(
        "--window",
        dest="window_deg",
        type=float,
        metavar="DEG",
        help="half-width of the headings under each of quadratic's parabolas (default: 60)",
    )
    parser.add_argument(
        "--figure",
        type=Path,
        default=Path("study.png"),
        metavar="FILE",
        help="where the figure goes: .png, .svg or .pdf (default: study.png)",
    )
    add_overwrite_argument(parser)


def run(args: argparse.Namespace) -> int:
    from flow_estimator.report import study_figure, style
    from flow_estimator.simulation.study import Design, run_study
    from flow_estimator.simulation.study_findings import judge

    given = {name: getattr(args, name) for name in _DESIGN_OPTIONS}
    design = Design(**{name: value for name, value in given.items() if value is not None})
    suffix = args.figure.suffix.lower()
    if suffix not in _FIGURE_FORMATS:
        raise SettingsError(f"--figure must end in .png, .svg or .pdf, not {args.figure.name!r}")
    figure = Output(args.figure, STUDY_FIGURE, overwrite=args.overwrite)
    figure.check()

    with progress_bar(f"{design.datasets:,} trials") as progress:
        cells = run_study(design, progress)
    print("\n".join(_table(design, cells)))
    print("\nThe paper's findings:")
    for finding in judge(cells):
        line = f"{finding.verdict:<9}{finding.claim}: {finding.evidence}."
        print(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent=" " * 11))
    with style.applied():
        figure.write(style.encode(study_figure.draw(design, cells), suffix[1:]))
    print(f"\nThe figure is in {args.figure}")
    return 0


def _table(design: Design, cells: Sequence[Cell]) -> Iterator[str]:
    yield (
        f"Simulated: {design.trials} trials of {design.samples} samples at each arc and noise, "
        f"seed {design.seed}."
    )
    yield "Mean absolute errors, over the trials that the method did not refuse.\n"
    yield _ROW.format(
        "arc", "noise", "method", "vehicle speed", "flow speed", "direction", "refused"
    )
    yield _ROW.format("deg", "m/s", "", "m/s", "m/s", "deg", "trials")
    for cell in cells:
        yield ""
        rows = [(method, errors.mean, errors.refused) for method, errors in cell.errors.items()]
        for name, mean, refused in [*rows, ("Cramér-Rao bound", cell.bound, "")]:
            figures = [f"{mean[0]:.4f}", f"{mean[1]:.4f}", f"{mean[2]:.2f}"]
            shown = ["-"] * 3 if refused == design.trials else figures
            yield _ROW.format(
                f"{cell.arc_deg:g}", f"{cell.noise:g}", name, *shown, refused
            ).rstrip()
