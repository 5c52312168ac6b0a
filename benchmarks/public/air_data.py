"""The wind from an anemometer or a pitot, calibrated against the ground velocity alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats

_MAX_GAP = 2.0  # s between readings
_WIND_SPAN = 60.0  # s over which the fit takes the wind as steady


@dataclass(frozen=True)
class Calibration:
    """The sensor reads `gain` times the velocity through the air, `lag` seconds late."""

    gain: complex
    lag: float
    residual: float  # m/s, RMS
    wind: Complexes  # at each time of the log; NaN where there is no reading


def calibrate(
    time: Floats, ground: Complexes, reading: Callable[[float], Complexes], lags: Iterable[float]
) -> Calibration:
    """Least squares on reading = gain·(ground − wind), with the lag that fits best.

    `reading(lag)` gives what the sensor read that long after each time, as east + i·north.
    """
    return min((_fit(time, ground, reading(lag), lag) for lag in lags), key=lambda f: f.residual)


def resampled(at: Floats, time: Floats, values: Complexes | Floats) -> Complexes | Floats:
    """Interpolates the values, and gives NaN in their gaps and beyond their ends."""
    gaps = np.diff(time, prepend=-np.inf, append=np.inf)[time.searchsorted(at)]
    return np.where(gaps <= _MAX_GAP, np.interp(at, time, values), np.nan)


def _fit(time: Floats, ground: Complexes, reading: Complexes, lag: float) -> Calibration:
    known = np.isfinite(reading)
    if known.sum() < 2:
        raise ValueError("the air sensor's readings do not cover the flight")
    spans = np.flatnonzero(np.diff((time[known] - time[0]) // _WIND_SPAN)) + 1
    moved, read = (
        np.concatenate([part - part.mean() for part in np.split(values[known], spans)])
        for values in (ground, reading)
    )
    gain = np.vdot(moved, read) / np.vdot(moved, moved).real
    residual = float(np.sqrt(np.mean(np.abs(read - gain * moved) ** 2)))
    return Calibration(gain, lag, residual, ground - reading / gain)
