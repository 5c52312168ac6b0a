"""The self-check: dead reckoning beside the filter, compared with the velocity that it ignores.

The log is cut into trials of one length. Each starts from the filter's state, and ends with a miss.
Plain dead reckoning is the baseline: the mean surge before the trial, along the heading.
"""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.gaussian import ELLIPSE_95, Gaussian, semi_axis
from flow_estimator.estimation.turn_filter import TurnFilter
from flow_estimator.navigation.reckoner import DeadReckoner, Reckoning

SHORT, LONG = 60.0, 300.0  # s: for an aircraft or a short log, and for a slow vehicle
LEAST_TRIALS = 3
_KEPT = 1000  # trials
_IN_WORDS = {SHORT: "One minute", LONG: "Five minutes"}


class Trial(NamedTuple):
    miss: float  # m
    plain_miss: float
    radius: float  # m: the longer semi-axis of the 95% ellipse
    distance: float  # of the miss, in such ellipses
    travelled: float  # m at the usual speed


@dataclass(frozen=True)
class Check:
    """What dead reckoning would have been worth. Distances are medians over the trials, in m."""

    duration: float = SHORT  # s, of each trial
    trials: Sequence[Trial] = ()
    obstacle: str = ""  # why there is no dead reckoning to check
    caveat = (
        "The check cannot show how much of the drift is the flow, and how much is wind on the hull "
        "or a compass's error. Nor can it see a compass that turns the velocity too, as with a DVL."
    )

    @property
    def figures(self) -> dict[str, float]:
        """By their keys in the JSON and the diagnostics. The misses need `LEAST_TRIALS`."""
        figures = {"duration": self.duration, "trials": len(self.trials), "held": self._held}
        if len(self.trials) >= LEAST_TRIALS:
            medians = map(statistics.median, zip(*self.trials, strict=True))
            figures |= zip(("error", "plain_error", "error_bar"), medians, strict=False)
        return figures

    @property
    def is_failing(self) -> bool:
        """Half of the last eight trials missed, as an honest error bar does once in a thousand."""
        return sum(trial.distance > 1 for trial in self.trials[-8:]) >= 4

    @property
    def sentence(self) -> str:
        figures, count = self.figures, len(self.trials)
        if count < LEAST_TRIALS and self.obstacle:
            return f"There is no dead reckoning to check, {self.obstacle}."
        if count < LEAST_TRIALS:
            return (
                f"The log is too short to check dead reckoning: that takes {LEAST_TRIALS} minutes "
                f"under way after the flow is found, and it has {count}."
            )
        error, plain = figures["error"], figures["plain_error"]
        return (
            f"{_IN_WORDS[self.duration]} without a ground velocity would have cost "
            f"{_metres(error)}, against {_metres(plain)} with no flow allowed for, over {count} "
            "trials; "
            f"{self._held} {'was' if self._held == 1 else 'were'} inside the error bar."
            + (" So allowing for the flow gained nothing here." if error > 0.9 * plain else "")
        )

    @property
    def _held(self) -> int:
        return sum(trial.distance <= 1 for trial in self.trials)


class SelfCheck:
    """Short trials run until there are enough long ones."""

    def __init__(self) -> None:
        self._short, self._long = _Trials(SHORT), _Trials(LONG)

    def restarted(self, keep: bool) -> SelfCheck:
        """For a new epoch, with the finished trials if `keep` is true."""
        other = SelfCheck()
        if keep:
            other._short.result, other._long.result = self._short.result, self._long.result
        return other

    @property
    def result(self) -> Check:
        has_long = len(self._long.result.trials) >= LEAST_TRIALS
        return (self._long if has_long else self._short).result

    def add(self, block: Block, turns: TurnFilter | None) -> None:
        """Call before the filter takes the block. `turns` is None while no flow is published."""
        if self.result.duration == SHORT:
            self._short.add(block, turns)
        if turns is None or turns.speed < turns.model.priors.fastest_boat:
            self._long.add(block, turns)


class _Trials:
    """Trials of one length, back to back."""

    def __init__(self, duration: float) -> None:
        self.result = Check(duration)
        self._reckoner: DeadReckoner | None = None
        self._surge = self._time = self._missing = 0.0
        self._moved = self._plain = 0j  # m, in truth and by plain dead reckoning

    def add(self, block: Block, turns: TurnFilter | None) -> None:
        duration, reckoner = self.result.duration, self._reckoner
        self._reckoner = None  # unless the trial goes on
        if turns is None or (reckoner := reckoner or self._begin(block, turns)) is None:
            return
        elapsed, self._time = block.end - self._time, block.end
        is_slow = turns.model.point.is_slow(block, turns.flow)
        self._missing += elapsed - (0.0 if is_slow else block.end - block.start)
        if self._missing > duration / 10:  # the vehicle stopped, or the data did
            return
        found = reckoner.add(block)
        self._moved += block.velocity * elapsed
        self._plain += self._surge * block.nose * elapsed
        if found.time - found.since < duration:
            self._reckoner = reckoner
        else:
            trials = (*self.result.trials[1 - _KEPT :], self._judged(found, turns.speed))
            self.result = Check(duration, trials)

    def _begin(self, block: Block, turns: TurnFilter) -> DeadReckoner | None:
        last, since = turns.model.memory.last, block.start - self.result.duration
        if last is None or last.end < block.start:  # it was not under way just before
            return None
        point, flow = turns.model.point, turns.flow
        before = [b for b in turns.blocks if b.end > since and point.is_going(b, flow)] or [last]
        weights = [b.end - b.start for b in before]
        self._surge = float(np.average([b.body.real for b in before], weights=weights))
        self._moved, self._plain, self._missing, self._time = 0j, 0j, 0.0, block.start
        return DeadReckoner(turns, block.start)

    def _judged(self, found: Reckoning, speed: float) -> Trial:
        miss, covariance = found.moved - self._moved, found.covariance[:2, :2]
        squared = Gaussian(np.array([miss]).view(float), covariance).squared_distance(np.zeros(2))
        # The last block overshoots the trial's end, so the sizes are scaled back.
        share = self.result.duration / (found.time - found.since)
        return Trial(
            miss=share * abs(miss),
            plain_miss=share * abs(self._plain - self._moved),
            radius=share * semi_axis(covariance),
            distance=abs(squared / ELLIPSE_95) ** 0.5,
            travelled=speed * self.result.duration,
        )


def _metres(distance: float) -> str:
    return f"{distance:,.0f} m" if distance >= 10 else f"{distance:.1f} m"
