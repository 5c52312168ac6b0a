"""The flow over time, place and height: what is published between one block and the next."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flow_estimator.estimation.drift import Drift
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.fitting.types import Constraints, Floats
from flow_estimator.settings import Settings
from flow_estimator.settings.estimation import TrackingSettings

GATE = 9.21  # χ² with two degrees of freedom, at 99%


@dataclass(frozen=True)
class Place:
    """Where and when, as far as the flow's drift goes."""

    time: float
    travelled: float  # m along the track
    height: float  # NaN if unknown


@dataclass(frozen=True)
class Fix:
    """The flow as it was known at one place."""

    flow: Gaussian
    place: Place
    drift: Drift
    change: Callable[[Place], Floats] | None = None  # what is expected between there and elsewhere

    def at(self, place: Place) -> Gaussian:
        known, climb = self.place, place.height - self.place.height
        variance = self.drift.variance(
            max(place.time - known.time, 0.0),
            max(place.travelled - known.travelled, 0.0),
            0.0 if math.isnan(climb) else climb,
        )
        mean = self.flow.mean + self.change(place) if self.change else self.flow.mean
        return Gaussian(mean, self.flow.covariance + variance * np.eye(2))


@dataclass(frozen=True)
class Track:
    """What the worker leaves for the other threads to read. It never changes."""

    fix: Fix | None = None  # the filter's latest answer
    carried: Fix | None = None  # from before a change of speed or of vehicle.type
    speed: float = 0.0  # through the flow
    seen_at: float = -math.inf  # when all of the flow was last seen, as in a turn
    source: str = ""  # what else keeps the flow current: "speed sensor", "tilt" or nothing
    reason: str = ""  # a key of `causes.REASONS`, if that is why there is no flow
    faults: frozenset[str] = frozenset()  # the codes of the warnings that stand
    may_be_mistaken: bool = False  # it rests on legs alone, or on turns that wheels could make

    @property
    def shows_flow(self) -> bool:
        return self.fix is not None and not self.may_be_mistaken and self.source != "tilt"

    def flow(self, place: Place) -> Gaussian | None:
        return combined(*(fix.at(place) if fix else None for fix in (self.fix, self.carried)))


def agree(flow: Gaussian, other: Gaussian) -> bool:
    return flow.widened(other.covariance).squared_distance(other.mean) < GATE


def combined(flow: Gaussian | None, earlier: Gaussian | None) -> Gaussian | None:
    """`flow`, improved by what was known earlier unless the two disagree."""
    if flow is None or earlier is None:
        return flow or earlier
    return flow.intersected(earlier) if agree(flow, earlier) else flow


def expected_drift(settings: TrackingSettings, speed: float, flow: Gaussian) -> Drift:
    return Drift.expected(settings, speed, math.hypot(*flow.mean))


def bounded(speed: float, flow: Gaussian, settings: Settings) -> tuple[float, Gaussian]:
    """A speed and a flow, kept within the settings' constraints."""
    limits = settings.constraints
    constraints = Constraints(limits.min_speed, limits.max_speed, limits.flow_below_speed)
    speed, vector = constraints.clip(speed, complex(*flow.mean.tolist()))
    return speed, Gaussian(np.array([vector.real, vector.imag]), flow.covariance)
