"""One continuous turn, followed by the times at which it completes each step of 10°.

Waiting times are multiples of the time that a step takes, so nothing needs tuning to the turn
rate. Noise smaller than a step neither advances a turn nor ends it.
"""

from __future__ import annotations

import statistics
from collections import deque
from collections.abc import Sequence

from flow_estimator.maneuvers.heading_filter import Tick

STEP = 10.0  # degrees
_REVERSAL = 25.0  # degrees back from the furthest heading
_EARLY_REVERSAL = 15.0  # the same, until the turn is confirmed
_SETTLED = 2.0  # degrees from a leg's heading
_CONFIRMED = 5  # steps. With fewer, the turning may be the work of a wave
_PATIENCE = 4.0  # step times without a new step, after which the turn is over
_MIN_WAIT, MAX_WAIT = 3.0, 60.0  # s


class OpenTurn:
    """`ticks` is the recent heading, which its owner keeps up to date."""

    def __init__(self, ticks: deque[Tick], anchor: Tick, direction: int) -> None:
        self._ticks, self._anchor, self.direction = ticks, anchor, direction
        self._steps: deque[float] = deque(maxlen=8)
        self._next_step = direction * anchor.heading + STEP
        self._previous = self.peak = ticks[-2] if len(ticks) > 1 else anchor
        self.origin: Tick | None = None  # known once the turn is confirmed
        self._furthest = direction * self.peak.heading
        self._longest_wait = MAX_WAIT  # s after the last step

    def add(self, tick: Tick) -> None:
        before, progress = self._previous, self.direction * tick.heading
        self._previous = tick
        if progress > self._furthest:
            self.peak, self._furthest = tick, progress
        while progress >= self._next_step:
            advance = max(
                progress - self.direction * before.heading, progress - self._next_step, 1e-9
            )
            share = (progress - self._next_step) / advance
            self._steps.append(tick.time - share * (tick.time - before.time))
            self._next_step += STEP
            if self.origin is None and len(self._steps) == _CONFIRMED:
                self._confirm()
            if self.origin is not None:
                self._longest_wait = min(_PATIENCE * self._step_time(), MAX_WAIT)

    def has_reversed(self, tick: Tick) -> bool:
        back = self._furthest - self.direction * tick.heading
        return back > (_REVERSAL if self.origin is not None else _EARLY_REVERSAL)

    def has_stalled(self, tick: Tick) -> bool:
        waited = tick.time - self._steps[-1]
        return waited > self._longest_wait and waited >= _MIN_WAIT

    def edges(self) -> tuple[Tick, Tick] | None:
        """Where it left one leg and joined the next. None if it was only a wobble."""
        if self.origin is None and len(self._steps) < 3:
            return None
        origin = self.origin or self._find_origin()
        after = [tick for tick in self._ticks if tick.time >= self._steps[-1]]
        leg = [
            tick.heading for tick in after if tick.time >= self._steps[-1] + 2 * self._step_time()
        ]
        if not leg or self.has_reversed(self._previous):
            return origin, self.peak
        return origin, _joining(after, statistics.median(leg), self.direction)

    def _step_time(self) -> float:
        """The mean time of the last few steps."""
        return (self._steps[-1] - self._steps[0]) / (len(self._steps) - 1)

    def _confirm(self) -> None:
        steps = self._steps
        step_time = (steps[-1] - steps[-3]) / 2
        # Drop a step or two that noise or a small correction made long before the turn.
        for index in (2, 1):
            if steps[index] - steps[index - 1] > max(_PATIENCE * step_time, _MIN_WAIT):
                for _ in range(index):
                    steps.popleft()
                return
        self.origin = self._find_origin()

    def _find_origin(self) -> Tick:
        first, step_time = self._steps[0], max(self._step_time(), self._steps[1] - self._steps[0])
        before = [t for t in reversed(self._ticks) if self._anchor.time <= t.time <= first]
        leg = [tick for tick in before if tick.time <= first - 2 * step_time]
        if not leg:
            return self._anchor
        recent = [tick.heading for tick in leg if tick.time >= leg[0].time - 2 * step_time]
        return _joining(before, statistics.median(recent), -self.direction)


class Settling:
    """Follows the heading after a turn has stalled, as it may still be creeping toward the leg.

    The leg's heading is measured again each time that the wait has doubled.
    """

    def __init__(self, ticks: deque[Tick], edges: tuple[Tick, Tick], now: float) -> None:
        self._ticks, (self.origin, self.end) = ticks, edges
        self.direction = 1 if self.end.heading > self.origin.heading else -1
        self._began, self._wait = self.end.time, max(now - self.end.time, _MIN_WAIT)
        self.is_over = False

    def has_settled(self, tick: Tick) -> bool:
        """Whether a measurement is due, and finds the heading steady or the time up."""
        waited = tick.time - self._began
        if waited < min(2 * self._wait, MAX_WAIT):
            return False
        self._wait, self.is_over, before = waited, waited >= MAX_WAIT, self.end.heading
        after = [t for t in self._ticks if t.time >= self._began]
        leg = statistics.median(t.heading for t in after if t.time >= tick.time - waited / 4)
        self.end = _joining(after, leg, self.direction)
        return self.is_over or self.direction * (leg - before) < _SETTLED


def _joining(ticks: Sequence[Tick], leg: float, direction: int) -> Tick:
    """The first of `ticks`, which lead away from the turn, to reach the leg's heading."""
    time = next(t.time for t in ticks if direction * (leg - t.heading) <= _SETTLED)
    return Tick(time, leg)
