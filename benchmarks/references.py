"""Each manoeuvre's estimate on the real logs in which another instrument measured the flow."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from benchmarks import baselines, columns
from benchmarks.figures import Figure, bounded
from benchmarks.recorded import FOLDER
from benchmarks.scores import PAPER
from flow_estimator.replay import replay
from flow_estimator.settings import Settings
from flow_estimator.tracking.records import Estimate

# The reference's own error, in m/s on each axis.
SIGMAS = {
    "lake_survey_1": 0.01,  # ADCP
    "lake_survey_2": 0.01,
    "tidal_inlet": 0.15,
    "light_aircraft_1": 0.6,  # the avionics' wind
    "light_aircraft_2": 0.6,
    "yacht_race": 0.1,  # from a paddle wheel
}
_TABLE = "accuracy real"
_CIRCUITS = "light_aircraft_2"


@dataclass(frozen=True)
class Score:
    estimates: list[Estimate]
    median: float  # m/s from the reference's mean over the manoeuvre
    held: list[bool]  # for each manoeuvre that has a reference


class Log:
    def __init__(self, name: str) -> None:
        self._path, self._sigma = FOLDER / f"{name}.csv", SIGMAS[name]
        self._table = table = columns.read(self._path)
        flow = table["ref_flow_east"] + 1j * table["ref_flow_north"]
        self._time, self._flow = table["time"][np.isfinite(flow)], flow[np.isfinite(flow)]

    def _references(self, estimates: list[Estimate]) -> list[tuple[Estimate, complex]]:
        during = [self._flow[(e.start <= self._time) & (self._time <= e.end)] for e in estimates]
        return [(e, flow.mean()) for e, flow in zip(estimates, during, strict=True) if flow.size]

    def score(self, settings: Settings, columns: Mapping[str, str] | None = None) -> Score:
        estimates = replay(self._path, settings, columns=columns).estimates
        pairs = [(estimate.flow, known) for estimate, known in self._references(estimates)]
        errors = [abs(flow.vector - known) for flow, known in pairs]
        noise = self._sigma**2 * np.eye(2)
        held = [replace(f, covariance=f.covariance + noise).holds(known) for f, known in pairs]
        return Score(estimates, float(np.median(errors or [math.inf])), held)

    def kalman_median(self, estimates: list[Estimate]) -> float:
        """At these manoeuvres' ends, told the speed, and with the best tuning for this log."""
        turns, known = zip(*self._references(estimates), strict=True)
        speed, ends = float(np.nanmedian(self._table["ref_speed"])), [turn.end for turn in turns]
        flows = baselines.kalman(self._table, speed, np.array(ends), baselines.ALL_TUNINGS)
        return float(np.median(np.abs(flows.T - known), axis=1).min())


def _circuits(case: str, score: Score) -> Figure:
    measured = f"median {score.median:.2f} m/s off, holds {sum(score.held)} of {len(score.held)}"
    return bounded(_TABLE, case, measured, error=score.median)


def figures() -> Iterator[Figure]:
    scores, ratios = {}, []
    for name in SIGMAS:
        log = Log(name)
        scores[name] = ours = log.score(Settings())
        paper = log.score(PAPER)
        ratios.append(ours.median / paper.median)
        yield bounded(
            _TABLE,
            name,
            f"median {ours.median:.3f} m/s off, {ratios[-1]:.2f} of the paper's fit "
            f"({paper.median:.3f}; Kalman {log.kalman_median(paper.estimates):.3f}), "
            f"holds {sum(ours.held)} of {len(ours.held)}, "
            f"{len(ours.estimates)} estimates against {len(paper.estimates)}",
            ratio=ratios[-1],
            more_estimates=len(ours.estimates) - len(paper.estimates),
        )
    ratio = math.prod(ratios) ** (1 / len(ratios))
    measured = f"{ratio:.2f} of the paper's fit"
    yield bounded(_TABLE, "Over all, the geometric mean", measured, ratio=ratio)
    held = np.concatenate([score.held for score in scores.values()])
    measured = f"{held.mean():.0%} of {len(held)}"
    yield bounded(_TABLE, "Ellipses that hold the reference", measured, held=held.mean())
    yield _circuits(f"{_CIRCUITS} alone", scores[_CIRCUITS])
    with_sensor = Log(_CIRCUITS).score(Settings(), {"relative_speed": "ref_speed"})
    yield _circuits(f"{_CIRCUITS} with the airspeed, which its reference shares", with_sensor)
