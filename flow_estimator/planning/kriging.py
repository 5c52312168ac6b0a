"""The flow as a Gaussian process with an unknown mean, which is ordinary kriging.

What a forecast leaves over has no mean, which is simple kriging.
East and north alternate along each axis of a matrix.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning.kernels import ERROR_PARTS, FLOW_PARTS, Separations, unexplored
from flow_estimator.planning.observations import Observations, distances

_LEAST_SHARED = 0.5  # of a sample's stated variance
_REAL_REVISION = 0.25  # of its square
_REACH = 2500.0  # m from the nearest sample, for which a slope over the ground is followed
_JITTER = 1e-10  # of the largest variance; keeps the matrices positive definite


class Variances(NamedTuple):
    """Of each of `FLOW_PARTS` in (m/s)², and of each of `ERROR_PARTS` over the stated one."""

    flow: Floats
    error: Floats


class Hypothesis(NamedTuple):
    """The likeliest variances choose the samples' weights, and the wider ones give the error."""

    weight: float
    likeliest: Variances
    wider: Variances  # by as much as the samples leave each size in doubt


class System:
    """The parts' correlations among some samples."""

    def __init__(self, seen: Observations) -> None:
        self._has_mean = seen.has_mean
        apart = Separations.between(seen.points, seen.points)
        same_vehicle = seen.vehicles[:, None] == seen.vehicles
        self.flow_parts = flow_correlations(apart)
        self.error_parts = same_vehicle * np.array(
            [part.correlation(apart) for part in ERROR_PARTS]
        )
        roots, order = seen.roots.reshape(-1, 2), np.arange(len(seen))
        # The covariance that the errors would have if they were all one.
        self.stated = (roots @ roots.T).reshape(len(seen), 2, len(seen), 2)
        # Two samples share the revisions that were made after the later of them.
        revisions = seen.revisions[np.maximum.outer(order, order)] * same_vehicle[..., None, None]
        self.revisions = revisions.transpose(0, 2, 1, 3).copy()

    def covariance(self, variances: Variances) -> Floats:
        errors = np.tensordot(variances.error, self.error_parts, 1)
        blocks = self.revisions + self.stated * errors[:, None, :, None]
        flow = np.tensordot(variances.flow, self.flow_parts, 1)
        flow.flat[:: len(flow) + 1] += _JITTER * (variances.flow.sum() + blocks.max())
        blocks[:, 0, :, 0] += flow
        blocks[:, 1, :, 1] += flow
        return blocks.reshape(2 * len(flow), -1)

    def inverse(self, variances: Variances) -> tuple[Floats, Floats, float]:
        """The precision once the mean is fitted, the mean's weights, and the log determinant."""
        from scipy.linalg import lapack

        root, _ = lapack.dpotrf(self.covariance(variances).T, lower=True, overwrite_a=True)
        log_determinant = 2 * np.log(root.diagonal()).sum()
        half, _ = lapack.dpotri(root, lower=True, overwrite_c=True)
        precision = half + half.T
        precision.flat[:: len(half) + 1] /= 2
        if not self._has_mean:
            return precision, np.zeros((2, len(half))), float(log_determinant)
        sums = np.array([precision[0::2].sum(axis=0), precision[1::2].sum(axis=0)])
        of_mean = sums.reshape(2, -1, 2).sum(axis=1)
        mean_weights = np.linalg.solve(of_mean, sums)
        precision -= sums.T @ mean_weights
        return precision, mean_weights, float(log_determinant + np.linalg.slogdet(of_mean)[1])


def flow_correlations(apart: Separations) -> Floats:
    return np.array([part.correlation(apart) for part in FLOW_PARTS])


def predict(
    seen: Observations, points: Floats, hypotheses: Sequence[Hypothesis], speed: float
) -> tuple[Floats, Floats]:
    """The flows at the points, and their joint covariance."""
    system, values = System(seen), seen.flows.ravel()
    apart = Separations.between(points, seen.points)
    across, within = map(flow_correlations, (apart, Separations.between(points, points)))
    guide = flow_correlations(Separations.between(_within_reach(points, apart), seen.points))
    # Two columns a vehicle: how one sigma of the error that it repeats moves each sample.
    members = seen.vehicles[:, None] == np.unique(seen.vehicles)
    repeated = (seen.roots[:, :, None, :] * members[:, None, :, None]).reshape(len(values), -1)

    nearest = distances(apart).argmin(axis=1)
    far = unexplored(apart, speed)
    means, covariance = [], for_both_axes(np.outer(far, far))
    for share, likeliest, wider in hypotheses:
        precision, mean_weights, _ = system.inverse(likeliest)
        weights = for_both_axes(np.tensordot(likeliest.flow, guide, 1)) @ precision
        weights += np.tile(mean_weights, (len(points), 1))
        means.append(weights @ values)
        explained = weights @ for_both_axes(np.tensordot(wider.flow, across, 1)).T
        error = for_both_axes(np.tensordot(wider.flow, within, 1)) - explained - explained.T
        error += weights @ system.covariance(wider) @ weights.T
        widening = _widening(precision, values, weights)
        # The repeated error is considered, not estimated: no number of samples can reveal it. It
        # is what they state and do not show as scatter.
        bias, shared = weights @ repeated, max(1.0 - likeliest.error.sum(), _LEAST_SHARED)
        covariance += share * (np.outer(widening, widening) * error + shared * bias @ bias.T)
        # What is put down to the filter's revising the nearest sample may have been real.
        revised = np.tensordot(
            system.revisions[nearest], (precision @ values).reshape(-1, 2)
        ).ravel()
        covariance += share * _REAL_REVISION * np.outer(revised, revised)
    shares = np.array([hypothesis.weight for hypothesis in hypotheses])
    mean = shares @ means
    covariance += (means - mean).T * shares @ (means - mean)
    return mean.reshape(-1, 2), (covariance + covariance.T) / 2


def _within_reach(points: Floats, apart: Separations) -> Floats:
    """The points, with the far ones drawn in toward their nearest sample."""
    nearest = np.arange(len(points)), apart.distance.argmin(axis=1)
    excess = 1.0 - (1.0 + (apart.distance[nearest] / _REACH) ** 4) ** -0.25
    drawn_in = points.copy()
    drawn_in[:, 1] -= excess * apart.east[nearest]
    drawn_in[:, 2] -= excess * apart.north[nearest]
    return drawn_in


def for_both_axes(covariance: Floats) -> Floats:
    """The Kronecker product with a 2x2 identity. It may be stacked, or empty."""
    *stack, rows, columns = covariance.shape
    both = np.zeros((*stack, 2 * rows, 2 * columns))
    both[..., 0::2, 0::2] = both[..., 1::2, 1::2] = covariance
    return both


def _widening(precision: Floats, values: Floats, weights: Floats) -> Floats:
    """The factor on each answer's sigma, where the flow is rougher than elsewhere, as at a front.

    It is the RMS of the normalised leave-one-out residuals of the samples that make the answer.
    """
    if len(values) <= 2:
        return np.ones(len(weights))
    residuals = (precision @ values) ** 2 / precision.diagonal()
    worst = np.repeat(residuals.reshape(-1, 2).max(axis=1), 2)
    return np.sqrt(np.maximum(weights**2 @ worst / (weights**2).sum(axis=1), 1.0))
