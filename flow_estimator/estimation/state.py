"""The state of a vehicle that goes where it points, and each filter's noise levels.

Velocities are fractions of the vehicle's usual speed, and angles are radians.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from flow_estimator.estimation.bank import draws
from flow_estimator.estimation.priors import Priors
from flow_estimator.fitting.types import Floats

# The bank is every pair of a vehicle's noise levels and a flow's. The vehicle's show far more
# clearly in the likelihood, so otherwise the flow's would be whatever came with the best of them.
_VEHICLES, _RESTLESSNESS = 23, np.array([-1.0, 0.8, 2.6])  # the last in sigmas
LAGS = np.array([0.02, 0.08, 0.3, 1.0])  # of slip and speed behind the yaw rate, in half turns
WAVES = np.array([1.0, 2.5])  # of the flow's profile, in one `Priors.layer_height`

BY_SPEED, BY_ANGLE, BY_SENSOR = range(3)  # the measurements

# The noise levels. FIXED is 1 in every filter.
LEVELS = 13
(
    FIXED,
    ROUGHNESS,
    BRIEF,
    SLOW_SPEED,
    SLOW_ANGLE,
    IN_TURN,
    THROTTLE,
    GUST,
    WALK,
    LAYERS,
    SIDESLIP,
    SPEED_LOSS,
    SENSOR,
) = range(LEVELS)


class State:
    """Where each part lies in the state vector. A part that the input cannot show is empty."""

    def __init__(self, layered: bool, sensor: bool) -> None:
        self.size, self.has_sensor = 0, sensor
        # The vectors whose priors are the hypotheses.
        self.flow = self._part(2)  # east and north, at the vehicle
        self.speed_by_heading = self._part(2)  # of the speed: times the yaw's cosine and sine
        self.deviation = self._part(2)  # of the compass: the same
        self.sensor_by_heading = self._part(2 * sensor)  # of the speed sensor: the same
        self.vectors = self.size
        # The parts that come and go.
        self.speed = self._part(1)  # through the flow, on a level leg
        self.surge = self._part(1)  # a passing change of that speed
        self.gust = self._part(2)
        self.slow = self._part(2 + sensor)  # the slow error of each measurement
        self.trend = self._part(2)  # the flow's change in an hour
        self.profile = self._part(layered * 2 * (1 + 2 * len(WAVES)))  # a slope, sines, cosines
        self.drift = slice(self.trend.start, self.profile.stop)  # the hidden terms of drift.py
        self.scale = self._part(sensor)  # the sensor's error, as a share of its reading
        self.moving = self.size
        # The constants of the vehicle.
        self.offset = self._part(1)  # of the compass
        self.lag = self._part(1)  # s, of the heading behind the velocity
        self.climb_loss = self._part(1)
        self.sideslip = self._part(2 * len(LAGS))
        self.speed_loss = self._part(2 * len(LAGS))
        self.repeated_speed = self._part(4)  # errors in turns that come again on the same heading
        self.repeated_angle = self._part(4)
        self.sensor_terms = self._part(3 * sensor)  # its error with speed, height and turning

    def _part(self, size: int) -> slice:
        self.size += size
        return slice(self.size - size, self.size)


@functools.lru_cache(maxsize=2)
def noise_levels(priors: Priors) -> Floats:
    """(filters, levels), squared: evenly spread draws from their prior."""
    vehicles = draws(_VEHICLES, 10)
    uniform, normal = np.repeat(vehicles, len(_RESTLESSNESS), axis=2)
    restless = np.tile(_RESTLESSNESS, _VEHICLES)
    narrow, wide = priors.spread**normal, priors.flow_spread**normal
    rough = priors.least_roughness * (priors.most_roughness / priors.least_roughness) ** uniform[0]
    levels = np.ones((LEVELS, len(restless)))
    levels[ROUGHNESS] = rough
    levels[THROTTLE] = priors.throttle * rough * priors.throttle_spread ** normal[1]
    levels[WALK] = (
        priors.walk
        * np.sqrt(np.maximum(rough / priors.walk_roughness, 1))
        * priors.flow_spread ** (restless + 0.3 * normal[2])
    )
    levels[SIDESLIP] = priors.sideslip * priors.hull_spread ** normal[3]
    levels[SPEED_LOSS] = priors.speed_loss * priors.hull_spread ** normal[3]
    levels[SLOW_SPEED] = priors.slow_speed * rough * narrow[4]
    levels[SLOW_ANGLE] = priors.slow_angle * rough * narrow[5]
    levels[BRIEF] = priors.brief * rough * narrow[6]
    levels[GUST] = priors.gust * rough * wide[7]
    levels[IN_TURN] = priors.in_turn * rough * narrow[8]
    levels[LAYERS] = priors.layers * priors.flow_spread ** (restless - 0.3 * normal[2])
    levels[SENSOR] = priors.sensor * rough * narrow[9]
    return np.ascontiguousarray(levels.T) ** 2


def turn_shapes(rate: float) -> tuple[float, float, float, float]:
    """Two odd and two even functions of the yaw rate over the usual one. Each is 1 at 1."""
    x = rate * math.sqrt(10 / (9 + rate * rate))  # a wild turn is not extrapolated to
    soft = x * math.sqrt(1.04 / (x * x + 0.04))
    return x, soft, x * x, soft * x


def held(old: complex, value: complex) -> complex:
    """The design follows a measurement only past a dead band of 7%.

    Otherwise it would share that measurement's noise, and a straight leg would seem to be a turn.
    """
    return value if abs(value - old) > 0.07 * abs(value) else old
