"""Two recursive estimators, written from their maths, to compare with.

Both fit `z = v·e + W`: z is the ground velocity, e the nose's direction, and W the flow.
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from benchmarks.columns import Columns, vector
from flow_estimator.fitting.types import Complexes, Floats, Mask

# A tuning is three fractions of the speed: the measurement noise, and the random walks of the
# speed and of the flow in one second.
FIXED_TUNING = np.array([[0.05, 1e-2, 1e-3]])
ALL_TUNINGS = np.array(
    list(itertools.product([0.02, 0.05, 0.15], [0, 1e-4, 1e-3, 1e-2, 5e-2], [0, 1e-5, 1e-4, 1e-3]))
)
_GATE = 13.8  # χ² with two degrees of freedom, at 99.9%
_UPDATE_PERIOD, _LONGEST_WALK = 0.99, 60.0  # s
_STEP = 2 * math.sin(math.radians(11.5) / 2)
_BLEND = 0.05


def kalman(columns: Columns, speed: float, at: Floats, tunings: Floats = FIXED_TUNING) -> Complexes:
    """The flow at these times, one column a tuning, from a filter on (v, east, north).

    It takes one row a second. In a log with no heading it fits `|z − W| = v` alone.
    """
    noise = (tunings[:, 0, None, None] * speed) ** 2
    walk = (tunings[:, [1, 2, 2], None] * speed) ** 2 * np.eye(3)
    state = np.tile([[speed], [0.0], [0.0]], (len(tunings), 1, 1))
    covariance = np.tile(speed**2 * np.eye(3), (len(tunings), 1, 1))
    times, flows = [-math.inf], [np.zeros(len(tunings), complex)]
    for time, velocity, nose in _whole_rows(columns):
        if time - times[-1] < _UPDATE_PERIOD:
            continue
        covariance = covariance + walk * min(time - times[-1], _LONGEST_WALK)
        jacobian, innovation = _measurement(state, velocity, nose)
        cross = covariance @ jacobian.swapaxes(-1, -2)
        weight = np.linalg.inv(jacobian @ cross + noise * np.eye(innovation.shape[1]))
        # A row outside the gate counts for less, so a spike is harmless and nothing locks out.
        weight /= np.maximum(innovation.swapaxes(1, 2) @ weight @ innovation / _GATE, 1.0)
        state = state + cross @ weight @ innovation
        covariance = covariance - cross @ weight @ cross.swapaxes(1, 2)
        covariance = (covariance + covariance.swapaxes(1, 2)) / 2
        times.append(time)
        flows.append(state[:, 1, 0] + 1j * state[:, 2, 0])
    return np.array(flows)[np.searchsorted(times, at, "right") - 1]


def two_sample(columns: Columns, at: Floats) -> Complexes:
    """The flow at these times: `v = Δz/Δe` and `W = z̄ − v·ē` at each 11.5°, blended in at 5%."""
    (_, last_z, last_e), *rows = _whole_rows(columns)
    times, flows = [-math.inf], [0j]
    for time, velocity, nose in rows:
        if abs(nose - last_e) >= _STEP:
            speed = (velocity - last_z) / (nose - last_e)
            solved = (velocity + last_z - speed * (nose + last_e)) / 2
            times.append(time)
            flows.append(flows[-1] + _BLEND * (solved - flows[-1]))
            last_z, last_e = velocity, nose
    return np.array(flows)[np.searchsorted(times, at, "right") - 1]


def each_second(columns: Columns) -> Columns:
    """Each second's medians of an evenly sampled log. They keep most spikes from a baseline."""
    log = {name: columns[name] for name in ("time", "vel_east", "vel_north")}
    log["heading_deg"] = np.unwrap(columns["heading_deg"], period=360.0)
    size = max(round(1 / (log["time"][1] - log["time"][0])), 1)
    whole = len(log["time"]) // size * size
    return {name: np.median(log[name][:whole].reshape(-1, size), axis=1) for name in log}


def turning(seconds: Columns, turn_rate_deg: float) -> Mask:
    """The rows of `each_second` in which the nose swings at half this rate or more."""
    rate = np.convolve(np.gradient(seconds["heading_deg"]), np.ones(5) / 5, "same")
    return np.abs(rate) > turn_rate_deg / 2


def _whole_rows(columns: Columns) -> list[tuple[float, complex, complex]]:
    """Time, z and e. In a log with no heading, e is zero."""
    time, velocity = columns["time"], vector(columns, "vel")
    nose = np.exp(1j * np.radians(90.0 - columns.get("heading_deg", np.nan)))
    if np.isnan(nose).all():
        nose = np.zeros_like(velocity)
    whole = np.isfinite(velocity + nose)
    return list(zip(*(values[whole].tolist() for values in (time, velocity, nose)), strict=True))


def _measurement(state: Floats, velocity: complex, nose: complex) -> tuple[Floats, Floats]:
    """The Jacobian and the innovation, for each tuning's state."""
    measured = np.array([[velocity.real], [velocity.imag]])
    if nose:
        jacobian = np.array([[nose.real, 1.0, 0.0], [nose.imag, 0.0, 1.0]])
        return jacobian, measured - jacobian @ state
    through = measured - state[:, 1:]
    length = np.maximum(np.linalg.norm(through, axis=1, keepdims=True), 1e-9)
    jacobian = np.concatenate([np.ones_like(length), through / length], axis=1).swapaxes(1, 2)
    return jacobian, length - state[:, :1]
