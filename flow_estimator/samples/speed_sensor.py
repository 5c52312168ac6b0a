"""Gives each sample the speed sensor's reading at its own stamp."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence

from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import RelativeSpeed, Sample, is_lost
from flow_estimator.samples.order import Order

_QUEUE = 8000  # samples or readings: 20 s at 400 Hz
# Two readings are interpolated if no further apart than this, or than so many usual intervals.
_LEAST_REACH = 2.0  # s
_REACH_INTERVALS = 2.5


class SpeedJoiner:
    """Interpolates between readings, so that the stamps decide and not the order of arrival.

    A sample waits for the next reading only while that one could still be within reach. A sensor
    that has stopped therefore delays a few samples by one reach, and the rest not at all.
    """

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._order: Order[RelativeSpeed] = Order(notices)
        self.readings: deque[tuple[float, float, float]] = deque(maxlen=_QUEUE)  # and its reach
        self._waiting: deque[Sample] = deque()
        self._interval = 0.0
        self._last_served = math.nan
        self.in_use = False

    def add_reading(self, reading: RelativeSpeed, max_gap: float) -> Sequence[Sample]:
        self.in_use = True
        passed = self._order.add(reading, max_gap)
        if self._order.went_back:
            self.readings.clear()
        for time, value in passed:
            interval = time - self.readings[-1][0] if self.readings else 0.0
            # The lesser of two, so that one dropout does not pass for the sensor's rate.
            usual, self._interval = min(interval, self._interval), interval
            reach = min(max(_LEAST_REACH, _REACH_INTERVALS * usual), max_gap)
            self.readings.append((time, value, reach))
        return self._release(max_gap)

    def add_samples(self, samples: Sequence[Sample], max_gap: float) -> Sequence[Sample]:
        self.in_use = True
        self._waiting.extend(samples)
        return self._release(max_gap)

    def flush(self) -> Sequence[Sample]:
        """The samples that still wait, without a reading."""
        samples, self._waiting = self._waiting, deque()
        return samples

    def restart(self) -> None:
        self._waiting.clear()
        self._last_served = math.nan

    def _release(self, max_gap: float) -> list[Sample]:
        released, waiting = [], self._waiting
        while waiting:
            sample = waiting[0]
            if math.isnan(sample.relative_speed):
                value = self._value_at(sample.time)
                if value is None:
                    break
                sample = sample._replace(relative_speed=value)
            waiting.popleft()
            released.append(sample)
            self._watch(sample, max_gap)
        return released

    def _value_at(self, time: float) -> float | None:
        """NaN where no reading is near enough, and None while one may yet come."""
        readings = self.readings
        while len(readings) > 1 and readings[1][0] <= time:
            readings.popleft()
        if not readings:
            return math.nan
        before, value, reach = readings[0]
        if time == before:
            return value
        if not 0 < time - before < reach:
            return math.nan
        if len(readings) == 1:
            overdue = self._waiting[-1].time - time > reach or len(self._waiting) >= _QUEUE
            return math.nan if overdue else None
        after, next_value, _ = readings[1]
        if after - before > reach:
            return math.nan
        return value + (next_value - value) * (time - before) / (after - before)

    def _watch(self, sample: Sample, max_gap: float) -> None:
        if math.isnan(self._last_served) or not math.isnan(sample.relative_speed):
            self._last_served = sample.time
        elif (silence := sample.time - self._last_served) > max_gap and not is_lost(sample):
            self._notices.event(
                "speed_sensor_dropout",
                f"the speed sensor (relative_speed) gave no reading for {silence:.0f} s, "
                "and was left out meanwhile",
            )
