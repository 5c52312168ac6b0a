"""How the state of `model.py` moves from one block to the next."""

from __future__ import annotations

import math

import numpy as np

from flow_estimator.estimation import state as level
from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.priors import Priors
from flow_estimator.estimation.state import WAVES, State
from flow_estimator.estimation.turning import Turning
from flow_estimator.fitting.types import Floats
from flow_estimator.settings.estimation import TrackingSettings

_WALK_TIME = 100.0  # s, over which the priors give each random walk
_TREND_TIME = 5400.0  # s: an eighth of a tide
_SHEAR_HEIGHT = 2.0  # wavelengths, after which the slope is another
_AUTOMATIC_SHEAR = 0.01  # 1/s: the value of tracking.drift_per_m that leaves the priors as they are
_UNSEEN_CHANGE = 0.1  # of the speed after a gap, and of a faulty sensor's scale in 100 s
_BLIND = 10.0  # a blind measurement's own error walks with so many times the flow's variance


class Motion:
    def __init__(
        self, state: State, speed: float, turn_rate: float, drift: TrackingSettings, priors: Priors
    ) -> None:
        self._state, self._speed, self._priors = state, speed, priors
        self._wavelength = priors.layer_height * speed**priors.layer_power
        self._in_time = (drift.drift_per_hour / TrackingSettings.drift_per_hour) ** 2
        self._per_second = drift.drift_per_km**2 / 1000 / speed  # a walk along the track
        self._in_height = (
            1.0 if drift.drift_per_m < 0 else (drift.drift_per_m / _AUTOMATIC_SHEAR) ** 2
        )

        # The parts that are Gauss-Markov: their variances, and how fast they are forgotten.
        self.steady_variances = steady = np.zeros((level.LEVELS, state.moving))
        self._rates = rates = np.zeros(state.moving)
        steady[level.GUST, state.gust], rates[state.gust] = 1.0, 1 / priors.gust_time
        slow = range(state.slow.start, state.slow.stop)
        for noise, index in zip(
            (level.SLOW_SPEED, level.SLOW_ANGLE, level.SENSOR), slow, strict=False
        ):
            steady[noise, index] = 1.0
        rates[state.slow] = turn_rate / (math.pi * priors.slow_time)
        steady[level.FIXED, state.trend] = self._in_time * priors.trend**2
        steady[level.WALK, state.trend] = self._in_time * priors.walk_trend**2
        rates[state.trend], rates[state.profile] = 1 / _TREND_TIME, 1 / priors.layer_time
        self._slope = slice(state.profile.start, min(state.profile.start + 2, state.profile.stop))
        if state.profile.stop > state.profile.start:
            sizes = np.repeat([priors.shear**2, *(1 / WAVES), *(1 / WAVES)], 2)
            steady[level.LAYERS, state.profile] = self._in_height * sizes
            least_slope = priors.least_shear * self._wavelength / speed
            steady[level.FIXED, self._slope] = self._in_height * least_slope**2

    def between(
        self, before: Block, block: Block, turning: Turning, blind: tuple[float, float, float]
    ) -> tuple[Floats, Floats]:
        """A step's transition and process noise.

        `blind` is the chance, for each measurement, that it does not show the flow.
        """
        state, priors = self._state, self._priors
        elapsed, climbed = block.time - before.time, block.height - before.height
        climbed = abs(climbed) / self._wavelength if math.isfinite(climbed) else 0.0
        ages = elapsed * self._rates
        ages[self._slope] += climbed / _SHEAR_HEIGHT
        keep = np.exp(-ages)
        transition = np.diag(keep)
        transition[state.flow] += self.flow_change(elapsed, before.height, block.height)

        renewed = 1 - keep * keep
        noise = self.steady_variances * renewed
        slow, in_turn = state.slow.start, turning.change + priors.steady_turn * turning.size
        noise[level.IN_TURN, slow : slow + 2] = in_turn**2 * renewed[slow]
        walks = elapsed / _WALK_TIME
        noise[level.THROTTLE, state.speed] = walks
        noise[level.FIXED, state.speed] = (
            priors.climb_change * (block.climb - before.climb) / self._speed
        ) ** 2
        if block.start > before.end:  # it stopped or was not seen, and may go on at any speed
            noise[level.FIXED, state.speed] += _UNSEEN_CHANGE**2
        noise[level.FIXED, state.scale] = walks * (
            priors.sensor_walk**2 + blind[2] * _UNSEEN_CHANGE**2
        )
        shares = np.repeat([1.0, *(_BLIND * chance**2 for chance in blind)], 2)[: state.vectors]
        noise[level.WALK, : state.vectors] = self._in_time * walks * shares
        noise[level.LAYERS, : state.vectors] = (
            self._in_height * priors.layer_walk**2 * climbed * shares
        )
        noise[level.FIXED, state.flow] = self._per_second * elapsed
        return transition, noise

    def flow_change(self, elapsed: float, height: float, new_height: float) -> Floats:
        """The matrix that gives the flow's expected change from the states that move."""
        state = self._state
        change = np.zeros((2, state.moving))
        change[0, state.trend.start] = change[1, state.trend.start + 1] = (
            -math.expm1(-elapsed / _TREND_TIME) * _TREND_TIME / 3600
        )
        if state.profile.stop > state.profile.start and abs(new_height - height) > 0:
            terms = self._profile(new_height) - self._profile(height)
            change[0, state.profile][::2] = change[1, state.profile][1::2] = terms
        return change

    def per_height(self, levels: Floats) -> float:
        """In 1/s: how much the flow may differ a metre higher, with these noise levels."""
        slope = math.hypot(self._priors.shear, math.tau) * levels[level.LAYERS]
        shear = math.hypot(slope * self._speed / self._wavelength, self._priors.least_shear)
        return math.sqrt(self._in_height) * shear

    def _profile(self, height: float) -> Floats:
        x = height / self._wavelength
        return np.concatenate([[x], np.sin(math.tau * x * WAVES), np.cos(math.tau * x * WAVES)])
