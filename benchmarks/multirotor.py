"""A multirotor's `~/flow`, on real flights and on RotorPy's. Sizes are in m/s.

python -m benchmarks.multirotor [real] [simulated] [--seed N] [--each-flight]
"""

from __future__ import annotations

import argparse
import importlib.util
import itertools
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

import numpy as np

from benchmarks import columns, scoring
from benchmarks.columns import Columns
from benchmarks.figures import Figure, bounded, show
from benchmarks.listening import listen
from benchmarks.public import manifest
from benchmarks.scoring import Moments, Score
from benchmarks.simulators import FIRST_SEED, multirotors

_SETTLING = 60.0  # s after take-off that are not scored
_WINDY = 1.5  # m/s


def score(log: Columns, sigma: float = 0.0, window: float = 0.0) -> Score:
    """With no calibration, and no setting but the vehicle's type. `calm` is the wind's speed."""
    take_off = log["time"][np.isfinite(log["ref_flow_east"])][0]
    moments = Moments.of(log, sigma, window, since=take_off + _SETTLING, hovers=True)
    answers = listen(log, moments, {"vehicle.type": "multirotor"})
    return scoring.score(replace(moments, speed=100.0), answers)  # 1% of this speed is 1 m/s


def _joined(scores: Sequence[Score]) -> Score:
    """Sizes are medians over the flights, and shares are means."""
    sizes = {name: _median(scores, name) for name in ("error", "calm", "radius")}
    return replace(scoring.joined(scores), **sizes)


def _words(score: Score) -> str:
    return (
        f"heard {score.heard:4.0%}  error {score.error:.2f} (calm {score.calm:5.2f})  "
        f"radius {score.radius:5.2f}  held {score.held:4.0%}  misled {score.misled:3.0%}"
    )


def _median(scores: Sequence[Score], name: str) -> float:
    values = [value for each in scores if np.isfinite(value := getattr(each, name))]
    return float(np.median(values)) if values else np.nan


def real_figures(scores: Sequence[Score]) -> Iterator[Figure]:
    windy = [each for each in scores if each.calm > _WINDY]
    for case, some in (("All flights", scores), (f"In over {_WINDY} m/s of wind", windy)):
        if some:
            joined = _joined(some)
            measured = f"{_words(joined)}  {len(some)} flights"
            yield bounded("multirotor real", case, measured, **asdict(joined))


def simulated_figures(scores: dict[multirotors.Flight, Score]) -> Iterator[Figure]:
    """A hover cannot show the drag, so the hovers are joined apart from the rest."""
    cases = {
        f"{flight.airframe:11} {flight.mission:6} {flight.wind:2g} m/s": each
        for flight, each in scores.items()
        if flight.mission != "hover"
    }
    for airframe, hovers in itertools.product(multirotors.AIRFRAMES, (False, True)):
        some = [
            s for f, s in scores.items() if (f.airframe, f.mission == "hover") == (airframe, hovers)
        ]
        cases[f"{airframe:11} {'hovering' if hovers else 'moving':13}"] = _joined(some)
    for case, each in cases.items():
        yield bounded("multirotor simulated", case, _words(each), **asdict(each))


def real(args: argparse.Namespace) -> bool:
    scores = []
    for log in manifest.logs("multirotor"):
        scores.append(score(columns.read(log.path()), log.sigma, log.window))
        if args.each_flight:
            print(f"{log.name:26}{_words(scores[-1])}", flush=True)
    return show("A real quadrotor, against its anemometer, in m/s", real_figures(scores))


def simulated(args: argparse.Namespace) -> bool:
    if not importlib.util.find_spec("rotorpy"):
        raise manifest.MissingData("it needs rotorpy, of the bench extra")
    scores = {f: score(columns.read(f.path())) for f in multirotors.flights(args.seed)}
    title = f"Simulated with RotorPy, seed {args.seed}, against the gusting wind, in m/s"
    return show(title, simulated_figures(scores))


PARTS = {"real": real, "simulated": simulated}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; both")
    parser.add_argument("--seed", type=int, default=FIRST_SEED + 1, help="of the simulated flights")
    parser.add_argument("--each-flight", action="store_true", help="print each real flight too")
    args = parser.parse_args(arguments)
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    status = 0
    for name in args.parts or PARTS:
        try:
            status = max(status, int(not PARTS[name](args)))
        except manifest.MissingData as error:
            print(f"No figures for the {name} multirotor: {error}", file=sys.stderr)
            status = 2
    return status


if __name__ == "__main__":
    sys.exit(main())
