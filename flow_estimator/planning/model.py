"""What follows from one set of samples and a forecast: the flow at any points."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning.belief import PlanningError, require
from flow_estimator.planning.correction import DELAYS, Correction
from flow_estimator.planning.forecast import Forecast
from flow_estimator.planning.kernels import HOUR, Separations, rough, travel_time
from flow_estimator.planning.kriging import predict
from flow_estimator.planning.learning import learn
from flow_estimator.planning.observations import Observations
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.records import ELLIPSE_95

_NEGLIGIBLE = 0.01  # a smaller share in an answer is left out
_LEAST_CHANGE = 0.3  # m/s that the flow may differ by elsewhere, however calm it has been
_REMAINDER = 0.3  # of `Correction.unit`: the unit of the sizes in the map of the remainder


class _Field:
    """A Gaussian process over the samples, after `reduce`. Its parts' sizes are in `unit`."""

    def __init__(
        self,
        seen: Observations,
        unit: float,
        reduce: Callable[[Observations], Observations] = lambda seen: seen,
    ) -> None:
        self._seen, self._unit, self._reduce = seen, unit, reduce
        self._hypotheses = learn(reduce(seen[seen.overview()]), unit)

    def predict(self, points: Floats, neighbours: int) -> tuple[Floats, Floats]:
        near = self._reduce(self._seen.around(points, neighbours))
        flows, covariance = predict(near, points, self._hypotheses, self._unit)
        return flows, _capped(covariance, _ceilings(near, points, self._unit))


class Model:
    """Mixes the corrected forecast with the track's own map, by how well each fits the samples."""

    def __init__(
        self, samples: Sequence[FlowSample], vehicles: Sequence[str], forecast: Forecast | None
    ) -> None:
        self.seen, self._forecast = Observations.of(samples, vehicles), forecast
        self._has_heights = not all(math.isnan(sample.position.up) for sample in samples)
        self.latest_up = float(self.seen.points[-1, 3]) if samples else 0.0

    @cached_property
    def correction(self) -> Correction:
        assert self._forecast is not None
        return Correction(self._forecast, self._covered)

    def when(self, time: float | None) -> float:
        if time is None and self._forecast and not self.seen:
            return self._forecast.start
        time = self.seen.points[-1, 0] if time is None else time
        require("time", time)
        return float(time)

    def predict(self, points: Floats, neighbours: int) -> tuple[Floats, Floats]:
        """The flows at rows of time, east, north and up, and their joint covariance."""
        # Samples with no height are taken to hold at every height.
        levelled = points if self._has_heights else points * [1.0, 1.0, 1.0, 0.0]
        if self._forecast is None or self.correction.trust < _NEGLIGIBLE:
            return self._track.predict(levelled, neighbours)
        forecasts = self._forecast.flows(points, DELAYS)
        is_covered = np.isfinite(forecasts[0])
        if not (self.seen or is_covered.all()):
            raise PlanningError(self._forecast.why_not(points[is_covered.argmin()]))
        if not is_covered.any():
            return self._track.predict(levelled, neighbours)
        flows, covariance = self.correction.predict(levelled, np.nan_to_num(forecasts))
        if self._covered:
            more_flows, more_covariance = _shrunk(*self._remainder.predict(levelled, neighbours))
            flows, covariance = flows + more_flows, covariance + more_covariance
        shares = self.correction.trust * is_covered
        if shares.min() > 1.0 - _NEGLIGIBLE:
            return flows, covariance
        return _mixed(shares, (flows, covariance), self._track.predict(levelled, neighbours))

    @cached_property
    def _covered(self) -> Observations:
        """The samples at places and times that the forecast covers."""
        assert self._forecast is not None
        return self.seen[np.isfinite(self._forecast.flows(self.seen.points, np.zeros(1))[0])]

    @cached_property
    def _track(self) -> _Field:
        return _Field(self.seen, self.seen.speed())

    @cached_property
    def _remainder(self) -> _Field:
        return _Field(self._covered, _REMAINDER * self.correction.unit, self.correction.remainder)


def _ceilings(near: Observations, points: Floats, speed: float) -> Floats:
    """The largest sigma that each answer can need: a slope does not go on for ever.

    The flow may differ from the nearest sample by that sample's error, by as much as the samples
    differ among themselves, and, three hours' travel from them all, by the strongest's reversal.
    """
    spans = travel_time(Separations.between(points, near.points), speed)
    error = (near.roots[spans.argmin(axis=1)] ** 2).sum(axis=(1, 2))
    spread = (np.ptp(near.flows, axis=0) ** 2).sum() / 2
    reversal = 4 * (near.flows**2).sum(axis=1).max() / ELLIPSE_95
    size = max(reversal, (speed / 4) ** 2) + _LEAST_CHANGE**2
    return np.sqrt(2 * error + spread + size * (1.0 - rough(spans.min(axis=1) / (3 * HOUR))))


def _capped(covariance: Floats, ceilings: Floats) -> Floats:
    """Scale down each point's ellipse whose longer sigma is over its ceiling."""
    order = np.arange(len(ceilings))
    own = covariance.reshape(len(order), 2, len(order), 2)[order, :, order]
    scales = np.minimum(ceilings / np.sqrt(np.linalg.eigvalsh(own)[:, 1]), 1.0).repeat(2)
    return np.outer(scales, scales) * covariance


def _shrunk(flows: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    """Shrink toward zero each flow that is small beside its error, and widen that error to match.

    Much of what a forecast leaves over is the estimator's lag, which predicts nothing.
    """
    variances = covariance.diagonal().reshape(-1, 2).sum(axis=1, keepdims=True)
    dropped = flows * variances / (variances + (flows**2).sum(axis=1, keepdims=True))
    return flows - dropped, covariance + np.outer(dropped, dropped)


def _mixed(
    shares: Floats, one: tuple[Floats, Floats], other: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """The mean and the covariance of a mixture. `shares` are those of `one`, at each point."""
    first, second = np.sqrt([shares.repeat(2), 1.0 - shares.repeat(2)])
    apart = first * second * (one[0] - other[0]).ravel()
    covariance = np.outer(first, first) * one[1] + np.outer(second, second) * other[1]
    return other[0] + shares[:, None] * (one[0] - other[0]), covariance + np.outer(apart, apart)
