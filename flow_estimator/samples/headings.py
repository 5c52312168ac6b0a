"""Gives each velocity the heading at its own stamp, where the two come separately."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import deque
from operator import itemgetter

from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import Attitude, Sample, Velocity, is_lost, joined

# Measurements that wait for the other stream: 20 s of one at 400 Hz.
_QUEUE = 8000
_UNPAIRED_RUN = 3  # velocities in a row without a heading before a warning


class HeadingJoiner:
    """A velocity waits for the first heading after it, and is given the interpolated one."""

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self.attitudes: deque[Attitude] = deque(maxlen=_QUEUE)  # from the last good velocity on
        self.waiting: deque[Velocity] = deque()
        self._unpaired_run = 0

    def add(self, velocity: Velocity, max_gap: float) -> list[Sample]:
        waiting = self.waiting
        while waiting and waiting[-1][0] >= velocity[0] and is_lost(waiting[-1]):
            waiting.pop()
        waiting.append(velocity)
        return self.pair(max_gap)

    def pair(self, max_gap: float, now: float = -math.inf) -> list[Sample]:
        """The samples of the velocities that need wait no longer. `now` is for an outage."""
        samples, waiting, attitudes = [], self.waiting, self.attitudes
        while waiting:
            velocity = waiting[0]
            time, first = velocity[0], 0
            if is_good := velocity[1] == velocity[1]:
                while len(attitudes) > 1 and attitudes[1][0] <= time:
                    attitudes.popleft()
            else:  # the earlier headings are kept, for a good velocity that is late
                first = max(bisect_right(attitudes, time, key=itemgetter(0)) - 1, 0)
            attitude = None
            if attitudes and attitudes[first][0] == time:
                attitude = attitudes[first]
            elif len(attitudes) > first + 1 and attitudes[first][0] < time:
                if attitudes[first + 1][0] - attitudes[first][0] <= max_gap:
                    attitude = _between(attitudes[first], attitudes[first + 1], time)
            elif max(waiting[-1][0], now) - time <= max_gap and len(waiting) < _QUEUE:
                break  # its heading may yet come

            waiting.popleft()
            if attitude is not None:
                samples.append(joined(velocity, attitude))
                if self._unpaired_run and is_good:
                    self._unpaired_run = 0
                    self._notices.clear("no_heading_at_stamp")
            else:
                if is_good:
                    self._unpaired(velocity)
                if not velocity.in_body:
                    samples.append(_without_heading(velocity))
        return samples

    def flush(self) -> list[Sample]:
        """Give up on the velocities that still wait."""
        waiting, self.waiting = self.waiting, deque()
        self._notices.count("unpaired", sum(not is_lost(velocity) for velocity in waiting))
        return [_without_heading(velocity) for velocity in waiting if not velocity.in_body]

    def restart(self) -> None:
        self.waiting.clear()

    def _unpaired(self, velocity: Velocity) -> None:
        self._notices.count("unpaired")
        self._unpaired_run += 1
        if self._unpaired_run < _UNPAIRED_RUN:
            return
        if not self.attitudes:
            cause = "no heading has come"
        else:
            apart = self.attitudes[-1].time - velocity.time
            cause = (
                f"the newest heading is stamped {abs(apart):.1f} s "
                f"{'later' if apart > 0 else 'earlier'}, so it has stopped or is on another clock"
            )
        self._notices.warn("no_heading_at_stamp", f"velocity has no heading to pair with; {cause}")


def _between(before: Attitude, after: Attitude, time: float) -> Attitude:
    """Interpolate each angle the short way round."""
    share = (time - before.time) / (after.time - before.time)
    return Attitude(
        time,
        before.yaw + share * math.remainder(after.yaw - before.yaw, math.tau),
        before.pitch + share * (after.pitch - before.pitch),
        before.roll + share * math.remainder(after.roll - before.roll, math.tau),
    )


def _without_heading(velocity: Velocity) -> Sample:
    time, x, y, z, _, east, north, up = velocity
    return Sample(time, x, y, math.nan, east, north, z, up)
