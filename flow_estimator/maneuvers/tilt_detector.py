"""Recognises a multirotor: it speeds up by lowering its nose, and does not sink for it.

A wing that lowers its nose speeds up too, but it sinks. A hull or a car raises its nose. In steady
flight a multirotor only leans, which is a reason to suspect it and no more. A boat on a wave tilts
and surges just as a multirotor does, so it also takes a change of speed that outlasts a wave.
"""

from __future__ import annotations

import cmath
import math
from collections import deque
from typing import NamedTuple

from flow_estimator.samples.measurements import Sample

PERIOD = 0.49  # s between the samples that are looked at
_GRAVITY = 9.81
_LEAST_CHANGE = 0.5  # m/s²: about 3° of tilt
_LONGEST = 3.0  # s, for one `_Second`
_BANKED = 3.0  # m/s²: a wing in such a turn raises its nose and slows, and does not climb
_LEAN, _LEAN_TIME = _GRAVITY * math.radians(3.0), 40.0  # on average, over so many seconds
_HOVERING, _NO_BOAT, _ALOFT = 0.5, 3.0, 3.0  # m/s, m/s and m
_NO_WING = 7.0  # m/s: where the climb is not known, a faster vehicle may be a wing that dives
_LEAST_DRAG, _TAILWIND = 0.1, 8.0  # 1/s and m/s: the least that a multirotor meets, and the most
_WAVE_TIME, _MEAN_TIME = 3.0, 15.0  # s: of a low-pass filter that stops waves, and of a slower one
_WAVE_SURGE = 0.8  # m/s between the outputs of the two: more than a 4 m sea leaves
_WING_VOTES, _LEAST_VOTES, _SUSPECT, _SURE, _MOST_VOTES = -30, -2, 3, 5, 10


class _Second(NamedTuple):
    """Three samples in a row. The vectors are forward + i·left."""

    thrust: complex
    acceleration: complex
    climb: float
    velocity: complex

    @property
    def speed(self) -> float:
        return abs(self.velocity)

    @property
    def descent(self) -> float:
        """The slope of its path, negative or zero."""
        return (
            min(self.climb, 0.0) / max(self.speed, _HOVERING) if math.isfinite(self.climb) else 0.0
        )


class TiltDetector:
    def __init__(self) -> None:
        self.is_multirotor = self.is_suspected = False
        self._samples: deque[Sample] = deque(maxlen=3)
        self._seconds: deque[_Second] = deque(maxlen=4)
        self._votes, self._lean, self._looks, self._lowest = 0, 0.0, 0, math.inf
        self._means: list[tuple[complex, complex]] = []  # of velocity and thrust, by each filter

    def add(self, sample: Sample) -> None:
        self._samples.append(sample)
        if len(self._samples) < 3 or sample.time - self._samples[0].time > _LONGEST:
            self._seconds.clear()
            return
        self._seconds.append(_second(*self._samples))
        now = self._seconds[-1]
        may_be_waves = not self._has_lasting_surge(now) and not self.is_multirotor
        if now.speed < _HOVERING:
            self._votes = max(self._votes, _LEAST_VOTES)
        if _is_too_fast(now) or _sinks_as_a_wing(self._seconds[0], now):
            self._votes = max(self._votes - 1, _WING_VOTES)
        elif len(self._seconds) == 4:
            least = min(self._votes, _LEAST_VOTES)
            most = max(self._votes, _SUSPECT - 1) if may_be_waves else _MOST_VOTES
            self._votes = min(max(self._votes + _vote(self._seconds[0], now), least), most)
        self.is_multirotor = self._votes >= (1 if self.is_multirotor else _SURE)
        self._lowest, self._looks = min(self._lowest, sample.pos_up), self._looks + 1
        lean = self._unexplained_lean(self._seconds[0], now, sample.pos_up)
        if not math.isnan(lean):
            self._lean += (lean - self._lean) / min(self._looks + 10, _LEAN_TIME / PERIOD)
        leans = self._lean > (_LEAN / 3 if self.is_suspected else _LEAN)
        self.is_suspected = self._votes >= (_LEAST_VOTES if leans else _SUSPECT)

    def _has_lasting_surge(self, now: _Second) -> bool:
        """Whether the velocity has changed for several seconds, and the lean with it."""
        if not cmath.isfinite(now.velocity + now.thrust):
            return False
        means = self._means or [(now.velocity, now.thrust)] * 2
        (velocity, thrust), (mean_velocity, mean_thrust) = self._means = [
            (v + (now.velocity - v) * PERIOD / time, t + (now.thrust - t) * PERIOD / time)
            for (v, t), time in zip(means, (_WAVE_TIME, _MEAN_TIME), strict=True)
        ]
        surge = velocity - mean_velocity
        return abs(surge) > _WAVE_SURGE and ((thrust - mean_thrust) / surge).real > _LEAST_DRAG

    def _unexplained_lean(self, before: _Second, now: _Second, height: float) -> float:
        """The tilt that neither a descent nor a slope explains, where this can be no slow boat."""
        if now.speed < _HOVERING:
            rocks = abs(now.thrust - before.thrust) > _LEAST_CHANGE / 10
            return abs(now.thrust) * (rocks and height > _ALOFT)
        if now.speed < _NO_BOAT and not height > max(self._lowest, 0.0) + _ALOFT:
            return 0.0
        lean = now.thrust.real + 1.5 * _GRAVITY * now.descent
        return max(lean - _LEAST_DRAG * max(now.speed - _NO_WING, 0.0), 0.0)


def _second(first: Sample, middle: Sample, last: Sample) -> _Second:
    duration = last.time - first.time
    pitch = (first.pitch + 2 * middle.pitch + last.pitch) / 4
    roll = (first.roll + 2 * middle.roll + last.roll) / 4
    change = complex(last.vel_east - first.vel_east, last.vel_north - first.vel_north)
    to_body = cmath.exp(-1j * middle.yaw)
    return _Second(
        _GRAVITY * complex(math.tan(pitch), -math.tan(roll)),
        change * to_body / duration,
        (last.pos_up - first.pos_up) / duration,
        complex(middle.vel_east, middle.vel_north) * to_body,
    )


def _is_too_fast(now: _Second) -> bool:
    """For its lean. Only a wing goes so fast without one."""
    least_drag = _LEAST_DRAG * (now.speed - _TAILWIND)
    along_track = ((now.thrust - now.acceleration) * now.velocity.conjugate()).real / max(
        now.speed, _HOVERING
    )
    return least_drag > _LEAST_CHANGE / 2 and along_track + _GRAVITY * now.descent < least_drag


def _sinking(before: _Second, now: _Second) -> float:
    """How much faster it sinks, over how much a wing would for that change of pitch."""
    as_a_wing = max(now.speed, _NO_WING) * (now.thrust - before.thrust).real / _GRAVITY
    return (before.climb - now.climb) / as_a_wing if as_a_wing else math.nan


def _sinks_as_a_wing(before: _Second, now: _Second) -> bool:
    pitches = abs((now.thrust - before.thrust).real) > _LEAST_CHANGE
    return pitches and now.speed > _NO_WING and 0.5 < _sinking(before, now) < 2.0


def _vote(before: _Second, now: _Second) -> int:
    """1 for what only a multirotor does, -1 for what it cannot do, and otherwise 0."""
    thrust = (now.thrust - before.thrust).real
    gain = (now.acceleration - before.acceleration).real
    is_wing_turn = (
        now.speed > _NO_WING and max(abs(before.thrust.imag), abs(now.thrust.imag)) > _BANKED
    )
    if not abs(gain) > _LEAST_CHANGE or is_wing_turn or math.isnan(thrust):
        return 0
    if not 0.4 < thrust / gain < 4.0:
        return -(abs(gain) > 1.5 * _LEAST_CHANGE)
    sinking = _sinking(before, now)
    return int(now.speed < _NO_WING if math.isnan(sinking) else abs(sinking) < 0.3)
