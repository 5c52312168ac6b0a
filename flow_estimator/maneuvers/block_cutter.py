"""Decides where blocks end: after some turning, some time, or a sudden change of velocity."""

from __future__ import annotations

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.maneuvers.heading_filter import Tick

_TURN = 30.0  # degrees
_SHORTEST = 2.0  # s. From this, a block may last twice as long as the one before
# A flow changes with the distance, so a fast vehicle's longest blocks are shorter.
_LONGEST_FAST, LONGEST, _DISTANCE = 20.0, 45.0, 200.0  # s, s and m
_CHANGE = 0.3  # of the velocity. In a steady turn that is about 17°
_SMOOTHING = 0.3  # gain of the low-pass filter that keeps a spike from ending a block
_PARTS = np.linspace(0.0, 1.0, 4)


class BlockCutter:
    def __init__(self, least_change: float = 0.0) -> None:
        """A change of velocity under `least_change` is noise, however slow the vehicle is."""
        self._least_change = least_change
        self._times: list[float] = []  # of the open block's ticks
        self._headings: list[float] = []
        self._duration = _SHORTEST
        self._velocity = self._first_velocity = 0j
        self._most_change = 0.0  # m/s
        self.is_changing = False  # whether the last velocity was far from those before

    def add(self, tick: Tick, velocity: complex) -> bool:
        """Whether the open block should end at this tick."""
        times, headings = self._times, self._headings
        if not times:
            self._velocity = velocity
            self._begin()
        times.append(tick.time)
        headings.append(tick.heading)
        self.is_changing = abs(change := velocity - self._velocity) > self._most_change / 2
        self._velocity += change * _SMOOTHING
        elapsed, turned = tick.time - times[0], (tick.heading - headings[0]) / _TURN
        used = elapsed / self._duration
        if turned * turned + used * used >= 1.0:
            return True
        return (
            elapsed > _SHORTEST and abs(self._velocity - self._first_velocity) > self._most_change
        )

    def cut(self, has_speed_sensor: bool = False) -> tuple[Floats, Floats] | None:
        """End the open block, if it has a length. Gives times across it, and the yaw at each.

        A speed sensor shows the flow's changes on a leg, so it too keeps the blocks shorter.
        """
        times, headings = self._times, self._headings
        if len(times) < 2:
            return None
        duration = times[-1] - times[0]
        self._times, self._headings = times[-1:], headings[-1:]
        longest = 0.0 if has_speed_sensor else _DISTANCE / max(abs(self._velocity), 1.0)
        longest = min(max(longest, _LONGEST_FAST), LONGEST)
        self._duration = min(max(2 * duration, _SHORTEST), longest)
        self._begin()
        edges = times[0] + duration * _PARTS
        edges[-1] = times[-1]
        return edges, np.radians(np.interp(edges, times, headings))

    def _begin(self) -> None:
        self._first_velocity = self._velocity
        self._most_change = max(_CHANGE * abs(self._velocity), self._least_change)
