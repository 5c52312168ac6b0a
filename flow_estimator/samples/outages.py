"""Decides at which moments the velocity is lost, for the samples that dead reckoning runs on.

An outage is found in two ways: the velocity's source says that it has none, or the source falls
silent while the heading or the speed sensor goes on. Neither counts before the first good velocity,
since only that shows which clock the stamps must be on.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Reversible
from itertools import takewhile
from math import inf, nan
from typing import TypeVar

from flow_estimator.samples.measurements import Attitude, Sample, known_tilt
from flow_estimator.samples.order import LONGEST_GAP

OVERDUE_PERIODS = 3.0
LEAST_OVERDUE = 1.0  # s; a shorter silence is jitter, whatever the rate
_JITTER = 0.2  # s by which a velocity may come later than usual
_REMEMBERED, _LEAST_KNOWN = 32, 3  # periods from which the usual one is taken

_Timed = TypeVar("_Timed", bound=tuple[float, ...])


class Silence:
    """Tells from the stamps of one other input when the velocity is overdue.

    It learns the velocity's period and its lag behind this input, so a velocity that is merely
    slow, or always late, is never overdue.
    """

    def __init__(self) -> None:
        self._periods: deque[float] = deque(maxlen=_REMEMBERED)
        self._lags: deque[float] = deque(maxlen=_REMEMBERED)
        self._velocity = -inf  # the newest velocity's stamp
        self._since = self._newest = -inf  # this input's first stamp after that came, and its last

    def lost_until(self, time: float, velocity: float, max_gap: float) -> float:
        """Take this input's newest stamp and the velocity's. Gives -inf unless that is overdue."""
        step, self._newest = time - self._newest, time
        if velocity != self._velocity:
            if self._velocity > -inf:
                self._learn(time - self._since)
                self._lags.append(time - velocity)
            self._velocity, self._since = velocity, time
        elif time - self._since > LEAST_OVERDUE and len(self._periods) >= _LEAST_KNOWN:
            limit = OVERDUE_PERIODS * _usual(self._periods)
            if step > max(max_gap, limit):  # this input was silent too, or its clock has leapt
                self._since = time
            elif time - max(self._since, velocity) > limit:
                return time - max(_usual(self._lags), 0.0) - _JITTER
        return -inf

    def _learn(self, period: float) -> None:
        if period > LEAST_OVERDUE and len(self._periods) >= _LEAST_KNOWN:
            # An outage must not pass for a slow rate, so the usual period can only double.
            period = min(period, max(2 * _usual(self._periods), LEAST_OVERDUE))
        self._periods.append(period)


class Outages:
    """Keeps the lost moments in rising order, and on the velocity's clock."""

    def __init__(self) -> None:
        self.by_heading, self.by_speed = Silence(), Silence()
        self.marked = -inf  # the last time at which the source said that it had no velocity
        self.headed = -inf  # the last time at which it gave its own heading with that
        self.given = -inf  # the last lost moment
        self._leap = -inf  # a stamp far ahead, which the next may confirm

    def takes_mark(self, time: float, velocity: float, max_gap: float) -> bool:
        """Whether a message that has no velocity counts. A leap in time needs a second message."""
        last = max(velocity, self.given)
        if velocity == -inf or not 0 < time - last < LONGEST_GAP:
            return False
        if time - last > max_gap and not last < self._leap < time:
            self._leap = time
            return False
        self.marked = self.given = time
        self._leap = -inf
        return True

    def at_headings(
        self, attitudes: Reversible[Attitude], velocity: float, until: float
    ) -> list[Sample]:
        """A sample at each heading that has none yet, from the last velocity on."""
        due = self._due(attitudes, velocity, until)
        return [lost_sample(time, yaw, *known_tilt(pitch, roll)) for time, yaw, pitch, roll in due]

    def at_readings(
        self, readings: Reversible[tuple[float, ...]], velocity: float, until: float
    ) -> list[Sample]:
        """The same for the speed sensor's readings, where there is no heading."""
        return [lost_sample(reading[0]) for reading in self._due(readings, velocity, until)]

    def _due(self, inputs: Reversible[_Timed], velocity: float, until: float) -> list[_Timed]:
        last = max(velocity, self.given)
        newer = takewhile(lambda each: each[0] > last, reversed(inputs))
        due = [each for each in newer if each[0] <= until][::-1]
        if not due or due[0][0] - last > LONGEST_GAP:
            return []
        self.given = due[-1][0]
        return due


def lost_sample(time: float, yaw: float = nan, pitch: float = nan, roll: float = nan) -> Sample:
    return Sample(time, nan, nan, yaw, pitch=pitch, roll=roll)


def _usual(values: deque[float]) -> float:
    """The largest, but for the eighth that outages and stalls may have made."""
    return sorted(values)[-1 - len(values) // 8]
