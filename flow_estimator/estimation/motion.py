"""The prediction step of `model.py`: the flow's drift, and the vehicle's own changes."""

from __future__ import annotations

import math

import numpy as np

from flow_estimator.estimation import state as level
from flow_estimator.estimation.bank import Prediction
from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.drift import Drift, Place
from flow_estimator.estimation.operating_point import OperatingPoint
from flow_estimator.estimation.priors import WALK_TIME, Priors
from flow_estimator.estimation.state import State
from flow_estimator.estimation.turning import Turning


class Motion:
    def __init__(self, state: State, point: OperatingPoint, drift: Drift, priors: Priors) -> None:
        self._state, self._speed, self._drift, self._priors = state, point.speed, drift, priors
        self._terms = (state.drift.stop - state.drift.start) // 2
        # The parts that are Gauss-Markov: their variances, and how fast each is forgotten.
        self.steady_variances = steady = np.zeros((level.LEVELS, state.moving))
        self._rates = rates = np.zeros(state.moving)
        steady[level.GUST, state.gust], rates[state.gust] = 1.0, 1 / priors.gust_time
        steady[level.THROTTLE, state.surge] = priors.surge**2
        rates[state.surge] = 1 / priors.surge_time
        slow = range(state.slow.start, state.slow.stop)
        noises = (level.SLOW_SPEED, level.SLOW_ANGLE, level.SENSOR)
        for noise, index in zip(noises, slow, strict=False):
            steady[noise, index] = 1.0
        rates[state.slow] = point.turn_rate / (math.pi * priors.slow_time)
        steady[:, state.drift] = drift.variances[:, : self._terms].repeat(2, 1) / point.speed**2

    def between(
        self, before: Block, block: Block, turning: Turning, blind: tuple[float, ...]
    ) -> Prediction:
        """`blind` is the chance, for each measurement, that it does not show the flow."""
        state, priors = self._state, self._priors
        elapsed = max(block.time - before.time, 0.0)
        keep = np.exp(-elapsed * self._rates)
        renewed = 1 - keep * keep
        prediction = Prediction(np.diag(keep), self.steady_variances * renewed, np.eye(len(keep)))
        noise, walks = prediction.noise, elapsed / WALK_TIME
        self._add_drift(prediction, before, block)
        # A blind measurement's own error must follow the flow, so it takes a faster walk.
        errors = slice(state.flow.stop, state.vectors)
        shares = [10 * blind[index // 2] ** 2 for index in range(errors.stop - errors.start)]
        noise[:, errors] = noise[:, :1] * shares

        slow, in_turn = state.slow.start, turning.change + priors.steady_turn * turning.size
        noise[level.IN_TURN, slow : slow + 2] = in_turn**2 * renewed[slow]
        noise[level.THROTTLE, state.speed] = priors.throttle_walk**2 * walks
        change = priors.climb_change * (block.climb - before.climb) / self._speed
        was_unseen = block.start > before.end  # then it may go on at another speed
        # It may also be coming out of a turn that was not seen, and still slip.
        noise[level.FIXED, slow + 1] = was_unseen * priors.unseen_slip**2 * renewed[slow]
        noise[level.FIXED, state.speed] = (
            change**2 + priors.speed_drift**2 * walks + was_unseen * priors.restart**2
        )
        if state.has_sensor:
            walk = walks * (priors.sensor_walk**2 + blind[2] * priors.restart**2)
            self._add_scale_change(prediction, walk, abs(block.height - before.height))
        return prediction

    def _add_scale_change(self, prediction: Prediction, walk: float, climbed: float) -> None:
        """A hull's drag changes with depth. At one RPM, its speed and the scale change together."""
        state, (_, noise, mixing) = self._state, prediction
        noise[level.FIXED, state.scale] = walk
        if climbed > 0 and self._speed < self._priors.fastest_boat:
            shared = self._priors.sensor_depth**2 * climbed / self._drift.wavelength
            mixing[state.speed, state.scale] = share = shared / (shared + walk)
            noise[level.FIXED, state.scale] += shared
            noise[level.FIXED, state.speed] += shared * (1 - share)

    def _add_drift(self, prediction: Prediction, before: Block, block: Block) -> None:
        step = self._drift.step(Place(before.time, before.height), Place(block.time, block.height))
        (transition, noise, mixing), part, count = prediction, self._state.drift, self._terms
        for axis in (0, 1):
            terms = slice(part.start + axis, part.stop, 2)
            transition[axis, terms], mixing[axis, terms] = step.gain[:count], step.coupling[:count]
        transition.reshape(-1)[:: len(transition) + 1][part] = step.keep[:count].repeat(2)
        noise[:, :2] = step.flow_noise[:, None] / self._speed**2
        noise[:, part] = step.term_noise[:, :count].repeat(2, 1) / self._speed**2
