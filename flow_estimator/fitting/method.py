"""What a method gives to `fit` and to RANSAC, and the algebra that the methods share."""

from __future__ import annotations

import cmath
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from flow_estimator.errors import FitError
from flow_estimator.fitting.types import Complexes, Floats

Selection = NDArray[Any] | slice  # a mask, indices or a slice of the samples
ALL = slice(None)

# 1 - |mean e|² of an even 20° arc. Compass noise on a straight leg stays below it.
MIN_SPREAD = 0.01
# (m/s)². Keeps the covariance of noise-free data positive definite.
MIN_VARIANCE = 1e-18
_ONE_HEADING = (
    "the samples are all on nearly one heading, where speed and flow cannot be told apart"
)


class OneHeadingError(FitError):
    def __init__(self, message: str = _ONE_HEADING, code: str = "too_little_turn") -> None:
        super().__init__(message, code)


class Solution(NamedTuple):
    """A method's answer, with the fields of `Fit` that depend on the method."""

    speed: float
    flow: complex
    covariance: Floats
    cost: float
    gradient: Floats
    curvature: Floats


class RansacModel(Protocol):
    """Samples and a model of them, as RANSAC needs it. `speed` and `flow` broadcast."""

    size: int
    minimal: int  # samples that determine the model
    dimensions: int  # of one sample's residual

    def hypotheses(self, picks: Selection) -> tuple[Any, Complexes]:
        """Speed and flow through each column of `picks`, which has `minimal` rows."""

    def squared_misses(self, speed: Any, flow: Any, chosen: Selection) -> Floats:
        """Squared residual of each chosen sample."""

    def refit(self, chosen: Selection) -> tuple[Any, complex]:
        """Speed and flow from many samples."""


def heading_spread(e: Complexes) -> float:
    """`1 - |mean e|²`: 0 on a straight leg, 0.59 on a half turn, 1 on an orbit."""
    return 1.0 - abs(complex(e.sum()) / len(e)) ** 2


def median(values: Floats) -> float:
    """The upper median. `np.median` costs ten times as much on the short arrays of a fit."""
    ordered, middle = values.copy(), len(values) // 2
    ordered.partition(middle)
    return float(ordered[middle])


def require_spread(spread: float) -> None:
    if not spread >= MIN_SPREAD:
        raise OneHeadingError


def polar_jacobian(flow: complex) -> Floats:
    """Derivative of (v, east, north) with respect to (v, w, θ)."""
    along = cmath.exp(1j * cmath.phase(flow))
    return np.array([[1.0, 0.0, 0.0], [0.0, along.real, -flow.imag], [0.0, along.imag, flow.real]])


def covariance_from(jacobian: Floats, residuals: Floats, speed: float) -> Floats:
    """White-noise covariance of a scalar least-squares fit in (v, east, north).

    A direction that the samples leave free gets a deviation of `speed`, not infinity.
    """
    variance = max(float(residuals @ residuals) / (len(residuals) - 3), MIN_VARIANCE)
    strengths, axes = np.linalg.eigh(jacobian.T @ jacobian)
    strengths = np.maximum(strengths, max(variance / max(speed, 1e-3) ** 2, 1e-12 * strengths[-1]))
    root = axes * np.sqrt(variance / strengths)
    return root @ root.T
