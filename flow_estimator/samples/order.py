"""Keeps a stream of measurements in order of time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Generic, TypeVar

from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import Measurement

_LATE = 1.0  # s; a stamp that goes back by less is only late
LONGEST_GAP = 3600.0  # s; a stamp that leaps further may be on another clock
_CONFIRMATIONS = 3  # stamps in a row that confirm a gap or a new clock
# A new clock must also last this long. PX4 falls back on its boot time for a second now and then.
_PROBATION = 5.0  # s
_MAX_HELD = 8000

_M = TypeVar("_M", bound=Measurement)


class Order(Generic[_M]):
    """Passes one stream on with rising stamps. A short run of wrong stamps is dropped."""

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._first = self.last = -math.inf  # on the present clock
        self._reached = -math.inf  # by another stream on that clock
        self._held: list[_M] = []
        self.went_back = False  # whether the last `add` confirmed that the clock was set back

    def takes(self, time: float, max_gap: float) -> bool:
        """A short cut: accept a stamp that simply follows the last. If False, call `add`."""
        if self._held or not 0.0 < time - self.last <= max_gap:
            return False
        self.last = time
        return True

    def add(self, measurement: _M, max_gap: float) -> Sequence[_M]:
        time, held = measurement.time, self._held
        step = time - self.last
        self.went_back = False
        if (step > 0 and time - max(self.last, self._reached) <= max_gap) or step == math.inf:
            if held:
                self._drop_held()
            if step == math.inf:
                self._first = time
            self.last = time
            return (measurement,)
        if -_LATE <= step <= 0:
            self._late()
            return ()
        if held and (time <= held[-1].time or (step > 0) != (held[-1].time > self.last)):
            self._drop_held()
        held.append(measurement)
        if len(held) < _CONFIRMATIONS:
            return ()
        if not 0 < step < LONGEST_GAP:
            # If the present clock has only just started, the new one need not last longer.
            probation = min(_PROBATION, max_gap / 2, self.last - self._first)
            if time - held[0].time < probation and len(held) < _MAX_HELD:
                return ()
            self._first, self._reached = held[0].time, -math.inf
        self.went_back = step < 0
        self.last, self._held = time, []
        return held

    def reach(self, time: float, max_gap: float) -> Sequence[_M]:
        """Another stream shows that the clock has got so far. Gives what waited for such proof."""
        self._reached, held = time, self._held
        if not (held and self.last < held[0].time and held[-1].time <= time + max_gap):
            return ()
        self.last, self._held = held[-1].time, []
        return held

    def _drop_held(self) -> None:
        while self._held:
            self._held.pop()
            self._late()

    def _late(self) -> None:
        self._notices.event(
            "out_of_order", "samples with a repeated or out-of-order stamp were dropped"
        )
