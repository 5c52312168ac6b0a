"""What the model of `model.py` must be told, and how the blocks show it."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flow_estimator.estimation.blocks import Block
from flow_estimator.fitting.types import Complexes, Floats

SLOWEST_WING = 4.0  # m/s
# A block is left out where the vehicle was not going ahead: it pivoted, taxied or went astern.
SLOW_WING, _SLOW_HULL, _MOST_ANGLE = 0.45, 0.25, math.radians(70)
_TAXI, _TAXI_AIRSPEED = 0.4, 0.65  # of the usual speed: over the ground, and through the flow
_TURNING, _SHIP_TURNING = math.radians(10), math.radians(3)  # in one block
_OTHER_SPEED, _OTHER_RATE, _OTHER_CRAB = 1.4, 1.7, math.radians(15)
_LAYERED = 3.0  # m, or s times the speed if that is more: a range of heights that needs a profile


@dataclass(frozen=True)
class Setup:
    speed: float  # m/s: the usual one through the flow
    flow: complex  # m/s: a first guess, to linearise about
    flow_variance: float = 0.0  # (m/s)²: the filter's own estimate replaces it once as well known
    crab: float = 0.0  # rad from the nose to the path through the flow, on average
    turn_rate: float = math.radians(3.0)  # rad/s: the usual one in a turn
    slowest_turn: float = math.inf  # m/s through the flow, of the good manoeuvres
    layered: bool = False  # whether the height changes
    sensor_scale: float = math.nan  # roughly, in m/s for one unit of the reading; NaN with none

    @property
    def full_way(self) -> float:
        """The least speed at which the vehicle is known to be properly under way."""
        return min(self.speed, self.slowest_turn)

    def is_going(self, block: Block, flow: complex) -> bool:
        """Whether the vehicle was going ahead through this flow. Other blocks are left out."""
        angle = cmath.phase(block.through(flow) * cmath.exp(-1j * self.crab))
        return not self.is_slow(block, flow) and abs(angle) < _MOST_ANGLE

    def is_slow(self, block: Block, flow: complex) -> bool:
        through = abs(block.through(flow)) / self.full_way
        if self.full_way < SLOWEST_WING:
            return through < _SLOW_HULL
        # Taxiing into the wind can be most of the flying speed, but not over the ground too.
        return through < (_TAXI_AIRSPEED if abs(block.body) < _TAXI * self.full_way else SLOW_WING)

    def needs_profile(self, range_of_heights: float) -> bool:
        return not self.layered and range_of_heights > max(_LAYERED, self.speed)

    def seen_in(self, blocks: Sequence[Block], through: Complexes) -> Setup:
        """As these blocks show it, given their velocities through the flow."""
        if not blocks:
            return self
        rates, durations, heights, readings = np.array(
            [(abs(b.yaw_rate), b.end - b.start, b.height, b.reading) for b in blocks]
        ).T
        speeds, weights, turned = np.abs(through), np.sqrt(durations), rates * durations
        found = replace(
            self,
            speed=_quantile(speeds, weights, 0.6),
            crab=_quantile(np.angle(through), durations * speeds, 0.5),
        )
        if (turning := turned > (_TURNING if turned.max() > _TURNING else _SHIP_TURNING)).any():
            found = replace(found, turn_rate=_quantile(rates[turning], turned[turning], 0.67))
        if (known := np.isfinite(heights)).any() and self.needs_profile(np.ptp(heights[known])):
            found = replace(found, layered=True)
        if (live := readings > 0).any():
            scale = _quantile(speeds[live] / readings[live], weights[live], 0.5)
            found = replace(found, sensor_scale=scale)
        return found

    def differs(self, other: Setup) -> bool:
        """By so much that the filter should be run again. The flow is not compared."""
        return (
            abs(math.log(other.speed / self.speed)) > math.log(_OTHER_SPEED)
            or abs(math.log(other.turn_rate / self.turn_rate)) > math.log(_OTHER_RATE)
            or abs(other.crab - self.crab) > _OTHER_CRAB
            or other.layered != self.layered
            or math.isnan(other.sensor_scale) != math.isnan(self.sensor_scale)
        )


def _quantile(values: Floats, weights: Floats, share: float) -> float:
    order = values.argsort()
    total = weights[order].cumsum()
    return float(values[order[total.searchsorted(share * total[-1])]])
