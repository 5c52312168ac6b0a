"""Notices when the origin of the input's positions moves, as when the odometry is reset.

The estimator is given positions in the frame that the input began with, so it sees no jump.
Whatever is published is moved by `Origin.shift`, so that it is in the frame that the input has now.
"""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

from flow_estimator.base.datum import Datum
from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import (
    MAX_POSITION,
    MAX_SPEED,
    Measurement,
    Sample,
    Velocity,
)

JUMPED = "origin_jumped"
LOST = 250.0  # m; a flow is dropped if its place is more uncertain than this

_LEAST_JUMP = 50.0  # m; a smaller one is a correction of the position, and misplaces no flow
_LEAST_HEIGHT_JUMP = 5.0  # m
_ROAD_SPEED = 40.0  # m/s at which a vehicle may be carried while its input is silent
_CONFIRMATIONS = 3  # positions after a jump, so that one wild position moves nothing


class Shift(NamedTuple):
    """Metres to add to a position."""

    east: float = 0.0
    north: float = 0.0
    up: float = 0.0


class Jump(NamedTuple):
    step: Shift
    doubt: float  # m by which the shift may be wrong, since the vehicle moved unseen


class _InputPosition(NamedTuple):
    """A position as the input gave it."""

    time: float  # when it first came, since a slow receiver's position is repeated
    east: float
    north: float
    up: float
    speed: float  # NaN while the velocity is lost

    @staticmethod
    def of(given: Sample | Velocity) -> _InputPosition:
        speed = math.hypot(given[1], given[2])
        speed = speed if speed < MAX_SPEED else math.nan
        return _InputPosition(given.time, given.pos_east, given.pos_north, given.pos_up, speed)

    @property
    def place(self) -> complex:
        return complex(self.east, self.north)


_NO_SHIFT = Shift()
_HAS_POSITION = (Sample, Velocity)


class Origin:
    def __init__(self, notices: Notices, max_gap: float) -> None:
        self._notices, self._max_gap = notices, max_gap
        self.shift = _NO_SHIFT  # from the first frame to the present one
        self.jumps: deque[Jump] = deque(maxlen=100)  # not yet applied to the outputs
        self.moved_since_resumed: float | None = None  # m, once that is known
        # The last position that was accepted. Its measurement is unpacked only at a jump.
        self._last: Sample | Velocity | None = None
        self._east = self._north = math.inf
        self._resumed_after: float | None = None  # s
        self._resumed_datum: Datum | None = None
        self._unconfirmed: list[_InputPosition] = []

    def resume(self, place: complex, speed: float, age: float) -> None:
        """Start from where an earlier run was, `age` seconds ago."""
        self._last = Sample(math.nan, speed, 0.0, math.nan, place.real, place.imag)
        self._east = self._north = math.inf  # so that the next position is looked at closely
        self._resumed_after = age
        self._resumed_datum = self._notices.datum

    def steadied(self, measurement: Measurement) -> Measurement:
        """The measurement, with its position in the first frame."""
        if not isinstance(measurement, _HAS_POSITION):
            return measurement
        east, north = measurement.pos_east, measurement.pos_north
        moved = abs(east - self._east) + abs(north - self._north)  # at least the distance
        if not moved <= _LEAST_JUMP:
            if not abs(east) + abs(north) < MAX_POSITION:
                return measurement
            if not self._accepts(_InputPosition.of(measurement)):
                return measurement._replace(pos_east=math.nan, pos_north=math.nan, pos_up=math.nan)
        if moved > 0.0:
            self._last, self._east, self._north = measurement, east, north
            if self._unconfirmed:
                self._unconfirmed = []
        if (shift := self.shift) is _NO_SHIFT:
            return measurement
        up = measurement.pos_up
        return measurement._replace(
            pos_east=east - shift.east, pos_north=north - shift.north, pos_up=up - shift.up
        )

    def _accepts(self, seen: _InputPosition) -> bool:
        """False while a jump waits to be confirmed."""
        resumed_after = self._resumed_after
        if self._last is not None:
            last = _InputPosition.of(self._last)
            elapsed = abs(seen.time - last.time) if resumed_after is None else resumed_after
            distance = abs(seen.place - last.place)
            if self._is_jump(last, seen, elapsed, resumed_after is not None):
                if self._unconfirmed and self._is_jump(
                    first := self._unconfirmed[0], seen, abs(seen.time - first.time), False
                ):
                    self._unconfirmed.clear()
                self._unconfirmed.append(seen)
                if resumed_after is None and len(self._unconfirmed) < _CONFIRMATIONS:
                    return False
                distance = self._follow(last, seen, elapsed)
            if resumed_after is not None:
                self.moved_since_resumed = distance
        self._resumed_after = None
        return True

    def _is_jump(
        self, last: _InputPosition, seen: _InputPosition, elapsed: float, restarted: bool
    ) -> bool:
        distance, speed = abs(seen.place - last.place), 2 * _speed(last, seen)
        if datum := self._notices.datum:  # only a saved place can have had another origin
            return restarted and datum != self._resumed_datum
        if distance <= _LEAST_JUMP:
            return False
        if restarted or elapsed > self._max_gap:
            if abs(seen.place) < min(_LEAST_JUMP + speed * self._max_gap, distance / 4):
                return True  # it is back at zero
            speed = max(speed, _ROAD_SPEED)
        return distance > _LEAST_JUMP + speed * elapsed

    def _follow(self, last: _InputPosition, seen: _InputPosition, elapsed: float) -> float:
        """Shift the origin as if the vehicle had not moved. Gives how far it may have moved."""
        first = self._unconfirmed[0]
        if self._resumed_after is None:
            elapsed = abs(first.time - last.time)
        step, climb = first.place - last.place, first.up - last.up
        doubt = _speed(last, seen) * elapsed
        climb = climb if abs(climb) > _LEAST_HEIGHT_JUMP + doubt else 0.0
        east, north, up = self.shift
        self.shift = Shift(east + step.real, north + step.imag, up + climb)
        self.jumps.append(Jump(Shift(step.real, step.imag, climb), doubt))
        outcome = f"earlier places are moved with it, and are right to {max(doubt, 1.0):.0f} m"
        if doubt > LOST:
            outcome = (
                f"the vehicle may have gone {doubt:.0f} m unseen, so earlier places are unknown "
                "and the node drops them"
            )
        self._notices.event(
            JUMPED,
            f"the position jumped by {abs(step):.0f} m, as when the odometry is reset; {outcome}",
        )
        return doubt


def _speed(*positions: _InputPosition) -> float:
    """The fastest that the vehicle is known to have gone, or a generous guess."""
    return max((one.speed for one in positions if not math.isnan(one.speed)), default=_ROAD_SPEED)
