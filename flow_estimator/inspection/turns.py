"""Gathers a log's turns without trusting its frames.

The pipeline's detector needs the right frames, and here the frames are in question. So a turn is
only a wide range of headings, which stays the same if the headings are mirrored or offset. The fit
needs no continuity, so a turn may go on across a gap or a stop.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from flow_estimator.base.notices import Notices
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.samples.arrays import Samples
from flow_estimator.samples.measurements import Measurement, Sample
from flow_estimator.samples.pairing import Pairer
from flow_estimator.sensors.differencing import Differencer
from flow_estimator.settings import Settings

STUCK_DEG = 6
_ENOUGH = 24  # turns
_BIN_DEG = 3  # one sample is kept for each, so that straight legs do not outweigh the turn
_MIN_SAMPLES = 6
_LEG = 30.0  # s on each side of a turn that are kept with it
_SAMPLE_PERIOD = 0.18  # s
_MAX_SAMPLES = 8000

_RATE_SPAN_DEG = 10.0  # of a turn, over which its yaw rate is taken
_STRAIGHT = 0.25  # of the turn's yaw rate; a lower rate counts as a straight leg
_STILL = 0.4  # of the speed in the turn; a slower vessel is lying still
_LEAST_STRAIGHT_SAMPLES = 5


@dataclass(frozen=True)
class LoggedTurn:
    """The arrays hold one sample for every few degrees of heading."""

    velocity: Complexes  # x + iy as they were read
    nose: Complexes  # exp(i·yaw)
    differenced: Complexes  # the velocity that the positions give; NaN where there are none
    samples: Samples  # of the turn and of the legs on each side, in order of time

    def with_legs(self, lag: float = 0.0) -> LoggedTurn:
        """The turn and its legs, sampled evenly in time, with the heading delayed by `lag`."""
        samples = self.samples
        nose = np.exp(1j * yaw_at(samples, samples.time - lag))
        return LoggedTurn(samples.velocity, nose, np.full_like(nose, np.nan), samples)

    @property
    def moves_only_while_turning(self) -> bool:
        """True of a vessel that swings at anchor, in every frame and convention."""
        samples, time = self.samples, self.samples.time
        span = _RATE_SPAN_DEG * np.ptp(time) / max(np.degrees(np.ptp(samples.yaw)), 1.0)
        turned = np.abs(yaw_at(samples, time + span / 2) - yaw_at(samples, time - span / 2))
        speed, straight = np.abs(samples.velocity), turned < _STRAIGHT * np.percentile(turned, 80)
        if straight.sum() < _LEAST_STRAIGHT_SAMPLES:
            return False
        return bool(np.percentile(speed[straight], 80) < _STILL * np.median(speed[~straight]))


def yaw_at(samples: Samples, time: Floats) -> Floats:
    return np.asarray(np.interp(time, samples.time, samples.yaw))


class TurnCollector:
    """`by_course` follows the velocity's direction, for a candidate without a heading."""

    def __init__(self, settings: Settings, by_course: bool = False) -> None:
        self.turns: list[LoggedTurn] = []
        self.notices = Notices()
        self.widest_deg = 0
        self._limits = settings.maneuver
        self._by_course = by_course
        self._pairer = Pairer(self.notices, self._limits.max_gap)
        self._differencer = Differencer(1.0, self._limits.max_gap)
        self._bins: dict[int, tuple[float, complex, float, complex]] = {}
        self._recent: deque[Sample] = deque(maxlen=_MAX_SAMPLES)
        self._widened = -math.inf  # when the open turn last reached a new heading
        self._differenced = complex(math.nan)
        self._time = -math.inf
        self._yaw = 0.0  # unwrapped

    @property
    def has_enough(self) -> bool:
        return len(self.turns) >= _ENOUGH

    @property
    def is_stuck(self) -> bool:
        """Whether there was a heading under way, and it never moved."""
        return self._time > -math.inf and self.widest_deg <= STUCK_DEG

    def add(self, measurements: Iterable[Measurement]) -> None:
        for measurement in measurements:
            for sample in self._pairer.add(measurement):
                self._take(sample)

    def close(self) -> None:
        """End the open turn."""
        if self._range_deg() >= self._limits.min_heading_change_deg and self._has_samples():
            time, velocity, yaw, differenced = map(np.array, zip(*self._bins.values(), strict=True))
            start, end = time.min() - _LEG, self._widened + _LEG
            near = [sample for sample in self._recent if start <= sample.time <= end]
            samples = Samples.of(np.array(near or self._recent))
            self.turns.append(LoggedTurn(velocity, np.exp(1j * yaw), differenced, samples))
        self._bins.clear()

    def read(self, measurements: Iterable[Measurement]) -> list[LoggedTurn]:
        """The turns of a whole log, which is read only until there are enough."""
        for measurement in measurements:
            self.add([measurement])
            if self.has_enough:
                break
        self.close()
        return self.turns

    def _take(self, sample: Sample) -> None:
        time, velocity = sample.time, complex(sample.vel_east, sample.vel_north)
        yaw = math.atan2(velocity.imag, velocity.real) if self._by_course else sample.yaw
        if math.isnan(yaw + velocity.real):
            return
        step = time - self._recent[-1].time if self._recent else math.inf
        if not 0 < step <= self._limits.max_duration:
            self.close()
            self._recent.clear()
        if not 0 < step < _SAMPLE_PERIOD:
            self._recent.append(sample._replace(yaw=yaw))
        if abs(velocity) <= self._limits.min_speed:
            return
        self._time = time
        if moved := self._differencer.add(time, sample.pos_east, sample.pos_north):
            self._differenced = complex(moved.vel_east, moved.vel_north)
        self._yaw += math.remainder(yaw - self._yaw, math.tau)
        key = round(math.degrees(self._yaw) / _BIN_DEG)
        if key not in self._bins:
            self._forget(before=time - self._limits.max_duration)
            self._widened = time
        self._bins[key] = time, velocity, yaw, self._differenced
        range_deg = self._range_deg()
        self.widest_deg = max(self.widest_deg, range_deg)
        if range_deg >= 360 and self._has_samples():
            self.close()

    def _forget(self, before: float) -> None:
        old = [key for key, (time, *_) in self._bins.items() if time < before]
        if old and self._range_deg() >= self._limits.min_heading_change_deg:
            self.close()
        for key in old:
            self._bins.pop(key, None)

    def _range_deg(self) -> int:
        return (max(self._bins) - min(self._bins)) * _BIN_DEG if self._bins else 0

    def _has_samples(self) -> bool:
        return len(self._bins) >= _MIN_SAMPLES
