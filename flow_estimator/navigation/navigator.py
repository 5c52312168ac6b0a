"""Follows one outage of the velocity after another."""

from __future__ import annotations

from collections import deque

from flow_estimator.estimation.blocks import Averager, Block
from flow_estimator.estimation.turn_filter import TurnFilter
from flow_estimator.maneuvers.stretch import BlindStretch
from flow_estimator.navigation.reckoner import DeadReckoner, Reckoning


class Navigator:
    def __init__(self) -> None:
        self._reckoner: DeadReckoner | None = None
        self._blocks: deque[Block] = deque(maxlen=400)  # longer than the longest maneuver.max_gap
        self._averager = Averager()

    def add(self, stretch: BlindStretch, turns: TurnFilter) -> Reckoning:
        if self._reckoner is None or self._reckoner.since != stretch.since:
            self._reckoner, self._averager = None, Averager()
            self._blocks.clear()
        block = self._averager.block(stretch.samples, stretch.edges, stretch.yaws, turns.settings)
        # The filter gets its last good samples only once the outage has lasted maneuver.max_gap.
        # Dead reckoning then starts again from that better state.
        is_whole = len(self._blocks) != self._blocks.maxlen
        if self._reckoner is None or (is_whole and self._reckoner.source is not turns.posterior):
            self._reckoner = DeadReckoner(turns, stretch.since)
            for earlier in self._blocks:
                self._reckoner.add(earlier)
        self._blocks.append(block)
        return self._reckoner.add(block)
