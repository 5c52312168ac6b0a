"""A Gaussian belief, and the two ways in which beliefs are joined."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flow_estimator.fitting.types import Floats

# The squared Mahalanobis radii that hold 95% and 99% in two dimensions.
ELLIPSE_95, _ELLIPSE_99 = 5.991, 9.21
_WEIGHTS = np.linspace(0.0, 1.0, 11)[:, None, None]


@dataclass(frozen=True)
class Gaussian:
    mean: Floats
    covariance: Floats

    def part(self, indices: Sequence[int]) -> Gaussian:
        return Gaussian(self.mean.take(indices), self.covariance.take(indices, 0).take(indices, 1))

    def widened(self, covariance: Floats) -> Gaussian:
        return Gaussian(self.mean, self.covariance + covariance)

    def squared_distance(self, point: Floats) -> float:
        """Squared Mahalanobis distance."""
        miss = point - self.mean
        if len(miss) == 2:  # as for a flow, where the closed form is five times quicker
            (x, y), ((a, b), (c, d)) = miss.tolist(), self.covariance.tolist()
            if (determinant := a * d - b * c) > 0:
                return float((d * x * x - (b + c) * x * y + a * y * y) / determinant)
        return float(miss @ np.linalg.solve(self.covariance, miss))

    def agrees_with(self, other: Gaussian) -> bool:
        """Whether two independent beliefs about a flow could both be right."""
        return self.widened(other.covariance).squared_distance(other.mean) < _ELLIPSE_99

    def intersected(self, other: Gaussian) -> Gaussian:
        """Covariance intersection, which is honest however much error the two share."""
        mine, theirs = np.linalg.inv(self.covariance), np.linalg.inv(other.covariance)
        covariances = np.linalg.inv((1 - _WEIGHTS) * mine + _WEIGHTS * theirs)
        best = int(np.trace(covariances, axis1=1, axis2=2).argmin())
        pull = _WEIGHTS[best] * theirs @ (other.mean - self.mean)
        return Gaussian(self.mean + covariances[best] @ pull, covariances[best])


def semi_axis(covariance: Floats) -> float:
    """The longer semi-axis of the 95% ellipse."""
    return float(ELLIPSE_95 * max(np.linalg.eigvalsh(covariance)[1], 0.0)) ** 0.5
