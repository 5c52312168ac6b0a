"""What a speed sensor measures, and the signs that it is faulty."""

from __future__ import annotations

import math

from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.filter import Posterior
from flow_estimator.estimation.hypotheses import WRONG_SENSOR
from flow_estimator.estimation.state import BY_SENSOR, BY_SPEED, State, held
from flow_estimator.estimation.turning import Turning
from flow_estimator.fitting.types import Floats

STUCK, GROUND_SPEED, FOULED = (
    "relative_speed_stuck",
    "relative_speed_is_ground_speed",
    "relative_speed_fouled",
)
FAULTS = (STUCK, GROUND_SPEED, FOULED, WRONG_SENSOR)
_CHANGE = 0.1  # of the speed: more than a sound sensor can be off by


class SensorModel:
    """The sensor's part of a step. Readings and speeds are fractions of the usual speed."""

    def __init__(self) -> None:
        self.reading = self._error = math.nan  # the last ones
        self._held, self._first_height, self.is_faulty = 0.0, math.nan, False

    def fill_row(
        self,
        row: Floats,
        state: State,
        reading: float,
        height: float,
        along: complex,
        turning: Turning,
    ) -> None:
        """Add the sensor's own errors to the row of the speed through the flow."""
        self._held = size = held(self._held, reading).real
        if math.isnan(self._first_height):
            self._first_height = height
        climbed = (height - self._first_height) / 1000 if math.isfinite(height) else 0.0
        row[state.scale], row[state.slow.stop - 1] = -size, 1.0
        row[state.sensor_by_heading] = along.real, along.imag
        row[state.sensor_terms] = size - 1, -size * climbed, turning.size

    def fill_jumps(
        self, jumps: Floats, state: State, reading: float, speed: float, share: float
    ) -> None:
        """Say what an outlier would mean, by what has changed by over 4% since the last reading."""
        change, new_error = abs(reading - self.reading), abs(reading - speed - self._error)
        self.reading, self._error = reading, reading - speed
        if new_error > max(0.04, change / 2):
            jumps[BY_SENSOR, state.scale] = share
        elif change > 0.04:  # the sensor confirms a change of throttle
            jumps[[BY_SPEED, BY_SENSOR], state.speed] = 1.0
        else:
            jumps[BY_SENSOR, state.flow] = share


class StuckSensorDetector:
    """A reading is stuck if it lasts unusually long, or stays the same while the speed changes."""

    def __init__(self) -> None:
        self.fault = ""
        self._changes, self._duration = 0, 0.0
        self.since = math.nan  # when the reading last changed
        self._speeds = (math.inf, 0.0)  # the least and the most, since then

    def add(self, block: Block, speed: float) -> None:
        """`speed` is the speed through the flow."""
        if not block.reading > 0:  # a pitot or a paddle wheel rests at zero when it is slow
            return
        if block.reading_changes or math.isnan(self.since):
            self._changes += block.reading_changes
            self._duration += block.end - (self.since if self._duration else block.start)
            self.since, self._speeds, self.fault = block.end, (math.inf, 0.0), ""
            return
        least, most = self._speeds = min(self._speeds[0], speed), max(self._speeds[1], speed)
        steady = block.end - self.since
        # No reading of a working sensor lasts 30 times as long as its usual one.
        unusual = self._changes > 2 and steady > 30 * self._duration / self._changes
        if steady > 8.0 and (unusual or most - least > _CHANGE * most):
            self.fault = STUCK


class ScaleWatch:
    """Keeps the first scale that is well known. A sensor that later leaves it is fouled."""

    def __init__(self) -> None:
        self._first = self._speed = math.nan  # that scale, and the speed then

    def fault(self, posterior: Posterior, state: State, speed: float) -> str:
        """A code, or "". At another speed a sound sensor may have another scale."""
        found, index = posterior.state, state.scale.start
        if posterior.chances[WRONG_SENSOR] > 0.5:
            error, flow = (
                complex(*found.mean[state.sensor_by_heading]),
                complex(*found.mean[state.flow]),
            )
            return GROUND_SPEED if abs(error - flow) < 0.4 * abs(flow) else WRONG_SENSOR
        scale, sigma = 1 + found.mean[index], math.sqrt(abs(found.covariance[index, index]))
        if math.isnan(self._first) and sigma < _CHANGE / 3:
            self._first, self._speed = scale, speed
        if not abs(speed - self._speed) < 0.3 * self._speed:
            return ""
        return FOULED if abs(scale - self._first) > max(_CHANGE, 3 * sigma) else ""
