"""Gives a time to the velocity's messages whose stamp is zero."""

from __future__ import annotations

from collections.abc import Sequence

from flow_estimator.sensors.clocks import SAME_CLOCK
from flow_estimator.sensors.faults import Faults
from flow_estimator.sensors.types.declaration import Fields

Timed = tuple[Fields, float, float]  # a message, its time, and when it was received


class Stamps:
    """A zero stamp is held until the next message, which shows whether a simulation just began.

    Otherwise the receive time stands in, moved to the clock of the last real stamp.
    """

    def __init__(self, faults: Faults) -> None:
        self.lead = 0.0  # of the stamps over the receive times
        self.zeros = 0  # in a row
        self._faults = faults
        self._held: list[tuple[Fields, float]] = []

    def add(self, fields: Fields, received: float) -> Sequence[Timed]:
        if not fields.stamp:
            self.zeros += 1
            self._held.append((fields, received))
            return self._by_arrival() if self.zeros > 1 else ()
        self.lead = fields.stamp - received
        earlier: list[Timed] = []
        if self.zeros and 0 < fields.stamp <= SAME_CLOCK:
            self._faults.withdraw("zero_stamp")  # the simulation stood at its start
            earlier = [(held, 0.0, arrival) for held, arrival in self._held]
            self._held.clear()
        elif self._held:
            earlier = self._by_arrival()
        self.zeros = 0
        return [*earlier, (fields, fields.stamp, received)]

    def _by_arrival(self) -> list[Timed]:
        self._faults.report("zero_stamp")
        held, self._held = self._held, []
        return [(fields, arrival + self.lead, arrival) for fields, arrival in held]
