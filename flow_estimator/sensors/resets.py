"""Follows the counter by which a filter says that it has reset its state."""

from __future__ import annotations

from math import dist, hypot, radians, remainder, tau

from flow_estimator.samples.measurements import Reset
from flow_estimator.sensors.faults import Faults
from flow_estimator.sensors.frames import angles_of
from flow_estimator.sensors.types.declaration import Fields

# Steps from one message to the next, over and above the step before, that count as a jump.
_HEADING_JUMP = radians(3.0)
_VELOCITY_JUMP = 0.1  # of the speed


class ResetWatch:
    """Reports a reset only if the heading or the velocity jumped. The position may reset too."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._recent: tuple[Fields, Fields] | None = None

    def check(self, fields: Fields) -> list[Reset]:
        before, last = self._recent or (fields, fields)
        self._recent = last, fields
        if not fields.knows_north:
            self._faults.report("arbitrary_north")
        if fields.resets == last.resets:
            return []
        self._faults.report("filter_reset")
        turned = abs(_turn(last, fields) - _turn(before, last))
        stepped = _step(last, fields) - _step(before, last)
        jumped = turned > _HEADING_JUMP or stepped > _VELOCITY_JUMP * hypot(*fields.linear[:2])
        return [Reset(fields.stamp)] if jumped else []


def _turn(first: Fields, second: Fields) -> float:
    one, other = angles_of(first.orientation), angles_of(second.orientation)
    return remainder(other[0] - one[0], tau) if one and other else 0.0


def _step(first: Fields, second: Fields) -> float:
    return dist(first.linear[:2], second.linear[:2])
