"""Accuracy on simulated vehicles. Errors are fractions of each vehicle's speed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from benchmarks import baselines, columns, fleet
from benchmarks.figures import Figure, bounded
from benchmarks.scores import PAPER, rms
from flow_estimator import replay
from flow_estimator.fitting.types import Complexes
from flow_estimator.simulation import missions
from flow_estimator.tracking.records import Estimate


@dataclass(frozen=True)
class Trial:
    """One vehicle's mission, with the vehicle model and without."""

    run: fleet.Run
    ours: list[Estimate]
    paper: list[Estimate]

    @staticmethod
    def of(run: fleet.Run) -> Trial:
        return Trial(run, *(replay.run(run.samples, s).estimates for s in (None, PAPER)))

    def errors(self, flows: Sequence[complex] | Complexes) -> Complexes:
        return (np.asarray(flows) - self.run.flow) / self.run.hull.speed

    def tracked_after(self, estimates: list[Estimate], turns: int) -> complex:
        """Zero, like the baselines, until there is an estimate."""
        flows = [e.tracked.vector for e in estimates if e.end <= self.run.turn_ends[turns - 1]]
        return flows[-1] if flows else 0j


def fleet_figures(table: str, name: str, trials: Sequence[Trial]) -> Iterator[Figure]:
    ours = rms(np.concatenate([t.errors([e.flow.vector for e in t.ours]) for t in trials]))
    paper = rms(np.concatenate([t.errors([e.flow.vector for e in t.paper]) for t in trials]))
    measured = f"{ours / paper:.2f} of the paper's fit, {ours:.2%} of the speed against {paper:.2%}"
    yield bounded(table, f"{name}, RMS error", measured, ratio=ours / paper)

    found = np.mean(
        [np.histogram([e.end for e in t.ours], [0, *t.run.turn_ends])[0] > 0 for t in trials]
    )
    yield bounded(table, f"{name} with an estimate", f"{found:.1%}", found=found)

    for kind, field in (("single", "flow"), ("tracked", "tracked")):
        flows = [(getattr(e, field), t.run) for t in trials for e in t.ours]
        held = np.mean([flow.holds(run.flow) for flow, run in flows])
        radius = np.median([100 * flow.semi_axis / run.hull.speed for flow, run in flows])
        measured = f"{held:.1%} hold the truth, with a radius of {radius:.2f}% of the speed"
        yield bounded(table, f"{name}, {kind} 95% ellipses", measured, held=held, radius=radius)


def tide_figure(hours: float = 5.0) -> Figure:
    estimates = replay.run(record.sample for record in missions.sea_trial(hours=hours)).estimates
    single = rms(e.flow.vector - missions.tide((e.start + e.end) / 2) for e in estimates)
    tracked = rms(e.tracked.vector - missions.tide(e.end) for e in estimates)
    measured = f"tracked {tracked:.4f} m/s, single {single:.4f} m/s, {len(estimates)} orbits"
    case = f"{hours:g} hours of tide, RMS error"
    return bounded("accuracy own", case, measured, tracked=tracked, ratio=tracked / single)


def comparison(trials: Sequence[Trial], after: Sequence[int]) -> dict[str, list[float]]:
    """Each estimator's RMS error after so many turns.

    The Kalman filter is told the speed, and gets whichever tuning proves best for each figure.
    """
    errors: dict[str, list[Complexes]] = {}
    for trial in trials:
        log, hull = baselines.each_second(columns.of_samples(trial.run.samples)), trial.run.hull
        at = np.array([trial.run.turn_ends[n - 1] for n in after])
        # With a compass offset, a straight leg only misleads a filter that lacks the term.
        turns = columns.select(log, baselines.turning(log, hull.turn_rate_deg))
        kalman = partial(baselines.kalman, speed=hull.speed, at=at, tunings=baselines.ALL_TUNINGS)
        for name, flows in {
            "~/flow": [[trial.tracked_after(trial.ours, n)] for n in after],
            "the same with vehicle_model off": [
                [trial.tracked_after(trial.paper, n)] for n in after
            ],
            "Kalman filter": kalman(log),
            "Kalman filter, fed only the turns": kalman(turns),
            "two-sample solve": baselines.two_sample(log, at)[:, None],
        }.items():
            errors.setdefault(name, []).append(trial.errors(flows))
    return {
        name: np.sqrt(np.mean(np.abs(values) ** 2, axis=0)).min(axis=1).tolist()
        for name, values in errors.items()
    }
