"""Learns the size of each part of the covariance from the samples.

The method is restricted maximum likelihood with average information for the Hessian (AI-REML), and
a two-piece log-normal prior on each size. Until a track crosses itself, time and place can explain
the same change. So the search starts once from each, and both answers are kept with their weights.
"""

from __future__ import annotations

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning.kernels import ERROR_PARTS, FLOW_PARTS, PLACE_PARTS, TIME_PARTS
from flow_estimator.planning.kriging import Hypothesis, System, Variances
from flow_estimator.planning.observations import Observations

_MAX_STEPS = 10
_LONGEST_STEP = 2.5  # in the logarithm of a variance
_SETTLED = 0.2  # the gain in log density below which the search ends
_DOUBT = 0.7  # sigmas of its posterior, by which each variance is raised for the error bars
_LEAST_WEIGHT = 0.01


def learn(seen: Observations, speed: float) -> list[Hypothesis]:
    """One or two hypotheses. The same samples always give the same ones."""
    posterior = _Posterior(seen, speed)
    time, place = slice(len(TIME_PARTS)), slice(len(TIME_PARTS), len(TIME_PARTS + PLACE_PARTS))
    by_place = posterior.usual.copy()
    by_place[time], by_place[place] = posterior.low[time], posterior.high[place]
    modes = [posterior.mode(start) for start in (posterior.usual, by_place)]
    densities = np.array([density for *_, density in modes])
    weights = np.exp(densities - densities.max())
    weights[weights < _LEAST_WEIGHT] = 0.0
    return [
        Hypothesis(weight / weights.sum(), _variances(logs), _variances(logs + _DOUBT * doubt))
        for weight, (logs, doubt, _) in zip(weights, modes, strict=True)
        if weight
    ]


def _variances(logs: Floats) -> Variances:
    return Variances(*np.split(np.exp(logs), [len(FLOW_PARTS)]))


class _Posterior:
    """Over the logarithms of the parts' variances."""

    def __init__(self, seen: Observations, speed: float) -> None:
        sizes = np.array([(part.low, part.usual, part.high) for part in FLOW_PARTS + ERROR_PARTS])
        sizes[: len(FLOW_PARTS)] *= speed
        self.low, self.usual, self.high = 2 * np.log(sizes).T
        self._seen, self._system = seen, System(seen)

    def mode(self, logs: Floats) -> tuple[Floats, Floats, float]:
        """The nearest peak, its width along each of the flow's parts, and its log density."""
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
        return logs, doubt, likelihood - float(precision @ offset**2) / 2

    def _score(self, variances: Variances) -> tuple[float, Floats, Floats]:
        """The log likelihood, its gradient and its average information."""
        seen, system, count = self._seen, self._system, len(self._seen)
        precision, _, log_determinant = system.inverse(variances)
        blocks = precision.reshape(count, 2, count, 2)
        weighted = (precision @ seen.flows.ravel()).reshape(count, 2)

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
        likelihood = -(float(np.vdot(weighted, seen.flows)) + log_determinant) / 2
        gradient = (pulls @ weighted.ravel() - sizes * traces) / 2
        return likelihood, gradient, pulls @ precision @ pulls.T / 2
