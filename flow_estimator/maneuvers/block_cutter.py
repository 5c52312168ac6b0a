"""Decides where blocks end: after some turning, some time, or a sudden change of velocity."""

from __future__ import annotations

from itertools import chain

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.maneuvers.heading_filter import Tick

_TURN = 20.0  # degrees
_SHORTEST, _LONGEST = 2.0, 20.0  # s. Between these, a block may last twice as long as the last
_CHANGE = 0.3  # of the velocity
_SMOOTHING = 0.3  # gain of the low-pass filter that keeps a spike from ending a block
_PARTS = np.linspace(0.0, 1.0, 4)


class BlockCutter:
    def __init__(self) -> None:
        self._ticks: list[Tick] = []
        self._duration = _SHORTEST
        self._velocity = self._first_velocity = 0j

    def add(self, tick: Tick, velocity: complex) -> bool:
        """Whether the open block should end at this tick."""
        ticks = self._ticks
        if not ticks:
            self._velocity = self._first_velocity = velocity
        ticks.append(tick)
        first = ticks[0]
        self._velocity += _SMOOTHING * (velocity - self._velocity)
        elapsed, turned = tick[0] - first[0], (tick[1] - first[1]) / _TURN
        used = elapsed / self._duration
        if turned * turned + used * used >= 1.0:
            return True
        change = abs(self._velocity - self._first_velocity)
        return elapsed > _SHORTEST and change > _CHANGE * abs(self._first_velocity)

    def cut(self) -> tuple[Floats, Floats] | None:
        """End the open block, if it has a length. Gives times across it, and the yaw at each."""
        if len(self._ticks) < 2:
            return None
        times, headings = np.fromiter(chain.from_iterable(self._ticks), float).reshape(-1, 2).T
        duration = float(times[-1] - times[0])
        self._ticks, self._first_velocity = self._ticks[-1:], self._velocity
        self._duration = min(max(2 * duration, _SHORTEST), _LONGEST)
        edges = times[0] + duration * _PARTS
        edges[-1] = times[-1]
        return edges, np.radians(np.interp(edges, times, headings))
