"""The flow as a Gaussian process over time, place and height, with an unknown mean.

This is ordinary kriging: the process is given by its variogram, the variance of the difference
between two points. That grows without bound, so the flow far away is unknown.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning.drift import SMOOTH_TIME, growth

_LEAST_SHARED = 0.5  # the error that never shows as scatter, over the variance that does
_JITTER = 1e-10  # of the largest variance; keeps the matrices positive definite


class Separations(NamedTuple):
    """From each of some points (rows) to each of others (columns)."""

    duration: Floats
    distance: Floats
    climb: Floats
    bearing: Floats  # 2 x rows x columns: the cosine and sine of twice the line's direction

    @staticmethod
    def between(points: Floats, others: Floats) -> Separations:
        """Each point is a row of time, east, north and up."""
        time, east, north, up = points.T[:, :, None] - others.T[:, None, :]
        squared = east**2 + north**2
        bearing = np.array([east**2 - north**2, 2 * east * north]) / np.maximum(squared, 1e-12)
        return Separations(np.abs(time), np.sqrt(squared), np.abs(up), bearing)


@dataclass(frozen=True)
class Observations:
    """Flow samples as arrays, oldest first."""

    points: Floats  # n x 4: time, east, north, up
    flows: Floats  # n x 2
    covariances: Floats  # n x 2 x 2
    vehicles: Any  # n labels

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, index: Any) -> Observations:
        return Observations(
            self.points[index], self.flows[index], self.covariances[index], self.vehicles[index]
        )


class Scales(NamedTuple):
    """The hyperparameters: the three slopes of a `Drift`, and the shape of what they make."""

    per_second: float
    per_metre: float
    per_height: float
    smooth_distance: float  # m over which the slope over the ground lasts
    smooth_height: float
    roughness: float  # the slope of the pattern's fine detail, over `per_metre`
    ageing: float  # m/s: a second changes the pattern as much as going this far does
    # Anisotropy, as along a river. Factors on a squared distance east, and on one north-east.
    stretch_east: float
    stretch_diagonal: float
    scatter: float  # the samples' variance from one to the next, over the one that they state

    @property
    def shared(self) -> float:
        """The part of a sample's stated variance that its vehicle's other samples repeat.

        A sample states only its total. What does not show as scatter must be common to them.
        """
        return max(1.0 - self.scatter, _LEAST_SHARED * self.scatter)

    def variogram(self, apart: Separations) -> Floats:
        """The variance of the difference in each of the flow's components."""
        stretch = np.log([self.stretch_east, self.stretch_diagonal])
        size = max(math.hypot(*stretch), 1e-9)
        metric = math.cosh(size) + math.sinh(size) / size * (
            stretch[0] * apart.bearing[0] + stretch[1] * apart.bearing[1]
        )
        squared = metric * apart.distance**2 + (self.ageing * apart.duration) ** 2
        # A multiquadric: like `growth`, but smooth enough for an even shear to stay even.
        smooth = 2 * squared / (1.0 + np.sqrt(1.0 + squared / self.smooth_distance**2))
        rough = self.roughness**2 * growth(np.sqrt(squared), self.smooth_distance)
        return (
            self.per_second**2 * growth(apart.duration, SMOOTH_TIME)
            + self.per_metre**2 * (smooth + rough)
            + self.per_height**2 * growth(apart.climb, self.smooth_height)
        )

    def covariance(self, apart: Separations, errors: Floats | None = None) -> Floats:
        """A generalised covariance, right for any sum of the points whose weights add to zero.

        East and north alternate along each axis. `errors` are the points' own 2x2 covariances.
        """
        variogram = self.variogram(apart)
        rows, columns = variogram.shape
        blocks = np.zeros((rows, 2, columns, 2))
        blocks[:, 0, :, 0] = blocks[:, 1, :, 1] = -variogram / 2
        if errors is not None:
            own = np.arange(rows)
            blocks[own, :, own, :] = self.scatter * errors + _JITTER * variogram.max() * np.eye(2)
        return blocks.reshape(2 * rows, 2 * columns)


def predict(
    seen: Observations, points: Floats, hypotheses: Sequence[Scales]
) -> tuple[Floats, Floats]:
    """The flows at the points and their joint covariance, over equally likely hypotheses."""
    among, across = (Separations.between(seen.points, other) for other in (seen.points, points))
    within = Separations.between(points, points)
    variances, axes = np.linalg.eigh(seen.covariances)
    roots = axes * np.sqrt(variances)[:, None, :] @ axes.transpose(0, 2, 1)
    # Two columns a vehicle: how one sigma of the error that it repeats moves each sample.
    members = seen.vehicles[:, None] == np.unique(seen.vehicles)
    repeated = (roots[:, :, None, :] * members[:, None, :, None]).reshape(2 * len(seen), -1)
    # The weights of each component sum to one, since the mean is unknown.
    ones, wanted = np.tile(np.eye(2), (len(seen), 1)), np.tile(np.eye(2), len(points))

    means, covariance = [], np.zeros((2 * len(points),) * 2)
    for scales in hypotheses:
        system = np.block(
            [[scales.covariance(among, seen.covariances), ones], [ones.T, np.zeros((2, 2))]]
        )
        right = np.vstack([scales.covariance(across), wanted])
        solved = np.linalg.solve(system, np.hstack([np.eye(len(system)), right]))
        inverse, solution = np.hsplit(solved, [len(system)])
        weights = solution[:-2].T
        means.append(weights @ seen.flows.ravel())
        widening = _widening(inverse[:-2, :-2], seen.flows.ravel(), weights)
        remaining = scales.covariance(within) - right.T @ solution
        covariance += np.outer(widening, widening) * remaining
        # The repeated error is considered, not estimated: no number of samples can reveal it.
        bias = weights @ repeated
        covariance += scales.shared * bias @ bias.T
    mean = np.mean(means, axis=0)
    covariance += (means - mean).T @ (means - mean)
    return mean.reshape(-1, 2), (covariance + covariance.T) / (2 * len(hypotheses))


def _widening(precision: Floats, values: Floats, weights: Floats) -> Floats:
    """The factor on each answer's sigma, where the flow is rougher than elsewhere, as at a front.

    It is the RMS of the normalised leave-one-out residuals of the samples that make the answer.
    """
    if len(values) <= 2:
        return np.ones(len(weights))
    residuals = (precision @ values) ** 2 / precision.diagonal()
    worst = np.repeat(residuals.reshape(-1, 2).max(axis=1), 2)
    return np.sqrt(np.maximum(weights**2 @ worst / (weights**2).sum(axis=1), 1.0))
