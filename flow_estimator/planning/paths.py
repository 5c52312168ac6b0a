"""The quickest path between two poses in a flow, for a vehicle whose turn rate is limited."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.planning import trochoids
from flow_estimator.planning.belief import (
    PlanningError,
    Uncertain,
    as_flow,
    as_numbers,
    require,
    small_clouds,
)
from flow_estimator.planning.track import TRACK_STEP, Track

MAX_POSES = 10_000_000
_FARTHEST = 1e7  # turning radii, beyond which rounding would move a path's end
_STRAIGHT_STEPS = 8


@dataclass(frozen=True)
class Motion:
    """A steady speed through a uniform flow, and the fastest turn. The flow is the slower."""

    flow: complex
    speed: float
    turn_rate: float

    def __post_init__(self) -> None:
        require("speed", self.speed, 1e-6)
        require("turn_rate", self.turn_rate, 1e-9)
        if abs(self.flow) >= (1.0 - 1e-6) * self.speed:
            raise PlanningError(
                f"the flow, {abs(self.flow):.3g} m/s, is too strong for a speed of "
                f"{self.speed:.3g} m/s: paths are planned only in a flow slower than the vehicle"
            )

    def times(self, starts: Floats, goals: Floats) -> Floats:
        """Of the quickest paths. The poses are on the last axis, and the others broadcast."""
        return _solve(starts, goals, self.flow, self.speed, self.turn_rate).durations.sum(axis=-1)


@dataclass(frozen=True)
class Transit:
    """Three parts, each a turn at the full rate or a straight, from the pose `start`."""

    motion: Motion
    start: Floats
    durations: Floats  # s
    turn_rates: Floats  # rad/s, positive to the left

    @staticmethod
    def between(motion: Motion, start: Floats, goal: Floats) -> Transit:
        arcs = _solve(start, goal, motion.flow, motion.speed, motion.turn_rate)
        return Transit(motion, start, arcs.durations, arcs.senses * motion.turn_rate)

    @property
    def duration(self) -> float:
        return float(self.durations.sum())

    def at(self, times: Floats) -> tuple[Complexes, Floats]:
        """The places and the yaws at these times from the start."""
        place, yaw = complex(*self.start[:2]) + self.motion.flow * times, self.start[2]
        begins = np.cumsum(self.durations) - self.durations
        for begin, duration, rate in zip(begins, self.durations, self.turn_rates, strict=True):
            spent = (times - begin).clip(0.0, duration)
            chord = self.motion.speed * spent * np.sinc(rate * spent / math.tau)
            place, yaw = place + chord * np.exp(1j * (yaw + rate * spent / 2)), yaw + rate * spent
        return place, yaw

    def track(self) -> Track:
        turned = np.abs(self.turn_rates) * self.durations
        steps = np.where(self.turn_rates, np.ceil(turned / TRACK_STEP), _STRAIGHT_STEPS).astype(int)
        times = np.cumsum([0.0, *np.repeat(self.durations / np.maximum(steps, 1), steps)])
        return Track.flown(*self.at(times), self.motion.flow / self.motion.speed)


@dataclass(frozen=True)
class Path:
    """The quickest path in the estimated flow.

    The interval of `duration` is that of the quickest path in the true flow, at the true speed.
    Where a slightly different flow would need a further loop, the interval holds that loop.
    """

    duration: Uncertain  # s
    chance: float  # that the true flow is slower than the vehicle
    _transit: Transit = field(repr=False, compare=False)

    @property
    def can_hold(self) -> bool:
        """Always true: where it would not be, there is a `PlanningError` in place of a path."""
        return True

    @property
    def parts(self) -> tuple[tuple[float, float], ...]:
        """Each turn or straight as its seconds and its turn rate, which is positive to the left."""
        parts = zip(
            self._transit.durations.tolist(), self._transit.turn_rates.tolist(), strict=True
        )
        return tuple((seconds, rate + 0.0) for seconds, rate in parts if seconds > 1e-9)

    def poses(self, step: float) -> Floats:
        """Rows of time, east, north and yaw, every `step` seconds and at the end.

        The yaw is where the nose points. It runs on from the start's, and is not wrapped.
        """
        times = every(step, self.duration.value)
        place, yaw = self._transit.at(times)
        return np.column_stack([times, place.real, place.imag, yaw])


def quickest_path(
    flow: Any,
    start: Sequence[float],
    goal: Sequence[float],
    *,
    speed: float,
    turn_rate: float,
    speed_sigma: float = 0.0,
) -> Path:
    """Find the quickest path between two poses `(east, north, yaw)`, with the turn rate in rad/s.

    `flow` is whatever `as_flow` takes. It must be slower than `speed`, which is through it.
    """
    flow = as_flow(flow)
    first, last = as_pose("start", start), as_pose("goal", goal)
    transit = Transit.between(Motion(flow.vector, speed, turn_rate), first, last)
    flows, speeds = small_clouds(flow, speed, speed_sigma)
    held = np.abs(flows) < speeds
    times = np.full(len(flows), np.inf)
    times[held] = _solve(first, last, flows[held], speeds[held], turn_rate).durations.sum(axis=-1)
    times[0] = transit.duration
    return Path(Uncertain.of(times), float(held.mean()), transit)


def as_pose(name: str, pose: Sequence[float]) -> Floats:
    return as_numbers(name, pose, ("east", "north", "yaw"))


def every(step: float, end: float) -> Floats:
    """The times from 0 to `end`, both included."""
    require("step", step, 1e-9)
    if end / step > MAX_POSES:
        raise PlanningError(f"a step of {step:g} s gives over {MAX_POSES:,} poses in {end:.0f} s")
    count = max(math.ceil(end / step - 1e-6), int(end > 0.0))
    return np.append(step * np.arange(count), end)


def _solve(starts: Floats, goals: Floats, flow: Any, speed: Any, rate: float) -> trochoids.Arcs:
    """Into the solver's frame and units, and back to seconds."""
    to_nose = np.exp(-1j * starts[..., 2]) / speed
    offset = goals - starts
    goal = (offset[..., 0] + 1j * offset[..., 1]) * to_nose * rate
    if np.abs(goal).flat[0] > _FARTHEST:
        raise PlanningError(f"a path may span at most {_FARTHEST:g} times speed / turn_rate")
    arcs = trochoids.quickest(goal, offset[..., 2] % math.tau, flow * to_nose)
    return trochoids.Arcs(arcs.durations / rate, arcs.senses)
