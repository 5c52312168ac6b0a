"""Recognises a multirotor: it speeds up by lowering its nose, and does not sink for it.

A wing that lowers its nose speeds up too, but it sinks. A hull or a car raises its nose.
"""

from __future__ import annotations

import math
from collections import deque

from flow_estimator.samples.measurements import Sample

PERIOD = 0.49  # s between the samples that are looked at
_GRAVITY = 9.81
_LEAST_CHANGE = 0.6  # m/s²: about 3.5° of pitch
_LONGEST = 6.0  # s, for all seven samples
_NO_WING = 8.0  # m/s: where the climb is not known, a faster vehicle may be a wing that dives
_LEAST_VOTES, _SURE, _MOST_VOTES = -4, 6, 10


class TiltDetector:
    def __init__(self) -> None:
        self.is_multirotor = False
        self._recent: deque[Sample] = deque(maxlen=7)
        self._votes = 0

    def add(self, sample: Sample) -> None:
        """Compare the second that ends here with the one that ended two seconds ago."""
        recent = self._recent
        recent.append(sample)
        if len(recent) < 7 or sample.time - recent[0].time > _LONGEST:
            return
        thrust = _thrust(recent[4], recent[5], sample) - _thrust(recent[0], recent[1], recent[2])
        gain = _acceleration(recent[4], recent[5], sample) - _acceleration(
            recent[0], recent[1], recent[2]
        )
        if not max(abs(thrust), abs(gain) / 2) > _LEAST_CHANGE:
            return
        speed = math.hypot(sample.vel_east, sample.vel_north)
        sunk = _climb(recent[0], recent[2]) - _climb(recent[4], sample)
        as_a_wing = max(speed, _NO_WING) * thrust / _GRAVITY
        if not (abs(thrust) > _LEAST_CHANGE and 0.4 < gain / thrust < 1.7):
            self._votes = max(self._votes - 1, _LEAST_VOTES)
        elif speed < _NO_WING if math.isnan(sunk) else abs(sunk / as_a_wing) < 0.3:
            self._votes = min(self._votes + 1, _MOST_VOTES)
        self.is_multirotor = self._votes >= (1 if self.is_multirotor else _SURE)


def _thrust(first: Sample, middle: Sample, last: Sample) -> float:
    return _GRAVITY * math.tan((first.pitch + 2 * middle.pitch + last.pitch) / 4)


def _acceleration(first: Sample, middle: Sample, last: Sample) -> float:
    east, north = last.vel_east - first.vel_east, last.vel_north - first.vel_north
    return (east * math.cos(middle.yaw) + north * math.sin(middle.yaw)) / (last.time - first.time)


def _climb(first: Sample, last: Sample) -> float:
    return (last.pos_up - first.pos_up) / (last.time - first.time)
