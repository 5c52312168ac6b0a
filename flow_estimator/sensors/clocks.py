"""Puts every message on one clock: that of the velocity's stamps."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from math import inf, isnan, nan
from statistics import median
from typing import NamedTuple

from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import Measurement

SAME_CLOCK = 10.0  # s; stamps further apart than this on arrival are not explained by latency
# Seconds by which the latencies of two topics may differ before a clock is suspected. In a turn, a
# heading that is out of step turns a DVL's velocity, and the data itself cannot show that.
_USUAL_LATENCY = {"heading": 0.7, "relative_speed": 2.0}
_WINDOW = 20  # comparisons, all of which must disagree for a warning; a looping bag upsets a few
_LONGEST_BACKLOG = 30.0  # s; a topic that lags for longer is on another clock
_MAX_LATE = 2  # velocities in a row that may be late before their clock counts as set back
_MAX_WAITING = 4096  # messages


class _Stream:
    """How far a topic's stamps lead the receive times: now, and since they last jumped."""

    def __init__(self) -> None:
        self.stamp = self.lead = self.first_lead = nan

    def jumps(self, stamp: float, received: float) -> bool:
        lead = stamp - received
        steady = abs(stamp - self.stamp) <= SAME_CLOCK
        self.stamp, self.lead = stamp, lead
        if not steady:
            self.first_lead = lead
        return not steady


class _Waiting(NamedTuple):
    stamp: float  # zero where there is none
    received: float
    values: tuple[float, ...]


class Clocks:
    """Times the messages of another topic: the heading's or the speed sensor's, by `role`.

    A message keeps its stamp where that is on the velocity's clock. Otherwise it waits for the
    next velocity, and is placed between that one and the last by when it arrived. This holds at
    any speed of playback. Two clocks that have agreed are doubted only after a jump or a long
    disagreement, so a backlog on one topic is not taken for another clock.
    """

    def __init__(
        self,
        role: str,
        make: Callable[..., Measurement],
        notices: Notices,
        time_offset: float = 0.0,
    ) -> None:
        self._role, self._make = role, make
        self._code = "different_clocks" if role == "heading" else "relative_speed_clock"
        self._time_offset = time_offset
        self._notices = notices
        self._velocity, self._other = _Stream(), _Stream()
        self._waiting: deque[_Waiting] = deque(maxlen=_MAX_WAITING)
        self._agreed = False
        self._skews: list[float] = []  # of this topic's stamps against the velocity's, in seconds
        self._has_new_stamp = False
        self._near_at = inf  # when the two were last within SAME_CLOCK
        self._late = 0
        self._last_time, self._last_received = -inf, -inf

    def add(self, stamp: float, received: float, values: tuple[float, ...]) -> list[Measurement]:
        """The measurement, or nothing if it has to wait for the next velocity."""
        if stamp:
            if self._other.jumps(stamp + self._time_offset, received):
                self._agreed = False
            self._has_new_stamp = True
            if self._agreed and not self._waiting:
                return [self._make(stamp + self._time_offset, *values)]
        self._waiting.append(_Waiting(stamp, received, values))
        return []

    def velocity(self, time: float, received: float) -> list[Measurement]:
        """Note a velocity's time, and give the measurements that waited for it."""
        if self._velocity.jumps(time, received):
            self._agreed = False
        if self._has_new_stamp or not self._agreed:
            self._has_new_stamp = False
            self._compare(received)
        if time <= self._last_time and self._late < _MAX_LATE:
            self._late += 1
            return []
        timed = [
            self._make(self._time_of(each, time, received) + self._time_offset, *each.values)
            for each in self._waiting
        ]
        self._waiting.clear()
        self._late, self._last_time, self._last_received = 0, time, received
        return timed

    def _time_of(self, message: _Waiting, time: float, received: float) -> float:
        if message.stamp and self._agreed:
            return message.stamp
        before = max(received - message.received, 0.0)
        step, wait = time - self._last_time, received - self._last_received
        if 0 < step <= SAME_CLOCK and wait > 0:
            return time - step * min(before / wait, 1.0)
        return time - before

    def _compare(self, received: float) -> None:
        other, velocity = self._other, self._velocity
        skew = other.lead - velocity.lead
        if isnan(skew):  # no stamped message yet
            return
        if abs(skew) <= SAME_CLOCK:
            self._agreed, self._near_at = True, received
        elif received - self._near_at > _LONGEST_BACKLOG:
            self._agreed = False
        elif abs(other.first_lead - velocity.first_lead) <= SAME_CLOCK:
            self._agreed, self._near_at = True, min(self._near_at, received)
        if abs(skew) <= _USUAL_LATENCY[self._role]:
            self._skews.clear()
            self._notices.clear(self._code)
            return
        self._skews.append(skew)
        if len(self._skews) == _WINDOW:
            self._warn(median(self._skews))
            self._skews.clear()

    def _warn(self, skew: float) -> None:
        if not self._agreed:
            cure = "they are on different clocks, so its messages are timed by their arrival"
        elif self._role == "heading":
            offset = self._time_offset - skew
            cure = f"if that is not latency, set heading.time_offset to {offset:.1f}"
        else:
            cure = "they are taken as they are"
        self._notices.warn(
            self._code,
            f"The {self._role}'s stamps are {abs(skew):.1f} s "
            f"{'ahead of' if skew > 0 else 'behind'} the velocity's; {cure}.",
        )
