"""Learns from the samples how fast the flow varies.

Fisher scoring finds the most probable `Scales` under the restricted likelihood. A few samples
leave them in doubt, so the answer is a dozen hypotheses that span that doubt.
"""

from __future__ import annotations

import math

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning.drift import SMOOTH_HEIGHT, Drift
from flow_estimator.planning.kriging import Observations, Scales, Separations

# Each scale's prior is log-normal: this is the factor that one sigma makes.
_SPREAD = Scales(
    per_second=2.3,  # narrow, so a fast change along a transit is put down to place, not to time
    per_metre=8.0,  # from the open sea to a river's bank
    per_height=3.0,
    smooth_distance=3.0,
    smooth_height=4.0,  # a thermocline, or the whole boundary layer
    roughness=3.0,
    ageing=2.5,
    stretch_east=3.0,
    stretch_diagonal=3.0,
    scatter=3.0,
)
_COASTAL_SLOPE = 5e-5  # 1/s; a map is wanted where the flow varies, so it expects no less
_WEATHER_SIZE = 40e3  # m in which a wind may change by all of itself
_DRIFT_PER_HOUR = 0.2  # of the vehicle's speed plus the flow's
_SHEAR = 0.01  # 1/s: a wind changes by a metre a second in 100 m of height
_USUAL_TIDE = 0.3  # of the tracker's drift in time, which allows for the fastest
EDDY_SIZE = 1500.0  # m
_ROUGHNESS = 0.2
_AGEING, _LEAST_AGEING = 0.1, 0.03  # of the flow's speed, and in m/s
_SCATTER = 0.5

_RUN, _RECENT_RUNS, _EARLIER_RUNS = 5, 4, 4  # the scales are learned from these runs of samples
_MAX_STEPS = 12
# Plackett and Burman's design: twelve points with the mean and covariance of a standard normal.
_ROW = [1, 1, -1, 1, 1, 1, -1, -1, -1, 1, -1]
_SIGNS = np.array([[-1] * 11, *(np.roll(_ROW, n) for n in range(11))])[:, : len(_SPREAD)]


def expected_drift(seen: Observations) -> Drift:
    """The tracker's. A sample does not give its vehicle's speed, so that is judged from it."""
    flow = float(np.median(np.hypot(*seen.flows.T)))
    sigma = math.sqrt(np.min(seen.covariances[:, 0, 0] + seen.covariances[:, 1, 1]))
    speed = 2 * flow + 20 * sigma
    per_second = _DRIFT_PER_HOUR * (speed + flow) / 3600
    return Drift(per_second, max(_COASTAL_SLOPE, flow / _WEATHER_SIZE), _SHEAR)


def learn(seen: Observations, expected: Drift) -> list[Scales]:
    """Equally likely hypotheses. The same samples always give the same ones."""
    posterior = _Posterior(seen[_training_set(len(seen))], expected)
    mode, information = posterior.mode()
    precisions, axes = np.linalg.eigh(information)
    root = axes / np.sqrt(precisions) @ axes.T
    return [posterior.scales(mode + root @ signs) for signs in _SIGNS]


def _training_set(count: int) -> Floats:
    """Neighbours show the small scales, and runs from all through the record the large ones."""
    recent = max(count - _RUN * _RECENT_RUNS, 0)
    starts = np.linspace(0, recent, _EARLIER_RUNS, endpoint=False).astype(int)
    earlier = np.minimum(starts[:, None] + np.arange(_RUN), recent)
    return np.union1d(earlier, np.arange(recent, count))


class _Posterior:
    """Over `z`: the logarithms of the scales, in sigmas of their prior from its median."""

    def __init__(self, seen: Observations, drift: Drift) -> None:
        self._median = np.array(
            Scales(
                _USUAL_TIDE * drift.per_second,
                drift.per_metre,
                drift.per_height,
                EDDY_SIZE,
                SMOOTH_HEIGHT,
                _ROUGHNESS,
                max(_AGEING * float(np.median(np.hypot(*seen.flows.T))), _LEAST_AGEING),
                1.0,
                1.0,
                _SCATTER,
            )
        )
        self._apart = Separations.between(seen.points, seen.points)
        self._errors = seen.covariances
        self._changes = np.diff(seen.flows, axis=0).ravel()  # these are free of the unknown mean

    def scales(self, z: Floats) -> Scales:
        return Scales(*(self._median * np.power(_SPREAD, z)).tolist())

    def log_density(self, z: Floats) -> float:
        from scipy.linalg import solve_triangular

        root = np.linalg.cholesky(self._covariance(z))
        whitened = solve_triangular(root, self._changes, lower=True) if root.size else root
        return -float(np.sum(whitened**2) + z @ z) / 2 - float(np.log(root.diagonal()).sum())

    def mode(self) -> tuple[Floats, Floats]:
        """The most probable `z`, and the information matrix there."""
        z = np.zeros(len(_SPREAD))
        density = self.log_density(z)
        for _ in range(_MAX_STEPS):
            gradient, information = self._score(z)
            step = np.linalg.solve(information, gradient)
            step /= max(np.abs(step).max(), 1.0)
            while (gain := step @ gradient) > 0.05 and (
                new := self.log_density(z + step)
            ) < density:
                step /= 2
            if gain <= 0.05:
                break
            z, density = z + step, new
        return z, information

    def _covariance(self, z: Floats) -> Floats:
        """Of the changes from each sample to the next."""
        whole = self.scales(z).covariance(self._apart, self._errors)
        rows = whole[2:] - whole[:-2]
        return rows[:, 2:] - rows[:, :-2]

    def _score(self, z: Floats, delta: float = 1e-3) -> tuple[Floats, Floats]:
        """The gradient of the log density, and Fisher's information with the prior's."""
        covariance, unit = self._covariance(z), np.eye(len(z))
        slopes = (
            np.array([self._covariance(z + delta * axis) - covariance for axis in unit]) / delta
        )
        precision = np.linalg.inv(covariance)
        weighted, relative = precision @ self._changes, precision @ slopes
        gradient = (slopes @ weighted @ weighted - np.trace(relative, axis1=1, axis2=2)) / 2
        return gradient - z, np.tensordot(relative, relative, ([1, 2], [2, 1])) / 2 + unit
