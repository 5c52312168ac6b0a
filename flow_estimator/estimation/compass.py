"""What a manoeuvre's fine detail shows of how the heading and the velocity are related."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from flow_estimator.fitting.method import median
from flow_estimator.samples.arrays import Samples

_COPY = math.radians(0.15)  # no two instruments agree so well
_SURE = 8  # log odds


@dataclass(frozen=True)
class Compass:
    turns_velocity: int = 0  # log odds that the velocity was measured in the body frame
    copies_course: bool = False


def seen_in(samples: Samples, before: Compass) -> Compass:
    crab = np.angle(samples.velocity * np.exp(-1j * samples.yaw))
    odds = min(max(before.turns_velocity + _turns_velocity(samples), -_SURE), _SURE)
    return Compass(round(odds), bool(np.abs(crab).mean() < _COPY))


def _turns_velocity(samples: Samples) -> float:
    """Log odds that the compass does, for then the course has the heading's jitter."""
    if len(samples) < 20:
        return 0.0
    heading = np.diff(samples.yaw, 2)
    course = np.diff(np.angle(samples.velocity[1:] * samples.velocity[:-1].conj()))
    jitter = np.abs(heading) <= 3 * median(np.abs(heading))
    apart, together = (
        float(np.minimum(miss, 9 * median(miss)).sum()) + 1e-12
        for miss in (course[jitter] ** 2, (course - heading)[jitter] ** 2)
    )
    return len(heading) / 6 * math.log(apart / together)  # second differences are not independent
