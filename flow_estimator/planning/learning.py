"""Learns the size of each part of the covariance from the samples.

The method is restricted maximum likelihood with average information for the Hessian (AI-REML), and
a two-piece log-normal prior on each size. Until a track crosses itself, time and place can explain
the same change. So the search starts once from each, and both answers are kept with their weights.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning.kernels import (
    ERROR_PARTS,
    FLOW_PARTS,
    FLOW_SIZES,
    PLACE_PARTS,
    TIME_PARTS,
)
from flow_estimator.planning.kriging import Hypothesis, System, Variances
from flow_estimator.planning.observations import Observations

_MAX_STEPS = 10
_LONGEST_STEP = 2.5  # in the logarithm of a variance
_SETTLED = 0.2  # the gain in log density below which the search ends
_DOUBT = 0.7  # sigmas of its posterior, by which each variance is raised for the error bars
_LEAST_WEIGHT = 0.01


class Explained(NamedTuple):
    """What a forecast makes of the samples, for one precision of the rest."""

    rest: Floats  # the flows less the corrected forecast
    spread: Floats  # a matrix S whose SᵀS is the covariance of that correction
    log_likelihood: float  # without the log determinant


def learn(seen: Observations, speed: float) -> list[Hypothesis]:
    """One or two hypotheses. The same samples always give the same ones."""
    posterior = Posterior(seen, speed * FLOW_SIZES)
    time, place = slice(len(TIME_PARTS)), slice(len(TIME_PARTS), len(TIME_PARTS + PLACE_PARTS))
    by_place = posterior.usual.copy()
    by_place[time], by_place[place] = posterior.low[time], posterior.high[place]
    modes = [posterior.mode(start) for start in (posterior.usual, by_place)]
    densities = np.array([density for _, density in modes])
    weights = np.exp(densities - densities.max())
    weights[weights < _LEAST_WEIGHT] = 0.0
    return [
        hypothesis._replace(weight=weight / weights.sum())
        for weight, (hypothesis, _) in zip(weights, modes, strict=True)
        if weight
    ]


def _variances(logs: Floats) -> Variances:
    return Variances(*np.split(np.exp(logs), [len(FLOW_PARTS)]))


class Posterior:
    """Over the logarithms of the parts' variances. `sizes` are as `FLOW_SIZES`, in m/s.

    With `explain`, the parts are those of what a forecast leaves over, and there is no mean.
    """

    def __init__(
        self,
        seen: Observations,
        sizes: Floats,
        explain: Callable[[Floats], Explained] | None = None,
    ) -> None:
        sizes = np.vstack([sizes, [(part.low, part.usual, part.high) for part in ERROR_PARTS]])
        self.low, self.usual, self.high = 2 * np.log(sizes).T
        self._seen, self._explain = seen, explain
        self.system = System(seen, has_mean=explain is None)

    def mode(self, logs: Floats) -> tuple[Hypothesis, float]:
        """The nearest peak, and its log density."""
        for steps_left in reversed(range(_MAX_STEPS)):
            likelihood, gradient, information = self._score(_variances(logs))
            offset = logs - self.usual
            precision = (np.where(offset < 0, self.low, self.high) - self.usual) ** -2
            # The gradient's term damps a step where the average information is too small.
            information += np.diag(precision + np.abs(gradient) / 2)
            gradient -= precision * offset
            step = np.linalg.solve(information, gradient)
            if step @ gradient < _SETTLED or not steps_left:
                break
            logs = logs + step.clip(-_LONGEST_STEP, _LONGEST_STEP)
        doubt = np.sqrt(np.linalg.inv(information).diagonal())
        doubt[len(FLOW_PARTS) :] = 0.0  # the stated errors are allowed for in any case
        log_prior = -float(precision @ offset**2) / 2
        wider = _variances(logs + _DOUBT * doubt)
        return Hypothesis(1.0, _variances(logs), wider, log_prior), likelihood + log_prior

    def density_of_rival(self, rival: Hypothesis) -> float:
        """The log density of a hypothesis that has no forecast, to compare with `mode`'s.

        The rival's widest parts stand in for a prior on its mean.
        """
        precision, _, log_determinant = self.system.inverse(rival.likeliest)
        flows = self._seen.flows.ravel()
        return rival.log_prior - float(flows @ precision @ flows + log_determinant) / 2

    def _score(self, variances: Variances) -> tuple[float, Floats, Floats]:
        """The log likelihood, its gradient and its average information."""
        seen, system, count = self._seen, self.system, len(self._seen)
        precision, _, log_determinant = system.inverse(variances)
        if self._explain:
            rest, spread, likelihood = self._explain(precision)
            used = spread @ precision  # the degrees of freedom that the correction takes
            blocks = (precision - used.T @ used).reshape(count, 2, count, 2)
        else:
            rest, blocks = seen.flows.ravel(), precision.reshape(count, 2, count, 2)
            likelihood = -float(rest @ precision @ rest) / 2
        weighted = (precision @ rest).reshape(count, 2)

        def by_roots(vectors: Floats) -> Floats:
            return (seen.roots @ vectors[..., None])[..., 0]

        # Each part's covariance times the weighted flows, and the trace of it times `precision`.
        pulls = np.concatenate(
            [system.flow_parts @ weighted, by_roots(system.error_parts @ by_roots(weighted))]
        ).reshape(-1, 2 * count)
        stated = (blocks * system.stated).sum(axis=1)
        traces = np.concatenate(
            [
                np.tensordot(system.flow_parts, blocks[:, 0, :, 0] + blocks[:, 1, :, 1]),
                np.tensordot(system.error_parts, stated[..., 0] + stated[..., 1]),
            ]
        )
        sizes = np.concatenate(variances)
        pulls *= sizes[:, None]
        gradient = (pulls @ weighted.ravel() - sizes * traces) / 2
        return likelihood - log_determinant / 2, gradient, pulls @ precision @ pulls.T / 2
