"""The speed that a vehicle really makes through the flow, learned from its own track.

A hull slows in a turn, some by a third, and is slow to recover. The model is
`speed = straight - loss·effort`, where the effort is the squared yaw rate, smoothed.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.planning.belief import normal_points
from flow_estimator.planning.track import Track

DRAWS = 400  # of the flow and the pace, behind each interval
_RECOVERIES = np.array([1.0, 0.5, 2.0, 4.0])  # radian times, of the smoothing; the best is chosen
_WINDOW, _WINDOWS = 2.0, 100  # radian times that are averaged, and how many averages are kept
_SCATTER = 0.05  # of the speed in a window; generous, as neighbours share the flow's error
_LEAST_SIGMA = 0.03  # of the speed that is given
_LOSS, _LOSS_SIGMA = 0.1, 0.25  # of the speed at the full turn rate, before any is measured


@dataclass(frozen=True)
class Pace:
    """Equally likely values, the best estimate first."""

    straight: Floats  # m/s
    loss: Floats  # m/s for each (rad/s)²
    recovery: float  # s
    effort: float  # (rad/s)², at present

    def times(self, track: Track, flows: Complexes, effort: float) -> tuple[Floats, float]:
        """The time to each point of a track in each draw, and the effort at the track's end.

        `flows` has a row for each draw and a column for each step.
        """
        courses, efforts = np.exp(-1j * track.course), np.zeros(flows.shape[1])
        usual = np.append(flows[0], flows[0, -1])
        last = effort
        for _ in range(3):  # the speed sets the yaw rate, and the yaw rate the speed
            speeds = self._speeds(efforts, flows[:1])
            steps = track.durations(flows[:1], speeds)[0].clip(1e-9, 1e9)
            across = (usual * courses).imag / np.append(speeds, speeds[0, -1])
            rates = np.diff(track.course - np.arcsin(across.clip(-1.0, 1.0))) / steps
            last, smoothed = effort, []
            for rate, share in zip(rates.tolist(), (steps / self.recovery).tolist(), strict=True):
                change = (last - rate**2) * math.expm1(-share)
                smoothed.append(rate**2 - change / share)  # the mean over the step
                last += change
            efforts = (efforts + smoothed) / 2 if efforts.any() else np.array(smoothed)
        times = np.cumsum(track.durations(flows, self._speeds(efforts, flows)), axis=1)
        return np.pad(times, ((0, 0), (1, 0))), last

    def _speeds(self, efforts: Floats, flows: Complexes) -> Floats:
        """A vehicle that slows to the flow's speed stops turning, and so slows no further."""
        straight, loss = self.straight[: len(flows), None], self.loss[: len(flows), None]
        slowest = np.minimum(straight, 0.25 * straight + 0.75 * np.abs(flows))
        return np.maximum(straight - loss * efforts, slowest)


class PaceFit:
    """A Bayesian linear regression of the speed on the effort, for each of `_RECOVERIES`."""

    def __init__(self) -> None:
        self._efforts = np.zeros(len(_RECOVERIES))
        self._windows: deque[Floats] = deque(maxlen=_WINDOWS)  # each a mean speed, and efforts
        self._sums, self._seconds = np.zeros(1 + len(_RECOVERIES)), 0.0
        self._radians = 0.0

    def add(self, seconds: float, speed: float, yaw_rate: float, turn_rate: float) -> None:
        self._radians += seconds * turn_rate
        self._efforts += (self._efforts - yaw_rate**2) * np.expm1(
            -seconds * turn_rate / _RECOVERIES
        )
        if self._radians < _RECOVERIES.max():  # the speed still depends on turns that were not seen
            return
        self._sums += seconds * np.append(speed, self._efforts)
        self._seconds += seconds
        if self._seconds * turn_rate >= _WINDOW:
            self._windows.append(self._sums / self._seconds)
            self._sums, self._seconds = np.zeros_like(self._sums), 0.0

    def pace(self, speed: float, speed_sigma: float, turn_rate: float) -> Pace:
        """The arguments give the prior."""
        speeds, *efforts = np.reshape(self._windows, (-1, len(self._sums))).T
        prior = np.diag(1.0 / np.array([max(speed_sigma / speed, _LEAST_SIGMA), _LOSS_SIGMA]))
        measured = np.append(prior @ [1.0, _LOSS], speeds / (speed * _SCATTER))
        fits = []
        for effort in efforts:
            rows = np.column_stack([np.ones(len(effort)), -effort / turn_rate**2]) / _SCATTER
            rows = np.vstack([prior, rows])
            covariance = np.linalg.inv(rows.T @ rows)
            mean = covariance @ rows.T @ measured
            fits.append((round(np.sum((measured - rows @ mean) ** 2), 9), mean, covariance))
        best = int(np.argmin([misfit for misfit, _, _ in fits]))
        _, mean, covariance = fits[best]
        errors = np.linalg.cholesky(covariance) @ normal_points()[:2, :DRAWS]
        straight, loss = speed * (mean[:, None] + errors)
        recovery = _RECOVERIES[best] / turn_rate
        return Pace(straight.clip(0.1 * speed), loss / turn_rate**2, recovery, self._efforts[best])
