"""Finds how far the heading and a world-frame velocity are out of step.

A hull slips in a turn, so its velocity trails its nose just as a late GNSS receiver's does. In a
steady turn the two cannot be told apart. A lag is therefore put down to the stamps only where the
vehicle is too fast to slip that far, or where the velocity leads, which no slip can make it do.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flow_estimator.fitting.method import ALL, MIN_SPREAD, heading_spread
from flow_estimator.fitting.xypsi import RotatedXYPsi
from flow_estimator.inspection.turns import yaw_at
from flow_estimator.samples.arrays import Samples

_LAGS = np.arange(-50, 51) / 10  # s
_LEAST_LAG = 0.3  # s
_GAIN = 0.8  # a lag counts if it cuts the residual to this share
_KEPT = 0.9  # of the samples; the worst are taken for spikes
_FLYING_SPEED = 12.0  # m/s; an aircraft points into its airflow
_ANTENNA_AHEAD = 1.0  # m; an antenna this far ahead of a hull's pivot makes the velocity lead


@dataclass(frozen=True)
class Lag:
    seconds: float  # by which the velocity trails the heading
    is_timing_error: bool  # the vehicle's own slip cannot explain it


def lag_of(turns: Sequence[Samples]) -> Lag | None:
    """For turns in east and north. None where they are in step, or the turns do not show it."""
    fits = [_fit(turns, lag) for lag in _LAGS]
    best = min(range(len(fits)), key=lambda index: fits[index][0])
    (residual, speed), seconds = fits[best], float(_LAGS[best])
    in_step = fits[len(fits) // 2][0]
    if abs(seconds) < _LEAST_LAG or best in (0, len(fits) - 1) or residual > _GAIN * in_step:
        return None
    return Lag(seconds, speed > _FLYING_SPEED or -seconds * speed > _ANTENNA_AHEAD)


def _fit(turns: Sequence[Samples], lag: float) -> tuple[float, float]:
    """The residual across the nose, and the speed, for z(t) = c·e(t - lag) + W.

    Each turn has its own W. The turns share c, or each would absorb the lag as its own sideslip.
    """
    models = [RotatedXYPsi(t.velocity, np.exp(1j * yaw_at(t, t.time - lag))) for t in turns]
    models = [model for model in models if heading_spread(model.e) >= MIN_SPREAD]
    if not models:
        return np.inf, 0.0
    weights = [model.size * heading_spread(model.e) for model in models]
    through = np.average([model.refit(ALL)[0] for model in models], weights=weights)
    misses = [model.z - through * model.e for model in models]
    residual = np.concatenate([miss - miss.mean() for miss in misses])
    # A change of speed leaves its residual along the nose, and a lag leaves it across.
    ahead = np.concatenate([model.e for model in models]) * np.exp(1j * np.angle(through))
    across = np.sort((residual / ahead).imag ** 2)
    return float(np.sqrt(across[: round(_KEPT * len(across))].mean())), float(abs(through))
