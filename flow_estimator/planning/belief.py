"""A flow with its covariance, as a cloud of the flows that it may really be.

Every answer is worked out for the whole cloud. A first-order error bar would not do: near the
limit of what a vehicle can hold, the answers are lopsided and then cease to exist.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np

from flow_estimator.errors import FlowEstimatorError
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.tracking.records import Flow

_LARGEST = 1e12  # far beyond any real speed, length or variance, and far below an overflow
_SMALL_CLOUD = 1024


class PlanningError(FlowEstimatorError):
    """The question cannot be answered as it was put."""


@dataclass(frozen=True)
class Uncertain:
    """The answer for the estimated flow, and the interval that holds the true one 95% of the time.

    `sigma` is half the width of the 68% interval: the standard deviation, where that means much.
    """

    value: float
    low: float
    high: float
    sigma: float

    @classmethod
    def of(cls, cloud: Floats) -> Uncertain:
        """Sum up answers that are in the order of `flow_cloud`. They may be infinite."""
        value = float(cloud[0])
        ranks = (np.array([0.025, 0.1587, 0.8413, 0.975]) * len(cloud)).astype(int)
        low, below, above, high = np.sort(cloud)[ranks].tolist()
        sigma = math.inf if math.isinf(above) else (above - below) / 2
        return cls(value, min(low, value), max(high, value), sigma)


def as_flow(flow: Any) -> Flow:
    """Check a `Flow`, a `~/flow` message or `(east, north, covariance)`, and return a `Flow`."""
    try:
        time, east, north, covariance = _fields(flow)
        checked = Flow(float(time), float(east), float(north), np.array(covariance, dtype=float))
    except (AttributeError, TypeError, ValueError):
        raise PlanningError(
            "a flow is a Flow, a TwistWithCovarianceStamped or (east, north, 2x2 covariance); "
            f"this {type(flow).__name__} is none of them"
        ) from None
    covariance = checked.covariance
    if covariance.shape != (2, 2):
        raise PlanningError(f"the flow's covariance must be 2x2, not of shape {covariance.shape}")
    if not np.all(np.abs([checked.east, checked.north, *covariance.flat]) <= _LARGEST):
        raise PlanningError("the flow and its covariance must be finite")
    rounding = 1e-6 * np.abs(covariance).max()
    skew = abs(covariance[0, 1] - covariance[1, 0])
    if skew > rounding or np.linalg.eigvalsh(covariance)[0] < -rounding:
        raise PlanningError(f"{covariance.tolist()} is not a covariance")
    return checked


def _fields(flow: Any) -> tuple[Any, Any, Any, Any]:
    if isinstance(flow, Flow):
        return flow.time, flow.east, flow.north, flow.covariance
    if hasattr(flow, "header"):
        stamp, linear = flow.header.stamp, flow.twist.twist.linear
        covariance = np.reshape(flow.twist.covariance, (6, 6))[:2, :2]
        if not covariance.any():
            raise PlanningError("the message's covariance is all zero, which in ROS means unknown")
        return stamp.sec + 1e-9 * stamp.nanosec, linear.x, linear.y, covariance
    east, north, covariance = flow
    return 0.0, east, north, covariance


def require(name: str, value: float, least: float = -_LARGEST) -> None:
    """Refuse a number that is NaN, infinite or below `least`."""
    try:
        is_allowed = bool(least <= value <= _LARGEST)
    except (TypeError, ValueError):
        raise PlanningError(f"{name} must be a number, not a {type(value).__name__}") from None
    if not is_allowed:
        bound = f" and at least {least:g}" if least > -_LARGEST else ""
        raise PlanningError(f"{name} must be finite{bound}, not {value:g}")


def as_numbers(name: str, values: Any, fields: tuple[str, ...]) -> Floats:
    """One finite number for each of `fields`."""
    try:
        numbers = np.array(values, dtype=float)
    except (OverflowError, TypeError, ValueError):
        numbers = np.zeros(0)
    if numbers.shape != (len(fields),):
        raise PlanningError(f"{name} must be {len(fields)} numbers: ({', '.join(fields)})")
    for field, number in zip(fields, numbers, strict=True):
        require(f"the {field} of {name}", number)
    return numbers


def flow_cloud(flow: Flow) -> Complexes:
    """Equally likely flows, east + i·north. The first is the estimate itself."""
    variances, axes = np.linalg.eigh(flow.covariance)
    east, north = axes @ (np.sqrt(variances.clip(0.0))[:, None] * normal_points()[:2])
    return flow.east + east + 1j * (flow.north + north)


def speed_cloud(speed: float, sigma: float) -> Floats:
    """The speeds through the flow that go with `flow_cloud`, independent of it."""
    require("speed", speed, 1e-6)
    require("speed_sigma", sigma, 0.0)
    return np.maximum(speed + sigma * normal_points()[2], 1e-6)


def small_clouds(flow: Flow, speed: float, speed_sigma: float) -> tuple[Complexes, Floats]:
    """An eighth of both clouds, for answers that cost more. Exact inputs give one point."""
    flows, speeds = flow_cloud(flow), speed_cloud(speed, speed_sigma)
    count = _SMALL_CLOUD if speed_sigma or flow.covariance.any() else 1
    return flows[:count], speeds[:count]


@cache
def normal_points() -> Floats:
    """3 x 8193 standard normal points, the first of them zero.

    They lie on a low-discrepancy lattice, so an answer is repeatable and needs no seed.
    """
    uniform = (0.5 + np.outer(np.sqrt([2.0, 3.0, 5.0]), np.arange(1, 4097))) % 1.0
    half = np.vectorize(NormalDist().inv_cdf)(uniform)
    return np.hstack([np.zeros((3, 1)), half, -half])
