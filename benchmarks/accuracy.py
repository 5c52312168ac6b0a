"""The accuracy targets, and two baselines on the same runs.

python -m benchmarks.accuracy [PART ...] [--first-seed N] [--row NAME] [--each-run]

The parts `own` and `fresh` make their runs. `stored` and `real` read folders that you supply.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks import fleet, published, recorded, references, simulated, simulators
from benchmarks.figures import show


def compare(name: str, trials: list[simulated.Trial]) -> None:
    print(f"\n{name}: RMS error over the speed")
    print(f"{'':34}{'first turn':>12}{f'{fleet.TURNS} turns':>12}")
    for estimator, errors in simulated.comparison(trials, (1, fleet.TURNS)).items():
        print(f"{estimator:34}" + "".join(f"{error:12.2%}" for error in errors))


def own_vehicles(args: argparse.Namespace) -> bool:
    seeds = range(args.first_seed, args.first_seed + args.vehicles)
    met = True
    for name, degrees in (("Orbits", 365), ("U-turns", 180)):
        trials = [simulated.Trial.of(fleet.fly(seed, degrees)) for seed in seeds]
        title = f"Simulated: {len(trials)} vehicles, {fleet.TURNS} turns each"
        met &= show(title, simulated.fleet_figures(name, trials))
        compare(name, trials)
    ideal = [simulated.Trial.of(fleet.fly(seed, 180, ideal=True)) for seed in seeds]
    compare("U-turns of ideal vehicles", ideal)
    return show("Simulated sea trial", [simulated.tide_figure()]) and met


def _published(title: str, folder: Path, args: argparse.Namespace) -> bool:
    rows = [published.ROWS[name] for name in args.row or published.ROWS]
    title += ": ~/flow as published, over the speed (targets: error, held, semi-axis, warned)"
    return show(title, published.table(folder, rows, args.each_run))


def _lacking(reason: str) -> bool:
    """A part that cannot be measured has not met its targets."""
    print(f"No figures: {reason}", file=sys.stderr)
    return False


def stored_runs(args: argparse.Namespace) -> bool:
    if not args.runs.is_dir():
        return _lacking(recorded.SIMULATED_ABSENT)
    return _published("Other people's physics", args.runs, args)


def fresh_runs(args: argparse.Namespace) -> bool:
    try:
        from benchmarks.simulators import runs
    except ModuleNotFoundError as error:
        return _lacking(f"fresh runs need {error.name}, of the bench extra (Python 3.11 to 3.13)")
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    with tempfile.TemporaryDirectory() as folder:
        runs.save(Path(folder), seeds)
        return _published(f"JSBSim and shipmmg, seeds {seeds[0]}-{seeds[-1]}", Path(folder), args)


def real_logs(_args: argparse.Namespace) -> bool:
    if not recorded.FOLDER.is_dir():
        return _lacking(recorded.ABSENT)
    met = show("Real logs", (figure for case in recorded.CASES for figure in case()))
    return show("Real logs with a reference, per manoeuvre", references.figures()) and met


PARTS = {"own": own_vehicles, "stored": stored_runs, "fresh": fresh_runs, "real": real_logs}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all")
    parser.add_argument("--vehicles", type=int, default=64, help="of our own simulator")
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
