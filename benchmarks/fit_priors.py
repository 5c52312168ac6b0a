"""Fits the table in estimation/priors.py to the energy score of ~/flow.

python -m benchmarks.fit_priors CORPUS.csv [--rounds N] [--write]

The cost is the weighted mean of the logarithm of each log's energy, plus a charge for ellipses
that fail. It is lowered by simultaneous perturbation stochastic approximation in the priors'
logarithms: each log is run with a random change of all the priors, and with the opposite change,
and the difference is a gradient. It starts from the rough guesses in first_priors.json.

The fit is a sum of such steps, each from one log. So a vehicle is left out by taking its own steps
back. The other logs' steps were made to balance those, so this errs on the side of a worse score.
"""

from __future__ import annotations

import argparse
import dataclasses
import functools
import inspect
import json
import math
import multiprocessing
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks import corpus, scoring
from flow_estimator.estimation.priors import Priors
from flow_estimator.fitting.types import Floats

REAL = ("real at sea", "real in the air", "with a speed sensor")
WEIGHTS = dict(zip(REAL, (0.33, 0.22, 0.08), strict=True)) | {
    "varying flows": 0.2,
    "steady flows": 0.14,
    "cases": 0.07,
}
FIRST = Priors(**json.loads(Path(__file__).with_name("first_priors.json").read_text()))
NAMES = [field.name for field in dataclasses.fields(Priors)]
# A power or a factor acts more strongly than a size does, and odds less. This evens them out.
_BY_UNIT = {"power": 0.5, "factor": 0.4, "odds": 1.6}
_PERTURBATION, _RATE, _LONGEST_STEP, _PULL = 0.2, 3.5, 0.3, 0.015  # the last is toward the start
_HELD, _FAILING = 0.95, 1.0
_MOST_CHANGE = 0.4  # of a log's cost, so that a change of hypothesis is no huge gradient

_runs: list[corpus.Run] = []  # the workers are forked, so they have these too


def scales() -> Floats:
    units = dict(re.findall(r"(\w+): float = \S+  # (\w+)", inspect.getsource(Priors)))
    return np.array([_BY_UNIT.get(units[name], 1.0) for name in NAMES])


def moved(change: Floats) -> Priors:
    factors = np.exp(change * scales())
    return Priors(*(np.array(dataclasses.astuple(FIRST)) * factors).tolist())


def cost(score: scoring.Score) -> float:
    """A few logs cannot show how often others mislead, so an ellipse that fails costs extra."""
    failing = max(_HELD - score.held, 0.0) + 2 * score.misled
    return math.log(score.energy) + (0.0 if math.isnan(failing) else _FAILING * failing)


def run_score(index: int, priors: Priors) -> scoring.Score:
    return scoring.score(_runs[index].moments, _runs[index].answers(priors))


def fit(
    scores: Callable[[list[int], list[Priors]], Iterable[scoring.Score]], rounds: int, pairs: int
) -> dict[str, Floats]:
    """Each vehicle's part of the fitted change, averaged over the second half of the rounds."""
    random, in_group = np.random.default_rng(0), Counter(run.group for run in _runs)
    weights = np.array([WEIGHTS[run.group] / in_group[run.group] for run in _runs])
    weights /= weights.sum()
    # A long log is drawn less often, and then counts for more.
    chances = weights / np.sqrt([len(run.events) for run in _runs])
    chances /= chances.sum()
    parts = {run.vehicle: np.zeros(len(NAMES)) for run in _runs}
    averages = {vehicle: np.zeros(len(NAMES)) for vehicle in parts}
    for number in range(rounds):
        change = sum(parts.values())
        drawn = chances.cumsum().searchsorted((np.arange(pairs) + random.random()) / pairs).tolist()
        signs = random.choice([-1.0, 1.0], (pairs, len(NAMES)))
        tried = [moved(change + way * _PERTURBATION * sign) for way in (1, -1) for sign in signs]
        costs = np.array([cost(score) for score in scores(drawn * 2, tried)]).reshape(2, pairs)
        slopes = (costs[0] - costs[1]).clip(-_MOST_CHANGE, _MOST_CHANGE) / (2 * _PERTURBATION)
        importance = weights[drawn] / chances[drawn] / pairs
        steps = -_RATE * (slopes * importance)[:, None] * signs
        steps *= _LONGEST_STEP / np.maximum(np.abs(steps.sum(axis=0)), _LONGEST_STEP)
        for part in parts.values():
            part *= 1 - _RATE * _PULL
        for index, step in zip(drawn, steps, strict=True):
            parts[_runs[index].vehicle] += step
        for vehicle, part in parts.items() if number >= rounds // 2 else ():
            averages[vehicle] += part / (rounds - rounds // 2)
        energy = math.exp(costs.mean(axis=0) @ importance / importance.sum())
        print(f"round {number + 1}: cost {energy:.3f} with the priors perturbed", flush=True)
    return averages


def show(title: str, indices: list[int], scores: Iterable[scoring.Score]) -> None:
    groups = defaultdict(list)
    for index, score in zip(indices, scores, strict=True):
        groups[_runs[index].group].append(score)
    print(f"\n{title}")
    for group, each in groups.items():
        all_ = scoring.joined(each)
        print(
            f"{group:20} error {all_.error:5.2f}  radius {all_.radius:5.2f}  "
            f"held {all_.held:4.0%}  misled {all_.misled:3.0%}  energy {all_.energy:5.2f}"
        )


def rewritten(source: str, priors: Priors) -> str:
    """The table's source with these values, to two digits."""
    for name, value in dataclasses.asdict(priors).items():
        source = re.sub(rf"( {name}: float = )\S+", rf"\g<1>{float(f'{value:.2g}')!r}", source)
    return source


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("corpus", type=Path, help="as benchmarks/corpus.py describes")
    parser.add_argument("--rounds", type=int, default=12)
    parser.add_argument("--pairs", type=int, default=120, help="of runs in each round")
    parser.add_argument("--write", action="store_true", help="put the result into priors.py")
    args = parser.parse_args()
    if not args.corpus.is_file():
        parser.error(f"there is no corpus at {args.corpus}")
    _runs.extend(corpus.load(e) for e in corpus.entries(args.corpus) if e["group"] in WEIGHTS)
    every = list(range(len(_runs)))
    real = [index for index in every if _runs[index].group in REAL]
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("fork")) as pool:
        scores = functools.partial(pool.map, run_score)
        parts = fit(scores, args.rounds, args.pairs)
        fitted = moved(change := sum(parts.values()))
        print(f"\n{fitted}", flush=True)
        if args.write:
            path = Path(inspect.getfile(Priors))
            path.write_text(rewritten(path.read_text(), fitted))
        show("Before", real, scores(real, [FIRST] * len(real)))
        show("Fitted", every, scores(every, [fitted] * len(every)))
        without = [moved(change - parts[_runs[index].vehicle]) for index in real]
        show("Each real vehicle left out of the fit in turn", real, scores(real, without))
    return 0


if __name__ == "__main__":
    sys.exit(main())
