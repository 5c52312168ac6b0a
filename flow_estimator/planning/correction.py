"""Learns from the samples how wrong a forecast is, and corrects it.

The flow at time t is `gain · F(t − delay) + rest`, where F is the forecast. The rest is a Gaussian
process with the map's own parts and no mean; its slowest parts are the forecast's offset. The gain
and the delay are weighed on a grid, since a real forecast is not linear over half an hour.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.planning import kriging
from flow_estimator.planning.belief import Uncertain
from flow_estimator.planning.forecast import Forecast
from flow_estimator.planning.kernels import FLOW_SIZES, Separations, unexplored
from flow_estimator.planning.kriging import Hypothesis
from flow_estimator.planning.learning import Explained, Posterior
from flow_estimator.planning.observations import Observations

DELAYS: Floats = np.linspace(-7200, 7200, 49)  # s by which the flow may follow the forecast
_ON_TIME = len(DELAYS) // 2
_LOG_GAIN_STEP = 0.03
_GAINS = np.exp(_LOG_GAIN_STEP * np.arange(-40, 41))  # the flow over the forecast
_DELAY_SIGMA, _GAIN_SIGMA = 1800.0, 0.25  # of their priors; s, and in the logarithm
_TAILS = 8  # degrees of freedom of those priors, which are Student's
# The rest's sizes are in units of the forecast's RMS with this added, since a forecast of calm
# has an error too. No part starts above `_LARGEST_PART` of that unit.
_LEAST_UNIT = {"current": 0.6, "wind": 9.0}  # m/s
_LARGEST_PART = 0.07
_ELSEWHERE = 0.15  # of that unit: the sigma for a correction that was learned far away
_PRIOR_ODDS = 10.0  # that a forecast is of use
_TEMPER = 1.0
_CLEAR = 2.0  # sigmas from no error, at which an error is put into words


@dataclass(frozen=True)
class ForecastFit:
    """How the forecast compares with the track so far. `str` gives it in words."""

    samples: int  # those at places and times that the forecast covers
    trust: float  # from 0 to 1: the forecast's share in the map's answers
    strength: Uncertain  # the forecast's speed over the flow's
    late: Uncertain  # s by which the forecast comes after the flow
    offset: tuple[float, float]  # m/s east and north: the flow less the rescaled, retimed forecast

    def __str__(self) -> str:
        if not self.samples:
            return "The forecast is unchecked: no sample lies at a place and time that it covers."
        if self.trust < 0.5:
            return f"The forecast does not fit the track, and is trusted only {self.trust:.0%}."
        faults = []
        if not self.strength.low <= 1.0 <= self.strength.high:
            excess = self.strength.value - 1.0
            faults.append(f"{abs(excess):.0%} too {'strong' if excess > 0 else 'weak'}")
        if not self.late.low <= 0.0 <= self.late.high:
            minutes = self.late.value / 60
            faults.append(f"{abs(minutes):.0f} minutes {'late' if minutes > 0 else 'early'}")
        if (offset := math.hypot(*self.offset)) >= 0.05:
            toward = math.degrees(math.atan2(*self.offset)) % 360
            faults.append(f"offset: it lacks {offset:.2f} m/s toward {toward:03.0f}°")
        if not faults:
            return "The track has shown no clear error in the forecast so far."
        return (
            f"The forecast is {' and '.join(filter(None, [', '.join(faults[:-1]), faults[-1]]))}."
        )


class _Terms(NamedTuple):
    """For each of `DELAYS`: its chance, and the mean and the variance of the gain."""

    chances: Floats
    gains: Floats
    variances: Floats

    @staticmethod
    def of(chances: Floats) -> _Terms:
        """From the chance of each delay (rows) with each of `_GAINS`."""
        of_delay = chances.sum(axis=1)
        gains = chances @ _GAINS / of_delay
        spread = (chances * (_GAINS - gains[:, None]) ** 2).sum(axis=1) / of_delay
        return _Terms(of_delay, gains, spread + (_LOG_GAIN_STEP * gains) ** 2 / 12)

    def applied(self, forecasts: Floats) -> tuple[Floats, Floats]:
        """The mean over a row for each delay, and a matrix S whose SᵀS is the covariance."""
        scaled = self.gains[:, None] * forecasts
        mean = self.chances @ scaled
        spread = np.vstack([scaled - mean, np.sqrt(self.variances)[:, None] * forecasts])
        return mean, np.tile(np.sqrt(self.chances), 2)[:, None] * spread


def uncorrected(forecast: Forecast, points: Floats, forecasts: Complexes) -> tuple[Floats, Floats]:
    """The forecast's own flows, and their joint covariance while no sample has checked them."""
    flows = _pairs(forecasts)
    mean, spread = _Terms.of(np.exp(_log_prior())).applied(flows)
    spread = np.vstack([spread, mean - flows[_ON_TIME]])
    parts = kriging.flow_correlations(Separations.between(points, points))
    units = _units(forecast, forecasts)
    rest = np.outer(units, units) * np.tensordot(_rest_sizes()[:, 1] ** 2, parts, 1)
    return flows[_ON_TIME].reshape(-1, 2), kriging.for_both_axes(rest) + spread.T @ spread


class Correction:
    """`seen` are samples that the forecast covers. `rivals` explain them without the forecast."""

    def __init__(self, forecast: Forecast, seen: Observations, rivals: list[Hypothesis]) -> None:
        self._forecast, self._seen = forecast, seen
        self._overview = overview = seen[seen.overview()]
        forecasts = forecast.flows(overview.points, DELAYS)
        self._forecasts = _pairs(forecasts)
        self._unit = float(_units(forecast, forecasts).mean())
        posterior = Posterior(overview, self._unit * _rest_sizes(), self._explain)
        self._rest, evidence = posterior.mode(posterior.usual)
        precision, *_ = posterior.system.inverse(self._rest.likeliest)
        self._chances, _ = self._weigh(precision)
        self._terms = _Terms.of(self._chances)
        rival = max(map(posterior.density_of_rival, rivals))
        log_odds = math.log(_PRIOR_ODDS) + _TEMPER * (evidence - rival)
        self.trust = (1 + math.tanh(log_odds / 2)) / 2

    def predict(
        self, points: Floats, forecasts: Complexes, neighbours: int
    ) -> tuple[Floats, Floats]:
        """The flows at points that the forecast covers, and their joint covariance."""
        near = self._seen.around(points, neighbours)
        at_samples = _pairs(self._forecast.flows(near.points, DELAYS))
        rest = near.less(self._terms.applied(at_samples)[0])
        flows, covariance, weights = kriging.predict(rest, points, [self._rest], has_mean=False)
        flows = flows + self._terms.applied(_pairs(forecasts))[0].reshape(-1, 2)
        # Near the samples, the rest makes up for a wrong gain or delay.
        _, spread = self._terms.applied(_pairs(forecasts) - at_samples @ weights.T)
        apart = Separations.between(points, near.points)
        far = unexplored(apart, _ELSEWHERE / 0.3 * self._unit)
        far = np.minimum(far, _ELSEWHERE * _units(self._forecast, forecasts))
        return flows, covariance + spread.T @ spread + kriging.for_both_axes(np.outer(far, far))

    def fit(self) -> ForecastFit:
        rest = self._overview.less(self._terms.applied(self._forecasts)[0])
        return _fit(len(self._seen), self.trust, self._chances, rest.flows.mean(axis=0))

    def _weigh(self, precision: Floats) -> tuple[Floats, float]:
        """The chance of each delay with each gain, and the log of the samples' mean likelihood."""
        flows, weighted = self._overview.flows.ravel(), self._forecasts @ precision
        squares = np.outer((weighted * self._forecasts).sum(axis=1), _GAINS**2)
        squares += flows @ precision @ flows - 2 * np.outer(weighted @ flows, _GAINS)
        logs = _log_prior() - squares / 2
        chances = np.exp(np.maximum(logs - logs.max(), -100.0))
        return chances / chances.sum(), float(logs.max() + np.log(chances.sum()))

    def _explain(self, precision: Floats) -> Explained:
        chances, log_likelihood = self._weigh(precision)
        mean, spread = _Terms.of(chances).applied(self._forecasts)
        return Explained(self._overview.flows.ravel() - mean, spread, log_likelihood)


def unchecked() -> ForecastFit:
    return _fit(0, 1.0, np.exp(_log_prior()), np.zeros(2))


def _fit(samples: int, trust: float, chances: Floats, offset: Floats) -> ForecastFit:
    strength = _uncertain(1 / _GAINS[::-1], chances.sum(axis=0)[::-1])
    late = _uncertain(-DELAYS[::-1], chances.sum(axis=1)[::-1])
    return ForecastFit(samples, trust, strength, late, (float(offset[0]), float(offset[1])))


def _uncertain(values: Floats, chances: Floats) -> Uncertain:
    """Each of the rising values stands for the range half way to its neighbours."""
    edges = np.concatenate([values[:1], (values[1:] + values[:-1]) / 2, values[-1:]])
    shares = [0.5, 0.025, 0.975, 0.1587, 0.8413]
    value, low, high, below, above = np.interp(shares, np.append(0, chances.cumsum()), edges)
    return Uncertain(float(value), float(low), float(high), float(above - below) / 2)


def _log_prior() -> Floats:
    delays, gains = (
        -(_TAILS + 1) / 2 * np.log1p(sigmas**2 / _TAILS)
        for sigmas in (DELAYS / _DELAY_SIGMA, np.log(_GAINS) / _GAIN_SIGMA)
    )
    logs = delays[:, None] + gains
    return np.asarray(logs - np.log(np.exp(logs).sum()))


def _rest_sizes() -> Floats:
    """A row for each of `FLOW_PARTS`: its low, usual and high size."""
    return np.asarray(FLOW_SIZES * np.minimum(_LARGEST_PART / FLOW_SIZES[:, 1:2], 1.0))


def _units(forecast: Forecast, forecasts: Complexes) -> Floats:
    """For each point. The RMS is over the delays, so that it does not vanish at slack water."""
    return np.sqrt(np.mean(np.abs(forecasts) ** 2, axis=0) + _LEAST_UNIT[forecast.kind] ** 2)


def _pairs(flows: Complexes) -> Floats:
    """East and north alternate along each row."""
    return np.ascontiguousarray(flows).view(float)
