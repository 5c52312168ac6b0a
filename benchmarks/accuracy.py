"""Single manoeuvres and `~/flow`, beside the paper's fit and a Kalman filter on the same runs.

python -m benchmarks.accuracy [PART ...] [--first-seed N] [--row NAME] [--each-run]

The parts `own` and `fresh` make their runs. The others read folders that you supply.
"""

from __future__ import annotations

import argparse
import itertools
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import fleet, published, recorded, references, simulated, simulators, varying
from benchmarks.figures import Figure, bounded, show


def compare(name: str, trials: list[simulated.Trial]) -> Iterator[Figure]:
    errors = simulated.comparison(trials, (1, fleet.TURNS))
    print(f"{'':7}{'RMS error over the speed':34}{'first turn':>12}{f'{fleet.TURNS} turns':>12}")
    for estimator, (first, last) in errors.items():
        print(f"{'':7}{estimator:34}{first:12.2%}{last:12.2%}")
    first, last = (100 * error for error in errors["~/flow"])
    measured = f"{first:.2f}% after the first turn, {last:.2f}% after the last"
    yield bounded("accuracy own", f"{name}, ~/flow", measured, first=first, last=last)


def own_vehicles(args: argparse.Namespace) -> bool:
    seeds = range(args.first_seed, args.first_seed + args.vehicles)
    met = True
    for name, degrees in (("Orbits", 365), ("U-turns", 180)):
        trials = [simulated.Trial.of(fleet.fly(seed, degrees)) for seed in seeds]
        title = f"Simulated: {len(trials)} vehicles, {fleet.TURNS} turns each"
        figures = simulated.fleet_figures("accuracy own", name, trials)
        met &= show(title, itertools.chain(figures, compare(name, trials)))
    ideal = [simulated.Trial.of(fleet.fly(seed, 180, ideal=True)) for seed in seeds]
    met &= show("Simulated: the paper's own model", compare("Ideal U-turns", ideal))
    return show("Simulated sea trial", [simulated.tide_figure()]) and met


def _published(table: str, title: str, folder: Path, args: argparse.Namespace) -> bool:
    rows = [published.ROWS[name] for name in args.row or published.ROWS]
    title += ": ~/flow as published, over the speed"
    return show(title, published.figures(table, folder, rows, args.each_run))


def _lacking(reason: str) -> bool:
    """A part that cannot be measured fails."""
    print(f"No figures: {reason}", file=sys.stderr)
    return False


def stored_runs(args: argparse.Namespace) -> bool:
    if not args.runs.is_dir():
        return _lacking(recorded.SIMULATED_ABSENT)
    return _published("accuracy stored", "Other people's physics", args.runs, args)


def fresh_runs(args: argparse.Namespace) -> bool:
    try:
        from benchmarks.simulators import runs
    except ModuleNotFoundError as error:
        return _lacking(f"fresh runs need {error.name}, of the bench extra (Python 3.11 to 3.13)")
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    with tempfile.TemporaryDirectory() as folder:
        runs.save(Path(folder), seeds)
        title = f"JSBSim and shipmmg, seeds {seeds[0]}-{seeds[-1]}"
        return _published("accuracy fresh", title, Path(folder), args)


def real_logs(_args: argparse.Namespace) -> bool:
    if not recorded.FOLDER.is_dir():
        return _lacking(recorded.ABSENT)
    met = show("Real logs", (figure for case in recorded.CASES for figure in case()))
    return show("Real logs with a reference, per manoeuvre", references.figures()) and met


def varying_flows(_args: argparse.Namespace) -> bool:
    if not varying.FOLDER.is_dir():
        return _lacking(varying.ABSENT)
    title = "Other people's physics in measured flows: ~/flow, in % of the vehicle's speed"
    return show(title, varying.figures())


PARTS = {
    "own": own_vehicles,
    "stored": stored_runs,
    "fresh": fresh_runs,
    "real": real_logs,
    "varying": varying_flows,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all")
    parser.add_argument("--vehicles", type=int, default=16, help="of our own simulator")
    parser.add_argument("--seeds", type=int, default=simulators.SEEDS, help="of the fresh runs")
    parser.add_argument("--first-seed", type=int, default=simulators.FIRST_SEED, help="of both")
    parser.add_argument("--runs", type=Path, default=recorded.SIMULATED, help="the stored ones")
    parser.add_argument("--row", action="append", choices=published.ROWS, help="only this one")
    parser.add_argument("--each-run", action="store_true", help="print each run's figures too")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    results = [PARTS[name](args) for name in args.parts or PARTS]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
