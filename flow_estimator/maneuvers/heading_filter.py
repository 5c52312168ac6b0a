"""A clean, unwrapped heading at one to five hertz, whatever comes in."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from math import atan2, cos, degrees, inf, radians, remainder, sin

# Fast input is averaged, so the detector's cost does not grow with the rate. A tick ends after the
# longer time, or after the shorter one if the heading has moved.
_SHORTEST_TICK, _LONGEST_TICK, _MOVED = 0.19, 0.95, radians(2.0)  # s, s and rad
_LONGEST_WINDOW = 6.0  # s. Five ticks that take longer may span more than a turn


@dataclass(slots=True)
class Tick:
    time: float
    heading: float  # degrees counter-clockwise, unwrapped


class HeadingFilter:
    """Averages over a tick, then takes a running median, which passes a ramp and stops a spike."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=5)  # of the last few averages
        self._headings: deque[float] = deque(maxlen=5)
        self._last: Tick | None = None
        self._ended, self._yaw = -inf, 0.0  # the last tick's last sample
        self._longest = _LONGEST_TICK
        self._yaws: list[float] = []  # of the open tick's samples
        self._time_sum = 0.0

    def hurry(self, is_urgent: bool) -> None:
        """While something is about to happen, the ticks are short, and so is the median's delay."""
        self._longest = _SHORTEST_TICK if is_urgent else _LONGEST_TICK

    def add(self, time: float, yaw: float) -> Tick | None:
        self._yaws.append(yaw)
        self._time_sum += time
        age = time - self._ended
        if age < self._longest and (age < _SHORTEST_TICK or abs(yaw - self._yaw) < _MOVED):
            return None
        times, headings = self._times, self._headings
        times.append(self._time_sum / len(self._yaws))
        headings.append(_mean_direction(self._yaws))
        self._ended, self._yaw, self._yaws, self._time_sum = time, yaw, [], 0.0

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
        if last is not None and time <= last.time:
            return None
        if headings[-1] - headings[0] > 90.0:  # across ±180°, or a spike: go by the mean direction
            mean = _mean_direction([radians(heading) for heading in headings])
            headings = sorted([mean + remainder(heading - mean, 360) for heading in headings])
        heading = headings[len(headings) // 2]
        if last is not None:
            heading = last.heading + remainder(heading - last.heading, 360.0)
        self._last = tick = Tick(time, heading)
        return tick


def _mean_direction(angles: list[float]) -> float:
    """In degrees, of angles in radians."""
    return degrees(atan2(sum(map(sin, angles)), sum(map(cos, angles))))
