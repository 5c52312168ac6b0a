"""Finds manoeuvres: orbits, large turns, and small turns that add up across straight legs."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

from flow_estimator.maneuvers.heading_filter import Tick
from flow_estimator.maneuvers.turn import STEP, OpenTurn, Settling
from flow_estimator.settings.estimation import ManeuverSettings

_TICKS = 1200  # at least four minutes, which is as far back as a turn ever looks
# Degrees. A turn of just the minimum must not be lost to the error in measuring it.
_TOLERANCE = 2.0


@dataclass(frozen=True)
class Span:
    """The time of a manoeuvre. No other manoeuvre has a sample in (free_from, until]."""

    start: float
    end: float
    heading_change_deg: float
    free_from: float
    until: float


class Detector:
    def __init__(self, settings: ManeuverSettings) -> None:
        self.settings = settings
        self.largest_change = 0.0  # degrees, since the last manoeuvre
        self._used_until = -math.inf
        self._begin()

    def _begin(self) -> None:
        self._ticks: deque[Tick] = deque(maxlen=_TICKS)
        self._anchor: Tick | None = None  # the heading from which the next turn is measured
        self._turn: OpenTurn | None = None
        self._origins: deque[Tick] = deque(maxlen=_TICKS)  # of turns too small to count alone
        self._last_turn_end = -math.inf
        self._settling: Settling | None = None  # of the last turn, if that was too small

    @property
    def is_turning(self) -> bool:
        """Whether a turn is open that is more than the work of a wave."""
        return self._turn is not None and self._turn.origin is not None

    def finish(self) -> Span | None:
        """Close the open turn, at a gap or at the end of the input."""
        span = self.close()
        if self._ticks:
            self._used_until = max(self._used_until, self._ticks[-1].time)
        self._begin()
        return span

    def close(self) -> Span | None:
        """Make a manoeuvre of the turning so far, if there is enough."""
        if self._turn is None or (edges := self._turn.edges()) is None:
            return self._settled_span()
        if self._start_for(*edges) is None:
            return None
        return self._end_turn(self._turn, self._ticks[-1])

    def add(self, tick: Tick) -> Span | None:
        self._ticks.append(tick)
        if self._anchor is None:
            self._anchor = tick
            self._used_until = max(self._used_until, math.nextafter(tick.time, -math.inf))
        if self._settling is not None and (span := self._follow_settling(self._settling, tick)):
            return span
        turn = self._turn
        if turn is None:
            moved = tick.heading - self._anchor.heading
            if abs(moved) < 1.001 * STEP:  # so that rounding cannot leave it short of a step
                return None
            turn = self._turn = OpenTurn(self._ticks, self._anchor, 1 if moved > 0 else -1)
        turn.add(tick)

        if turn.has_reversed(tick):
            return self._end_turn(turn, turn.peak)
        origin = turn.origin
        too_long = origin is not None and tick.time - origin.time > self.settings.max_duration
        if too_long or turn.has_stalled(tick):
            return self._end_turn(turn, tick, stalled=not too_long)
        if origin is None:
            return None
        change = tick.heading - origin.heading
        if turn.direction * change >= 360.0:
            turn.origin = Tick(tick.time, origin.heading + turn.direction * 360)
            return self._span(origin, Tick(tick.time, turn.origin.heading), tick.time)
        if abs(change) > self.largest_change:
            self.largest_change = abs(change)
        return None

    def _end_turn(self, turn: OpenTurn, until: Tick, stalled: bool = False) -> Span | None:
        self._turn, self._anchor = None, until
        edges = turn.edges()
        if edges is None:
            return None
        origin, end = edges
        if (start := self._start_for(origin, end)) is not None:
            return self._span(start, end, until.time)
        if abs(end.heading - origin.heading) >= 2 * STEP:
            self._origins.append(origin)
            self._last_turn_end = end.time
            self._settling = Settling(self._ticks, edges, until.time) if stalled else None
        return None

    def _follow_settling(self, settling: Settling, tick: Tick) -> Span | None:
        turn = self._turn
        # A turn back ends the settling. So does one onward, which adds up as a corner does.
        is_turning = turn is not None and (
            turn.direction != settling.direction or turn.origin is not None
        )
        if not is_turning and not settling.has_settled(tick):
            return None
        span = self._settled_span()
        if is_turning or settling.is_over:
            self._settling = None
        return span

    def _settled_span(self) -> Span | None:
        """A manoeuvre of the last turn, if its settling has made it large enough."""
        settling, turn = self._settling, self._turn
        if settling is None or (start := self._start_for(settling.origin, settling.end)) is None:
            return None
        if turn is None or (turn.direction == settling.direction and turn.origin is None):
            self._turn, self._anchor = None, self._ticks[-1]  # that turn was the settling itself
            return self._span(start, settling.end, self._anchor.time)
        return self._span(start, settling.end, settling.end.time)

    def _start_for(self, origin: Tick, end: Tick) -> Tick | None:
        """The latest start of a turn from which the heading has changed enough by `end`."""
        if origin.time - self._last_turn_end > self.settings.max_straight:
            self._origins.clear()
        while self._origins and end.time - self._origins[0].time > self.settings.max_duration:
            self._origins.popleft()
        for start in (origin, *reversed(self._origins)):
            change = abs(end.heading - start.heading)
            self.largest_change = max(self.largest_change, change)
            if change >= self.settings.min_heading_change_deg - _TOLERANCE:
                return start
        return None

    def _span(self, start: Tick, end: Tick, until: float) -> Span:
        change, until = end.heading - start.heading, max(until, end.time)
        span = Span(start.time, end.time, change, self._used_until, until)
        self._used_until, self.largest_change = until, 0.0
        self._origins.clear()
        self._settling = None
        return span
