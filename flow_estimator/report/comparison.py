"""How far the estimates lie from a reference."""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.logs.reference.series import Reference
from flow_estimator.report.flow_series import FlowHistory
from flow_estimator.report.time_axis import TimeAxis
from flow_estimator.tracking.records import Estimate, Flow

_MOMENTS = 500
_AVERAGING = 60.0  # s. An instrument's single readings are noisier than the estimate.


@dataclass(frozen=True)
class AveragedReference:
    """A reference at even steps over the log. It is NaN where it has no readings."""

    source: Reference
    time: Floats
    vector: Complexes
    window: float  # s over which each value is averaged

    @staticmethod
    def of(source: Reference, axis: TimeAxis) -> AveragedReference:
        start, end = np.clip(source.time[[0, -1]], axis.start, axis.end)
        step = float(end - start) / _MOMENTS
        time = start + step * (np.arange(_MOMENTS) + 0.5)
        is_smooth = source.simulated or source.is_autopilots
        window = step if is_smooth else max(step, _AVERAGING)
        means = [
            source.mean(max(one - window / 2, start), min(one + window / 2, end)) for one in time
        ]
        return AveragedReference(source, time, np.array(means), window)

    @property
    def overlaps(self) -> bool:
        return bool(np.isfinite(self.vector).any())


@dataclass(frozen=True)
class Differences:
    """Estimate less reference, in m/s. A distance is the length of that vector."""

    count: int
    median_distance: float
    rms_distance: float
    largest_distance: float
    mean: complex
    mean_speed: float
    median_direction_deg: float  # of the absolute differences, the short way round
    share_held: float  # of the 95% ellipses that hold the reference


def of_series(series: FlowHistory, reference: AveragedReference) -> Differences | None:
    """None if the two have no time in common."""
    return _differences(zip(series.at(reference.time), reference.vector, strict=True))


def of_maneuvers(estimates: Sequence[Estimate], reference: Reference) -> Differences | None:
    """Each estimate is compared with the reference's mean over its manoeuvre."""
    return _differences((one.flow, reference.mean(one.start, one.end)) for one in estimates)


def _differences(pairs: Iterable[tuple[Flow | None, complex]]) -> Differences | None:
    known = [(flow, truth) for flow, truth in pairs if flow and cmath.isfinite(truth)]
    if not known:
        return None
    found, true = np.array([(flow.vector, truth) for flow, truth in known]).T
    distances = np.abs(found - true)
    return Differences(
        count=len(known),
        median_distance=float(np.median(distances)),
        rms_distance=float(np.sqrt(np.mean(distances**2))),
        largest_distance=float(distances.max()),
        mean=complex(np.mean(found - true)),
        mean_speed=float(np.mean(np.abs(found) - np.abs(true))),
        median_direction_deg=float(np.median(np.abs(np.angle(found * true.conj(), deg=True)))),
        share_held=float(np.mean([flow.holds(truth) for flow, truth in known])),
    )
