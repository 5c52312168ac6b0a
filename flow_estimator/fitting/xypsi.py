"""XYψ: least squares on ground velocity and heading, `J = ½ Σ|z - v·e - W|²`.

J is quadratic in (v, W), so the optimum has a closed form. The constraints cut out a convex
set, so the constrained optimum is unique too, and no multistart is needed.
"""

from __future__ import annotations

import cmath
from typing import Any

import numpy as np

from flow_estimator.fitting.method import (
    ALL,
    MIN_SPREAD,
    MIN_VARIANCE,
    Selection,
    Solution,
    heading_spread,
    require_spread,
)
from flow_estimator.fitting.types import Complexes, Constraints, Floats

_FREE = Constraints()
_TRIMS, _KEPT = 3, 0.8  # rounds, and the share of the samples that each keeps


class XYPsi:
    minimal = 2
    dimensions = 2

    def __init__(self, z: Complexes, e: Complexes, constraints: Constraints = _FREE) -> None:
        self.z, self.e, self.constraints = z, e, constraints
        self.size = len(z)

    def hypotheses(self, picks: Selection) -> tuple[Any, Complexes]:
        z, e = self.z[picks], self.e[picks]
        speed = ((z[0] - z[1]) / (e[0] - e[1])).real
        return speed, (z[0] + z[1] - speed * (e[0] + e[1])) / 2

    def squared_misses(self, speed: Any, flow: Any, chosen: Selection) -> Floats:
        miss = speed * self.e[chosen]
        miss += flow
        miss -= self.z[chosen]
        return miss.real**2 + miss.imag**2

    def refit(self, chosen: Selection) -> tuple[Any, complex]:
        return _optimum(_means(self.z[chosen], self.e[chosen]), _FREE)

    def solve(self, chosen: Selection = ALL) -> Solution:
        z, e = self.z[chosen], self.e[chosen]
        n, means = len(z), _means(z, e)
        speed, flow = _optimum(means, self.constraints)
        miss = z - speed * e - flow
        squares = float(np.vdot(miss, miss).real)
        variance = max(squares / (2 * n - 3), MIN_VARIANCE)
        slope, curvature = _derivatives(speed, abs(flow), cmath.phase(flow), n, means)
        covariance = _covariance(means[1], variance / n)
        return Solution(speed, flow, covariance, squares / 2, slope, curvature)


class RotatedXYPsi(XYPsi):
    """XYψ with a complex speed, whose angle takes up a steady sideslip or compass offset."""

    def hypotheses(self, picks: Selection) -> tuple[Any, Complexes]:
        z, e = self.z[picks], self.e[picks]
        speed = (z[0] - z[1]) / (e[0] - e[1])
        return speed, z[0] - speed * e[0]

    def refit(self, chosen: Selection) -> tuple[Any, complex]:
        mean_z, mean_e, mean_body = _means(self.z[chosen], self.e[chosen])
        spread = 1.0 - abs(mean_e) ** 2
        require_spread(spread)
        speed = (mean_body - mean_z * mean_e.conjugate()) / spread
        return speed, mean_z - speed * mean_e


def trimmed_fit(z: Complexes, e: Complexes) -> tuple[complex, complex, Selection]:
    """Fit `z = c·e + W` by trimmed least squares. Gives c, W and the samples that were kept.

    It is cheaper than RANSAC, and enough against spikes. Raises `OneHeadingError`.
    """
    model, kept = RotatedXYPsi(z, e), np.arange(len(z))
    for _ in range(_TRIMS):
        speed, flow = model.refit(kept)
        kept = np.argsort(model.squared_misses(speed, flow, ALL))[: round(_KEPT * len(z))]
        if heading_spread(e[kept]) < MIN_SPREAD:
            break
    return speed, flow, kept


def cost(v: Any, w: Any, theta: Any, z: Complexes, e: Complexes) -> Any:
    """J at (v, w, θ), which may be arrays."""
    mean_z, mean_e, mean_body = _means(z, e)
    flow = w * np.exp(1j * theta)
    cross = (np.conj(flow) * (v * mean_e - mean_z)).real - v * mean_body.real
    return len(z) * ((v**2 + w**2) / 2 + cross) + np.vdot(z, z).real / 2


def derivatives(
    v: float, w: float, theta: float, z: Complexes, e: Complexes
) -> tuple[Floats, Floats]:
    """Gradient and Hessian of J in (v, w, θ)."""
    return _derivatives(v, w, theta, len(z), _means(z, e))


def unit_covariance(e: Complexes) -> Floats:
    """Cramér-Rao covariance of (v, east, north) under white noise of 1 m/s."""
    return _covariance(complex(e.mean()), 1.0 / len(e))


_Means = tuple[complex, complex, complex]


def _means(z: Complexes, e: Complexes) -> _Means:
    """Means of z, e and z·e*: the paper's sums k1, k2, k5, k6 and k7 + k8, over N."""
    n = len(z)
    return complex(z.sum()) / n, complex(e.sum()) / n, complex(np.vdot(e, z)) / n


def _optimum(means: _Means, constraints: Constraints) -> tuple[float, complex]:
    """For a given v the best W is `z̄ - v·ē`, pulled into the disc `w ≤ v` if need be.

    What is left is convex in v: `S·(v - v₀)² + max(0, |z̄ - v·ē| - v)²`, S being the spread.
    """
    mean_z, mean_e, mean_body = means
    spread = 1.0 - abs(mean_e) ** 2
    require_spread(spread)
    speed = free_speed = (mean_body - mean_z * mean_e.conjugate()).real / spread

    if constraints.flow_below_speed and abs(mean_z - speed * mean_e) > speed:
        # From `high` up the cone does not bind. Bisect on the sign of the slope.
        low, high = max(speed, 0.0), abs(mean_z) / (1.0 - abs(mean_e))
        for _ in range(56):
            speed = (low + high) / 2
            flow = mean_z - speed * mean_e
            slope = spread * (speed - free_speed)
            if abs(flow) > speed:
                slope -= (abs(flow) - speed) * (1.0 + (mean_e * flow.conjugate()).real / abs(flow))
            low, high = (speed, high) if slope < 0 else (low, speed)

    speed = min(max(speed, constraints.min_speed), constraints.max_speed)
    return constraints.clip(speed, mean_z - speed * mean_e)


def _derivatives(v: float, w: float, theta: float, n: int, means: _Means) -> tuple[Floats, Floats]:
    mean_z, mean_e, mean_body = means
    to_flow_axes = n * cmath.exp(-1j * theta)
    nose, pull = mean_e * to_flow_axes, (v * mean_e - mean_z) * to_flow_axes
    gradient = [n * (v - mean_body.real) + w * nose.real, n * w + pull.real, w * pull.imag]
    hessian = [
        [n, nose.real, w * nose.imag],
        [nose.real, n, pull.imag],
        [w * nose.imag, pull.imag, -w * pull.real],
    ]
    return np.array(gradient), np.array(hessian)


def _covariance(mean_e: complex, variance_of_mean: float) -> Floats:
    c, s = mean_e.real, mean_e.imag
    k = variance_of_mean / (1.0 - c * c - s * s)
    return np.array(
        [
            [k, -k * c, -k * s],
            [-k * c, variance_of_mean + k * c * c, k * c * s],
            [-k * s, k * c * s, variance_of_mean + k * s * s],
        ]
    )
