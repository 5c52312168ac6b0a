"""How fast a flow changes with time, place and height, before any data has shown otherwise."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

# A flow is smooth on a smaller scale than these, and a random walk beyond.
SMOOTH_TIME = 3 * 3600.0  # s: a quarter of a tide
SMOOTH_DISTANCE = 5000.0  # m
SMOOTH_HEIGHT = 300.0  # m


@dataclass(frozen=True)
class Drift:
    """Standard deviations of the slope of each of the flow's components."""

    per_second: float  # m/s²
    per_metre: float  # 1/s, horizontally
    per_height: float  # 1/s

    def variance(self, duration: Any = 0.0, distance: Any = 0.0, climb: Any = 0.0) -> Any:
        """Of the change in each component over these separations, which may be arrays."""
        return (
            self.per_second**2 * growth(duration, SMOOTH_TIME)
            + self.per_metre**2 * growth(distance, SMOOTH_DISTANCE)
            + self.per_height**2 * growth(climb, SMOOTH_HEIGHT)
        )


def growth(span: Any, scale: float) -> Any:
    """`span²` well below `scale`, and linear above: the variance of an integrated Gauss-Markov."""
    ratio = 2 * np.abs(span) / scale
    return scale**2 / 2 * (ratio + np.expm1(-ratio))
