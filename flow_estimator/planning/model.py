"""What follows from one set of samples and a forecast: the flow at any points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning.belief import PlanningError, require
from flow_estimator.planning.correction import DELAYS, Correction, uncorrected
from flow_estimator.planning.forecast import Forecast
from flow_estimator.planning.kernels import Separations, unexplored, unrelated
from flow_estimator.planning.kriging import Hypothesis, for_both_axes, predict
from flow_estimator.planning.learning import learn
from flow_estimator.planning.observations import Observations
from flow_estimator.tracking.flow_sample import FlowSample

_NEGLIGIBLE = 0.01  # a smaller share in an answer is left out
_LEAST_CHANGE = 0.3  # m/s that the flow may differ by elsewhere, however calm it has been


class Model:
    """Mixes the corrected forecast with the track's own map, by how well each fits the samples."""

    def __init__(
        self, samples: Sequence[FlowSample], vehicles: Sequence[str], forecast: Forecast | None
    ) -> None:
        self._samples, self._vehicles, self._forecast = samples, vehicles, forecast
        self._has_heights = not all(math.isnan(sample.position.up) for sample in samples)
        self.latest_up = float(np.nan_to_num(samples[-1].position.up)) if samples else 0.0

    @cached_property
    def seen(self) -> Observations:
        return Observations.of(self._samples, self._vehicles)

    @cached_property
    def correction(self) -> Correction | None:
        """None until there is a sample that the forecast covers."""
        if not (self._forecast and self._samples):
            return None
        is_covered = np.isfinite(self._forecast.flows(self.seen.points, np.zeros(1))[0])
        if not is_covered.any():
            return None
        return Correction(self._forecast, self.seen[is_covered], self._hypotheses)

    def when(self, time: float | None) -> float:
        if time is None:
            is_new = self._forecast is not None and not self._samples
            time = self._forecast.start if self._forecast and is_new else self.seen.points[-1, 0]
        require("time", time)
        return float(time)

    def predict(self, points: Floats, neighbours: int) -> tuple[Floats, Floats]:
        """The flows at rows of time, east, north and up, and their joint covariance."""
        if self._forecast is None:
            return self._from_track(points, neighbours)
        forecasts = self._forecast.flows(points, DELAYS)
        is_covered = np.isfinite(forecasts[0])
        if not (self._samples or is_covered.all()):
            raise PlanningError(self._forecast.why_not(points[is_covered.argmin()]))
        trust = self.correction.trust if self.correction else 1.0
        if trust < _NEGLIGIBLE or not is_covered.any():
            return self._from_track(points, neighbours)
        forecasts = np.nan_to_num(forecasts)
        if self.correction:
            corrected = self.correction.predict(self._levelled(points), forecasts, neighbours)
        else:
            corrected = uncorrected(self._forecast, points, forecasts)
        if trust > 1.0 - _NEGLIGIBLE and is_covered.all():
            return corrected
        return _mixed(trust * is_covered, corrected, self._from_track(points, neighbours))

    @cached_property
    def _speed(self) -> float:
        return self.seen.speed()

    @cached_property
    def _hypotheses(self) -> list[Hypothesis]:
        return learn(self.seen[self.seen.overview()], self._speed)

    def _levelled(self, points: Floats) -> Floats:
        """Samples with no height are taken to hold at every height."""
        return points if self._has_heights else points * [1.0, 1.0, 1.0, 0.0]

    def _from_track(self, points: Floats, neighbours: int) -> tuple[Floats, Floats]:
        points = self._levelled(points)
        near = self.seen.around(points, neighbours)
        flows, covariance, _ = predict(near, points, self._hypotheses)
        apart = Separations.between(points, near.points)
        far = unexplored(apart, self._speed)
        covariance += for_both_axes(np.outer(far, far))
        return flows, _capped(covariance, self._ceilings(near, apart, flows))

    def _ceilings(self, near: Observations, apart: Separations, flows: Floats) -> Floats:
        """The largest sigma that each answer can need: a slope does not go on for ever.

        The flow may differ from the nearest sample by that sample's error, by as much as the
        samples differ among themselves, and far from them all by a flow's whole size.
        """
        shares = unrelated(apart, self._speed)
        nearest = shares.argmin(axis=1)
        error = (near.roots[nearest] ** 2).sum(axis=(1, 2))
        spread = (np.ptp(near.flows, axis=0) ** 2).sum() / 2
        strongest = (near.flows**2).sum(axis=1).max()
        size = strongest / 2 + max(self._speed / 4, _LEAST_CHANGE) ** 2
        return np.sqrt(2 * error + spread + size * shares.min(axis=1))


def _capped(covariance: Floats, ceilings: Floats) -> Floats:
    """Scale down each point's ellipse whose longer sigma is over its ceiling."""
    order = np.arange(len(ceilings))
    own = covariance.reshape(len(order), 2, len(order), 2)[order, :, order]
    scales = np.minimum(ceilings / np.sqrt(np.linalg.eigvalsh(own)[:, 1]), 1.0).repeat(2)
    return np.outer(scales, scales) * covariance


def _mixed(
    shares: Floats, one: tuple[Floats, Floats], other: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """The mean and the covariance of a mixture. `shares` are those of `one`, at each point."""
    first, second = np.sqrt([shares.repeat(2), 1.0 - shares.repeat(2)])
    apart = first * second * (one[0] - other[0]).ravel()
    covariance = np.outer(first, first) * one[1] + np.outer(second, second) * other[1]
    return other[0] + shares[:, None] * (one[0] - other[0]), covariance + np.outer(apart, apart)
