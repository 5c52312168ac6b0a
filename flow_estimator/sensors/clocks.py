"""Puts every message on one clock: that of the velocity's stamps."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from math import inf, isnan, nan
from statistics import median
from typing import NamedTuple

from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import Measurement
from flow_estimator.samples.outages import LEAST_OVERDUE, OVERDUE_PERIODS

SAME_CLOCK = 10.0  # s; stamps further apart than this on arrival are not explained by latency
# Seconds by which the latencies of two topics may differ before a clock is suspected. In a turn, a
# heading that is out of step turns a DVL's velocity, and the data itself cannot show that.
_USUAL_LATENCY = {"heading": 0.7, "relative_speed": 2.0}
_WINDOW = 20  # comparisons, all of which must disagree for a warning; a looping bag upsets a few
_LONGEST_BACKLOG = 30.0  # s; a topic that lags for longer is on another clock
_MAX_LATE = 2  # velocities in a row that may be late before their clock counts as set back
_MAX_WAITING = 4096  # messages
_PACE_SPAN = 5.0  # s over which the speed of playback is measured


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
    disagreement, so a backlog on one topic is not taken for another clock. While the velocity is
    silent, its clock is carried on by the times of arrival.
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
        self._pace = 1.0  # seconds of the velocity's stamps in a second of receive time
        self._paces = deque([1.0] * 3, maxlen=3)  # whose median leaves out a pause or a backlog
        self._pace_from = nan, nan  # a velocity's time, and when it was received
        self._overdue = inf  # s of receive time
        self._silence = 0.0  # likewise, since the last velocity, without any pause of both topics
        self._heard, self._step = nan, 0.0  # when this topic last came, and how long after the last

    def add(self, stamp: float, received: float, values: tuple[float, ...]) -> list[Measurement]:
        """The measurement, or nothing if it has to wait for the next velocity."""
        if stamp:
            if self._other.jumps(stamp + self._time_offset, received):
                self._agreed = False
            self._has_new_stamp = True
            if self._agreed and not self._waiting:
                return [self._make(stamp + self._time_offset, *values)]
        self._waiting.append(_Waiting(stamp, received, values))
        return self._without_velocity(received)

    def _without_velocity(self, received: float) -> list[Measurement]:
        step, usual = received - self._heard, self._step
        self._heard, self._step = received, step if step > 0 else usual
        if step > 0:
            is_pause = step > max(self._overdue / 2, 3 * usual)
            self._silence += min(usual if is_pause else step, received - self._last_received)
        if not self._silence > self._overdue:
            return []
        time = self._velocity.stamp + self._pace * self._silence
        return self._timed(time, received)

    def velocity(self, time: float, received: float) -> list[Measurement]:
        """Note a velocity's time, and give the measurements that waited for it."""
        period = (time - self._velocity.stamp) / self._pace
        if period > 0:  # an outage lengthens the wait only a little
            last = self._overdue
            overdue = max(OVERDUE_PERIODS * period, LEAST_OVERDUE)
            self._overdue = overdue if last == inf else min(max(overdue, 0.9 * last), 2 * last)
        self._silence = 0.0
        if self._velocity.jumps(time, received):
            self._agreed = False
        if not 0 <= time - self._pace_from[0] < _PACE_SPAN:
            self._measure_pace(time, received)
        if self._has_new_stamp or not self._agreed:
            self._has_new_stamp = False
            self._compare(received)
        if time <= self._last_time and self._late < _MAX_LATE:
            self._late += 1
            return []
        return self._timed(time, received)

    def _measure_pace(self, time: float, received: float) -> None:
        stamped, waited = time - self._pace_from[0], received - self._pace_from[1]
        self._pace_from = time, received
        if 0 < stamped < 2 * SAME_CLOCK and waited > 0:
            # Jitter must not pass for another speed, since it would add up over an outage.
            self._paces.append(1.0 if abs(stamped / waited - 1) < 0.15 else stamped / waited)
            self._pace = median(self._paces)

    def _timed(self, time: float, received: float) -> list[Measurement]:
        """The waiting messages, given that the velocity's clock reads `time` at `received`."""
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
        return time - before * self._pace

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
