"""Velocity from positions."""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from math import inf, nan, remainder, tau
from typing import NamedTuple

from flow_estimator.samples.measurements import Sample, known_tilt
from flow_estimator.sensors.projection import Projection

_MAX_POINTS = 4096  # in one interval; faster input is differenced over a shorter time
_MAX_HOLD = 2.0  # s that a driver may repeat a position before the vehicle counts as still


class _Point(NamedTuple):
    time: float
    east: float
    north: float
    up: float
    yaw: float
    pitch: float
    roll: float


class Differencer:
    """Differences each position with the one about `interval` before it.

    The noise of the result therefore does not grow with the rate. In a steady turn the chord is
    parallel to the velocity at its middle, so that is the time the result carries.
    """

    def __init__(
        self, interval: float, max_gap: float, projection: Projection | None = None
    ) -> None:
        """`projection` is the one that the positions come from, if any does."""
        self._projection = projection
        self._span = 0.9 * interval  # so that jitter does not double it at one fix an interval
        self._max_gap = max_gap
        self._points: deque[_Point] = deque(maxlen=_MAX_POINTS)
        self._step = inf

    def add(
        self,
        time: float,
        east: float,
        north: float,
        yaw: float = nan,
        pitch: float = nan,
        roll: float = nan,
        *,
        up: float = nan,
    ) -> Sample | None:
        points = self._points
        if points:
            step = time - points[-1].time
            repeated = east == points[-1].east and north == points[-1].north
            if -self._span < step <= 0 or (repeated and 0 < step < _MAX_HOLD):
                return None
            if not 0 < step <= self._longest_step():
                points.clear()  # a chord across a gap says little about its middle
            self._step = abs(step)
        points.append(_Point(time, east, north, up, yaw, pitch, roll))
        while len(points) > 2 and time - points[1].time >= self._span:
            points.popleft()
        first = points[0]
        span = time - first.time
        if span < self._span and len(points) < _MAX_POINTS:
            return None
        middle = self._at(first.time + span / 2)
        moved = complex(east - first.east, north - first.north)
        if self._projection:
            moved = self._projection.on_the_ground(moved, complex(middle.east, middle.north))
        velocity = moved.real / span, moved.imag / span
        vertical = (up - first.up) / span, middle.up
        tilt = known_tilt(middle.pitch, middle.roll)
        return Sample(
            middle.time, *velocity, middle.yaw, middle.east, middle.north, *vertical, *tilt
        )

    def is_cut_off(self, time: float) -> bool:
        """Whether the positions have been missing for so long that no chord will span `time`."""
        return bool(self._points) and time - self._points[-1].time > self._longest_step()

    def _longest_step(self) -> float:
        return min(self._max_gap, 3 * max(self._step, self._span))

    def _at(self, time: float) -> _Point:
        index = bisect_left(self._points, time, lo=1, key=lambda point: point.time)
        before, after = self._points[index - 1], self._points[index]
        share = (time - before.time) / (after.time - before.time)
        return _Point(
            time,
            before.east + share * (after.east - before.east),
            before.north + share * (after.north - before.north),
            before.up + share * (after.up - before.up),
            before.yaw + share * remainder(after.yaw - before.yaw, tau),
            before.pitch + share * (after.pitch - before.pitch),
            before.roll + share * remainder(after.roll - before.roll, tau),
        )
