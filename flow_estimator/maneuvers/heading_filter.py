"""A clean, unwrapped heading at a few hertz, whatever comes in."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

_TICK = 0.19  # s. Faster input is averaged, so the detector's cost does not grow with the rate
_LONGEST_WINDOW = 6.0  # s. Five ticks that take longer may span more than a turn
_new = tuple.__new__  # a NamedTuple's own constructor takes twice as long


class Tick(NamedTuple):
    time: float
    heading: float  # degrees counter-clockwise, unwrapped


class HeadingFilter:
    """Averages over a tick, then takes a running median, which passes a ramp and stops a spike."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=5)  # of the last few averages
        self._headings: deque[float] = deque(maxlen=5)
        self._last: Tick | None = None
        self._due = -math.inf
        self._cos = self._sin = self._time_sum = self._count = 0.0

    def add(self, time: float, yaw: float) -> Tick | None:
        cos, sin = self._cos + math.cos(yaw), self._sin + math.sin(yaw)
        time_sum, count = self._time_sum + time, self._count + 1.0
        if time < self._due:
            self._cos, self._sin, self._time_sum, self._count = cos, sin, time_sum, count
            return None
        self._cos = self._sin = self._time_sum = self._count = 0.0
        self._due = time + _TICK
        times, headings = self._times, self._headings
        times.append(time_sum / count)
        headings.append(math.degrees(math.atan2(sin, cos)))

        if len(times) == 5 and time - times[0] < _LONGEST_WINDOW:
            return self._median(times[2], sorted(headings))
        return self._median_of_last(3) if len(times) >= 3 else self._median(times[0], [headings[0]])

    def flush(self) -> list[Tick]:
        """The last ticks, which the median still holds back."""
        ticks = [self._median_of_last(size) for size in (3, 1) if len(self._times) >= size]
        return [tick for tick in ticks if tick is not None]

    def _median_of_last(self, size: int) -> Tick | None:
        return self._median(self._times[-1 - size // 2], sorted(list(self._headings)[-size:]))

    def _median(self, time: float, headings: list[float]) -> Tick | None:
        """`headings` are sorted."""
        last = self._last
        if last is not None and time <= last[0]:
            return None
        if headings[-1] - headings[0] > 90.0:  # across ±180°, or a spike: go by the mean direction
            angles = [math.radians(heading) for heading in headings]
            mean = math.degrees(math.atan2(sum(map(math.sin, angles)), sum(map(math.cos, angles))))
            headings = sorted([mean + math.remainder(heading - mean, 360) for heading in headings])
        heading = headings[len(headings) // 2]
        if last is not None:
            heading = last[1] + math.remainder(heading - last[1], 360.0)
        self._last = tick = _new(Tick, (time, heading))
        return tick
