"""Converts between the filter's vehicle terms and the `calibration.*` settings."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from flow_estimator.estimation.bank import Prediction, Step
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.state import FIXED, LAGS, LEVELS, State, turn_shapes
from flow_estimator.fitting.types import Floats
from flow_estimator.settings import DECLARATIONS
from flow_estimator.settings.estimation import CalibrationSettings

# Saved sigmas have a floor, because a file loses the terms' correlations, and a vehicle changes a
# little between missions.
_LEAST_SIGMA = 0.1  # of a term's spread over all vehicles
_LEAST_RELATIVE_SIGMA = {"relative_speed_scale": 0.02, "drag_linear": 0.08}
_SCALE = "relative_speed_scale"
_DEGREE = math.pi / 180
_DEFAULTS = CalibrationSettings()


def _rows(state: State, rate: float = 1.0) -> dict[str, Floats]:
    """For each term, the row that reads it from the state, at `rate` times the usual turn rate."""
    units, shapes = np.eye(state.size), np.repeat(turn_shapes(rate), len(LAGS)).reshape(2, -1)
    return {
        "heading_offset_deg": units[state.offset.start] / _DEGREE,
        "deviation_sin_deg": units[state.deviation.start] / _DEGREE,
        "deviation_cos_deg": units[state.deviation.start + 1] / _DEGREE,
        "heading_lag": units[state.lag.start],
        "sideslip_deg": shapes[0] @ units[state.sideslip] / _DEGREE,
        "speed_loss": shapes[1] @ units[state.speed_loss],
    }


def as_step(
    known: CalibrationSettings, state: State, turn_rate: float, sensor_scale: float
) -> Step | None:
    """A filter step that applies the calibration as measurements, or None if none is set.

    Compass deviation is not applied here: it enters through the hypotheses.
    """
    rows = _rows(state, math.radians(known.turn_rate_deg) / turn_rate or 1.0)
    terms = [
        (rows[name], getattr(known, name), getattr(known, sigma_of(name)))
        for name in ("heading_offset_deg", "sideslip_deg", "speed_loss")
        if any(getattr(known, n) != getattr(_DEFAULTS, n) for n in (name, sigma_of(name)))
    ]
    if known.relative_speed_scale and math.isfinite(sensor_scale):
        row = sensor_scale * np.eye(state.size)[state.scale.start]
        terms.append(
            (row, known.relative_speed_scale - sensor_scale, getattr(known, sigma_of(_SCALE)))
        )
    if not terms:
        return None
    design, values, sigmas = map(np.array, zip(*terms, strict=True))
    noise = np.zeros((LEVELS, len(terms)))
    noise[FIXED] = np.maximum(sigmas, 1e-3 * np.abs(design).max(axis=1)) ** 2
    still = Prediction(np.zeros((0, 0)), np.zeros((LEVELS, 0)), np.zeros((0, 0)))
    return Step(0.0, still, design, values, noise, np.zeros((len(terms), 0)))


def reported(
    found: Gaussian, state: State, turn_rate: float, sensor_scale: float
) -> dict[str, float]:
    """The named terms, each with its standard deviation."""
    rows = _rows(state)
    if math.isfinite(sensor_scale):
        rows[_SCALE] = sensor_scale * np.eye(state.size)[state.scale.start]
    terms = {}
    for name, row in rows.items():
        terms[name] = float(row @ found.mean) + (sensor_scale if name == _SCALE else 0.0)
        terms[sigma_of(name)] = math.sqrt(max(float(row @ found.covariance @ row), 0.0))
    return terms | {"turn_rate_deg": math.degrees(turn_rate)}


def as_settings(terms: Mapping[str, float]) -> dict[str, float]:
    values, settings = dict(terms), {}
    for name, value in terms.items():
        if (sigma := sigma_of(name)) in terms:
            least = _LEAST_SIGMA * getattr(_DEFAULTS, sigma)
            if name in _LEAST_RELATIVE_SIGMA:
                least = _LEAST_RELATIVE_SIGMA[name] * value
            values[sigma] = max(terms[sigma], least)
    for name, value in values.items():
        declaration = DECLARATIONS[f"calibration.{name}"]
        low, high = declaration.limits or (-math.inf, math.inf)
        settings[declaration.name] = float(f"{min(max(value, low), high):.4g}")
    return settings


def sigma_of(name: str) -> str:
    return name.replace("_deg", "_sigma_deg") if name.endswith("_deg") else f"{name}_sigma"
