"""A flow that did not come from this run's turns: a forecast, or what an earlier run had found."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flow_estimator.estimation.drift import Belief, Drift, Place
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.samples.measurements import MAX_SPEED
from flow_estimator.settings.estimation import TrackingSettings

INITIAL_FLOW, STATE_FILE = "~/initial_flow", "the state file"


@dataclass(frozen=True)
class GivenFlow:
    flow: Gaussian
    source: str
    age: float = 0.0  # s, when it was given. It is NaN once `time` is on the samples' clock
    # When and where it held, and the vehicle's speed then, if it is from an earlier run.
    time: float = math.nan
    height: float = math.nan
    speed: float = 0.0

    @property
    def is_placed(self) -> bool:
        return math.isnan(self.age)

    def placed(self, now: Place) -> GivenFlow:
        """On the samples' clock. Its age is by the wall clock or the stamps, whichever is more."""
        age = max(self.age, now.time - self.time) if math.isfinite(self.time) else self.age
        height = now.height if math.isnan(self.height) else self.height
        return replace(self, age=math.nan, time=now.time - age, height=height)

    def belief(self, speed: float, settings: TrackingSettings) -> Belief:
        """`speed` is the vehicle's. Until it is placed, its clock reads zero now."""
        place = Place(self.time, self.height) if self.is_placed else Place(-self.age)
        flow_speed = math.hypot(*self.flow.mean)
        # A vehicle that has not moved yet is taken to be faster than the flow.
        speed = self.speed or max(speed, flow_speed, 0.5)
        return Belief.of(self.flow, place, Drift.usual(settings, speed, flow_speed))


def checked_flow(east: float, north: float, covariance: Sequence[Sequence[float]]) -> Gaussian:
    """Raises `ValueError` unless this is a flow with an ellipse."""
    mean, matrix = np.array([east, north], float), np.array(covariance, float).reshape(2, 2)
    if not np.isfinite(mean).all() or np.abs(mean).max() > MAX_SPEED:
        raise ValueError(f"its flow is ({east:g}, {north:g})")
    if not np.isfinite(matrix).all() or np.abs(matrix).max() > 1e12:
        raise ValueError("its covariance is not finite")
    matrix = (matrix + matrix.T) / 2
    if np.linalg.eigvalsh(matrix)[0] < 1e-12:
        raise ValueError("its covariance is zero, or not positive definite")
    return Gaussian(mean, matrix)
