"""Learns from the samples how wrong a forecast is, and corrects it.

The flow at time t is `gain · F(t − delay) + offset + drift`, where F is the forecast. The gain is
Gaussian, and the offset and the drift are Gaussian processes. Each delay, with each choice of their
sizes, is one hypothesis, weighed by its marginal likelihood.

Only ten-minute means are compared. The estimator smooths quicker changes, so a fit to those would
find every forecast too strong.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.planning.belief import Uncertain, normal_points
from flow_estimator.planning.forecast import Forecast, ForecastFit
from flow_estimator.planning.kernels import HOUR, Separations, rough, smooth, travel_time
from flow_estimator.planning.kriging import for_both_axes
from flow_estimator.planning.observations import Observations
from flow_estimator.tracking.records import Flow

DELAYS: Floats = np.linspace(-2 * HOUR, 2 * HOUR, 49)  # s by which the flow follows the forecast
_ON_TIME = len(DELAYS) // 2
_DELAY_PRIOR = (1 + (DELAYS / 1800.0) ** 2 / 8) ** -4.5  # Student's t, with a scale of 30 minutes
# A forecast's quick changes may be false, so each delay is tried as it is, and then smoothed.
_SMOOTHING = np.exp(-(((DELAYS[:, None] - DELAYS) / 1200.0) ** 2) / 2)
_VERSIONS = np.vstack([np.eye(len(DELAYS)), _SMOOTHING / _SMOOTHING.sum(axis=1, keepdims=True)])
_VERSION_PRIOR = np.kron([0.9, 0.1], _DELAY_PRIOR / _DELAY_PRIOR.sum())
_GAIN_VARIANCE = 0.3**2  # about a gain of 1
_LEAST_GAIN = 0.25  # a forecast that fits only with less is not of this flow
_AVERAGING = 600.0  # s
_PRIOR_ODDS = 5.0  # that a forecast is of use
_NEGLIGIBLE = 1e-5  # a hypothesis with a smaller chance is dropped

# What the gain and the delay leave has three parts: the offset, the drift and flutter. Each has a
# time scale, and its possible sigmas with their chances, in units of the forecast's RMS speed.
_SCALES = (24 * HOUR, 1.5 * HOUR, 600.0)
_FLUTTER = {0.01: 1 / 3, 0.04: 1 / 3, 0.15: 1 / 3}
_WITH_FORECAST = ({0.04: 0.9, 0.2: 0.1}, {0.03: 0.7, 0.12: 0.3}, _FLUTTER)
_WITHOUT_FORECAST = ({0.45: 1.0}, {0.15: 0.5, 0.5: 0.5}, _FLUTTER)  # of the samples' RMS speed
# Added in quadrature to that unit, since a forecast of calm has an error too.
_LEAST_UNIT = {"current": 0.4, "wind": 8.0}  # m/s
_USUAL_SPEED = {"current": 1.5, "wind": 15.0}  # m/s, which turns a time scale into a distance
_ERROR_TIME = 900.0  # s for which half of a sample's variance lasts; the other half never changes


class _Hypotheses(NamedTuple):
    """One for each choice of sizes (the first axis) with each of `_VERSIONS` (the second)."""

    variances: Floats  # of the three parts, for each choice
    precisions: Floats  # of the means, for each choice
    chances: Floats
    gains: Floats
    gain_variances: Floats


class Correction:
    """`seen` are the samples that the forecast covers. With none, the forecast is left as it is."""

    def __init__(self, forecast: Forecast, seen: Observations) -> None:
        self._forecast, self._count = forecast, len(seen)
        self._seen = seen = seen[seen.overview()]
        times = seen.points[:, 0]
        periods = (times[-1:] - times) // _AVERAGING
        members = np.unique(periods)[:, None] == periods
        self._average = members / members.sum(axis=1, keepdims=True)
        forecasts = forecast.flows(seen.points, DELAYS)
        self._units = self._units_of(forecasts)
        self._forecasts = _versions(forecasts @ self._average.T)
        self._means = (self._average @ seen.flows).ravel()

        parts = self._parts(seen.points, seen.points)
        errors = for_both_axes(self._average) @ self._errors(seen)
        self._hypotheses, evidence = self._weigh(parts * np.outer(self._units, self._units), errors)
        squared_speed = (seen.flows**2).sum() / max(len(seen), 1)
        parts *= squared_speed + _LEAST_UNIT[forecast.kind] ** 2
        *_, without = self._likelihoods(_WITHOUT_FORECAST, parts, errors)
        log_odds = math.log(_PRIOR_ODDS) + evidence - np.logaddexp.reduce(without)
        self.trust = (1 + math.tanh(log_odds / 2)) / 2 if self._count else 1.0
        self.unit = float(self._units.sum()) / max(len(seen), 1)  # m/s

    def predict(self, points: Floats, forecasts: Complexes) -> tuple[Floats, Floats]:
        """The flows at the points and their joint covariance, given `Forecast.flows` there.

        Once there are samples the flutter is left out, for the map of `remainder` to supply.
        """
        units = self._units_of(forecasts)
        flows, covariance = self._posterior(points, _versions(forecasts), units)
        if not self._count:
            shift = flows - _versions(forecasts)[_ON_TIME]
            flows, covariance = flows - shift, covariance + np.outer(shift, shift)
        return flows.reshape(-1, 2), covariance

    def remainder(self, seen: Observations) -> Observations:
        """The samples less the corrected forecast and their own errors: eddies, layers, flutter."""
        forecasts = self._forecast.flows(seen.points, DELAYS)
        across = self._across(seen.points, self._units_of(forecasts))
        variances, precisions, chances, gains, _ = self._hypotheses
        weights = chances * gains
        misses = chances.sum(axis=1)[:, None] * self._means - weights @ self._forecasts
        pulls = (precisions @ misses[..., None])[..., 0]
        slow = across @ (variances[:, : len(across)].T @ pulls).reshape(len(across), -1, 2)
        errors = self._errors(seen) @ pulls.sum(axis=0)
        return seen.less(
            weights.sum(axis=0) @ _versions(forecasts) + slow.sum(axis=0).ravel() + errors
        )

    def fit(self) -> ForecastFit:
        _, _, chances, gains, gain_variances = self._hypotheses
        gain = float((chances * gains).sum())
        sigma = math.sqrt((chances * (gain_variances + (gains - gain) ** 2)).sum())
        strength = Uncertain.of(1 / np.maximum(gain + sigma * normal_points()[0], 0.01))
        # Each delay stands for the range half way to its neighbours. The median comes first.
        edges = np.append(DELAYS - np.diff(DELAYS)[0] / 2, DELAYS[-1])
        shares = np.append(0.5, np.linspace(0.0, 1.0, 1001)[1:-1])
        of_delays = chances.reshape(-1, len(DELAYS)).sum(axis=0)
        late = Uncertain.of(-np.interp(shares, np.append(0, of_delays.cumsum()), edges))
        offset = Flow(self._forecast.start, 0.0, 0.0, np.eye(2))
        if self._count:
            now, calm = self._seen.points[-1:], np.zeros((len(_VERSIONS), 2))
            flow, covariance = self._posterior(now, calm, self._units[-1:])
            offset = Flow(float(now[0, 0]), float(flow[0]), float(flow[1]), covariance)
        return ForecastFit(self._count, self.trust, strength, late, offset)

    def _weigh(self, parts: Floats, errors: Floats) -> tuple[_Hypotheses, float]:
        """The hypotheses, and the log of the samples' likelihood over them all."""
        from scipy.special import log_ndtr

        variances, precisions, logs = self._likelihoods(_WITH_FORECAST, parts, errors)
        weighted = self._forecasts @ precisions
        gain_variances = 1 / ((weighted * self._forecasts).sum(axis=-1) + 1 / _GAIN_VARIANCE)
        gains = gain_variances * (weighted @ self._means + 1 / _GAIN_VARIANCE)
        explained = gains**2 / gain_variances - 1 / _GAIN_VARIANCE
        logs = logs[:, None] + (explained + np.log(gain_variances / _GAIN_VARIANCE)) / 2
        logs += np.log(_VERSION_PRIOR) + log_ndtr((gains - _LEAST_GAIN) / np.sqrt(gain_variances))
        evidence = float(np.logaddexp.reduce(logs.ravel()))
        chances = np.exp(logs - evidence)
        is_kept = chances.sum(axis=1) > _NEGLIGIBLE
        fields = variances, precisions, chances / chances[is_kept].sum(), gains, gain_variances
        return _Hypotheses(*(field[is_kept] for field in fields)), evidence

    def _likelihoods(
        self, sizes: tuple[dict[float, float], ...], parts: Floats, errors: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """For each choice of sizes: the variances, the precision, and its log chance at gain 0."""
        choices = np.array(list(itertools.product(*(part.items() for part in sizes))))
        variances, priors = choices[..., 0] ** 2, choices[..., 1].prod(axis=1)
        of_means = np.tensordot(variances, self._average @ parts @ self._average.T, 1)
        covariances = for_both_axes(of_means) + errors
        precisions = np.linalg.inv(covariances)
        misfits = precisions @ self._means @ self._means + np.linalg.slogdet(covariances)[1]
        return variances, np.asarray(precisions, float), np.log(priors) - misfits / 2

    def _posterior(self, points: Floats, forecasts: Floats, units: Floats) -> tuple[Floats, Floats]:
        """The mixture's mean and covariance. East and north alternate."""
        variances, precisions, chances, gains, gain_variances = self._hypotheses
        across, shares = self._across(points, units), chances.sum(axis=1)
        variances = variances[:, : len(across)]
        within = self._parts(points, points)[: len(across)] * np.outer(units, units)
        covariance = for_both_axes(np.tensordot(shares @ variances, within, 1))
        links = for_both_axes(np.tensordot(variances, across, 1))
        weights = links @ precisions
        covariance -= np.tensordot(shares[:, None, None] * weights, links, ((0, 2), (0, 2)))
        # Near the samples, the offset and the drift make up for a wrong gain.
        per_gain = forecasts - self._forecasts @ weights.transpose(0, 2, 1)
        means = gains[..., None] * per_gain + (weights @ self._means)[:, None]
        mean = np.tensordot(chances, means, 2)
        is_likely = chances > _NEGLIGIBLE
        for deviations in (means - mean, np.sqrt(gain_variances)[..., None] * per_gain):
            covariance += deviations[is_likely].T * chances[is_likely] @ deviations[is_likely]
        return mean, covariance

    def _across(self, points: Floats, units: Floats) -> Floats:
        """Each predicted part's covariance between the points and the means, at a size of 1."""
        parts = self._parts(points, self._seen.points)[: 2 if self._count else 3]
        return np.asarray(parts * np.outer(units, self._units) @ self._average.T)

    def _parts(self, points: Floats, others: Floats) -> Floats:
        span = travel_time(Separations.between(points, others), _USUAL_SPEED[self._forecast.kind])
        offset, drift, flutter = (span / scale for scale in _SCALES)
        return np.array([smooth(offset), smooth(drift), rough(flutter)])

    def _errors(self, seen: Observations) -> Floats:
        """The covariance between these samples' own errors and those of the means."""
        others = self._seen
        lasting = 1 + rough(np.abs(seen.points[:, :1] - others.points[:, 0]) / _ERROR_TIME)
        shared = (seen.vehicles[:, None] == others.vehicles) * lasting / 2
        shared = shared.repeat(2, axis=0).repeat(2, axis=1)
        stated = seen.roots.reshape(-1, 2) @ others.roots.reshape(-1, 2).T
        return np.asarray(stated * shared @ for_both_axes(self._average).T)

    def _units_of(self, forecasts: Complexes) -> Floats:
        """For each point. The RMS is over the delays, so that it does not vanish at slack water."""
        least = _LEAST_UNIT[self._forecast.kind]
        return np.sqrt(np.mean(np.abs(forecasts) ** 2, axis=0) + least**2)


def _versions(forecasts: Complexes) -> Floats:
    """From a row for each delay to one for each version. East and north alternate along a row."""
    return np.asarray(_VERSIONS @ np.ascontiguousarray(forecasts, complex).view(float))
