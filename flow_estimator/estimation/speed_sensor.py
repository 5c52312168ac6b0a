"""Finds a speed sensor that does not follow the speed through the flow."""

from __future__ import annotations

import math

from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.filter import Posterior
from flow_estimator.estimation.hypotheses import WRONG_SENSOR
from flow_estimator.estimation.state import State

STUCK, GROUND_SPEED, FOULED = (
    "relative_speed_stuck",
    "relative_speed_is_ground_speed",
    "relative_speed_fouled",
)
FAULTS = (STUCK, GROUND_SPEED, FOULED, WRONG_SENSOR)
_CHANGE = 0.1  # of the speed: more than a sound sensor can be off by
_STUCK_TIME, _STUCK_READINGS = 8.0, 30  # s, and as a multiple of a reading's usual life
_OTHER_SPEED = 0.3
_SURE = 0.8


class StuckSensorDetector:
    """A steady throttle may give a steady reading. A stuck one is out of character, or wrong."""

    def __init__(self) -> None:
        self.stuck_since = math.nan  # NaN while it is not stuck
        self._changes, self._duration = 0, 0.0
        self._steady_since = math.nan
        self._speeds = (math.inf, 0.0)  # the least and the most, since then

    def add(self, block: Block, speed: float) -> None:
        """`speed` is that through the flow, or NaN if that is not known yet."""
        if not block.reading > 0:  # a pitot or a paddle wheel rests at zero when it is slow
            return
        if block.reading_changes:
            self._changes += block.reading_changes
            self._duration += (
                block.end - self._steady_since if self._duration else block.end - block.start
            )
            self._steady_since, self._speeds = block.end, (math.inf, 0.0)
            self.stuck_since = math.nan
            return
        least, most = self._speeds = min(self._speeds[0], speed), max(self._speeds[1], speed)
        steady = block.end - self._steady_since
        unusual = self._changes > 2 and steady > _STUCK_READINGS * self._duration / self._changes
        if steady > _STUCK_TIME and (unusual or most - least > _CHANGE * most):
            self.stuck_since = self._steady_since


class ScaleWatch:
    """Keeps the first scale that is well known. A sensor that later leaves it is fouled."""

    def __init__(self) -> None:
        self._first = self._speed = math.nan  # that scale, and the speed then

    def fault(self, posterior: Posterior, state: State, speed: float) -> str:
        """A code, or "". At another speed a sound sensor may have another scale."""
        found, index = posterior.state, state.scale.start
        if posterior.chances[WRONG_SENSOR] > _SURE:
            error, flow = (
                complex(*found.mean[state.sensor_by_heading]),
                complex(*found.mean[state.flow]),
            )
            return GROUND_SPEED if abs(error - flow) < 0.4 * abs(flow) else WRONG_SENSOR
        scale, sigma = 1 + found.mean[index], math.sqrt(abs(found.covariance[index, index]))
        if math.isnan(self._first) and sigma < _CHANGE / 3:
            self._first, self._speed = scale, speed
        if not abs(speed - self._speed) < _OTHER_SPEED * self._speed:
            return ""
        return FOULED if abs(scale - self._first) > max(_CHANGE, 3 * sigma) else ""
