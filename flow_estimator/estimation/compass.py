"""How the heading and the ground velocity are related, beyond what the filter's state holds."""

from __future__ import annotations

import math

import numpy as np

from flow_estimator.fitting.method import median
from flow_estimator.samples.arrays import Samples

COPY = math.radians(0.15)  # between heading and course: no two instruments agree so well
_CERTAIN = 8  # log odds, at which the question is settled


class DriftAngle:
    """Running means of the angle from the heading to the course, and of the nose itself."""

    def __init__(self) -> None:
        self.size = self._mean = self._square = self._duration = 0.0
        self.nose = 0j

    def add(self, angle: float, nose: complex, duration: float) -> None:
        self._duration += duration
        share = duration / self._duration
        self.nose += share * (nose - self.nose)
        self.size += share * (abs(angle) - self.size)
        self._mean += share * (angle - self._mean)
        self._square += share * (angle**2 - self._square)

    @property
    def spread(self) -> float:
        return math.sqrt(max(self._square - self._mean**2, 0.0))


class CompassWatch:
    """Gathers the log odds that the velocity was measured in the body frame."""

    def __init__(self) -> None:
        self._odds, self._looks = 0.0, 0
        self._waiting: list[Samples] = []

    @property
    def turns_velocity(self) -> int:
        return round(self._odds)

    def add(self, samples: Samples) -> None:
        """Judge the samples in batches of 40, and give up after 50 batches."""
        if abs(self._odds) >= _CERTAIN or self._looks >= 50:
            return
        self._waiting.append(samples)
        if sum(map(len, self._waiting)) >= 40:
            odds = self._odds + _turns_velocity(Samples.joined(self._waiting))
            self._odds, self._looks = min(max(odds, -_CERTAIN), _CERTAIN), self._looks + 1
            self._waiting = []


def _turns_velocity(samples: Samples) -> float:
    """The log odds that the compass turned the velocity. The course then shares its jitter."""
    if np.abs(np.angle(samples.velocity * np.exp(-1j * samples.yaw))).mean() < COPY:
        return 0.0  # the heading may as well be a copy of the course
    heading = np.diff(samples.yaw, 2)
    course = np.diff(np.angle(samples.velocity[1:] * samples.velocity[:-1].conj()))
    jitter = np.abs(heading) <= 3 * median(np.abs(heading))
    apart, together = (
        float(np.minimum(miss, 9 * median(miss)).sum()) + 1e-12
        for miss in (course[jitter] ** 2, (course - heading)[jitter] ** 2)
    )
    return len(heading) / 6 * math.log(apart / together)  # second differences are not independent
