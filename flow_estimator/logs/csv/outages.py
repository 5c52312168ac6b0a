"""Finds the rows of a CSV log in which the velocity is lost."""

from __future__ import annotations

import math

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats, Mask

_OVERDUE = 3.0  # usual intervals with no velocity; fewer are jitter, or a dropped value
_REMEMBERED = 200  # intervals
_SUDDEN_STOP = 0.2  # m/s; no vehicle goes from this to exactly zero in one sample


class Outages:
    """Tells an outage from the blanks of a velocity that is logged in only some of the rows.

    An outage is a run of blanks that lasts several usual intervals. The usual interval is taken to
    be at least `shortest` seconds. Until it is known, an outage must last `max_gap` seconds.
    """

    def __init__(self, max_gap: float, shortest: float = 0.0) -> None:
        self._max_gap, self._shortest = max_gap, shortest
        self._intervals = np.empty(0)
        self._last_known = self._last_row = math.nan  # times

    def find(self, time: Floats, known: Mask) -> Mask:
        """The rows that lie in an outage. `known` marks those that have a velocity."""
        if not len(time):
            return known
        times = np.append(self._last_known, time[known])
        steps = np.diff(times)
        intervals = np.append(self._intervals, steps[steps > 0])
        if math.isnan(times[0]):
            times[0] = time[0]
        is_new = np.diff(time, prepend=self._last_row) != 0
        self._intervals = intervals[-_REMEMBERED:]
        self._last_known, self._last_row = times[-1], time[-1]
        limit = self._max_gap
        if len(intervals):
            limit = _OVERDUE * max(float(np.percentile(intervals, 75)), self._shortest)
        # The times of the known velocities before and after each row. The last row ends the block.
        before, after = times[np.cumsum(known)], np.append(times, time[-1])[np.cumsum(known) + 1]
        shares_a_time = ~is_new | np.isin(time, times[1:])
        return np.asarray(~known & (after - before > limit) & ~shares_a_time)


class LostLock:
    """Finds the zeros that a DVL writes while it has no bottom lock."""

    def __init__(self) -> None:
        self._speed = 0.0  # the latest speed that was not zero

    def find(self, velocity: Complexes) -> Mask:
        speeds = np.append(self._speed, np.abs(velocity))
        latest = np.maximum.accumulate(np.arange(len(speeds)) * (speeds > 0))
        self._speed = speeds[latest[-1]]
        return np.asarray((speeds == 0) & (speeds[latest] > _SUDDEN_STOP))[1:]
