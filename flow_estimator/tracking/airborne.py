"""Whether a multirotor is in the air. On the ground it neither moves nor rocks."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from flow_estimator.estimation.multirotor import GRAVITY, TiltBlock

_MOVING, _CLIMBING = 0.5, 0.3  # m/s: more than a receiver's noise
_ROCKING = GRAVITY * math.radians(0.08)  # of the thrust, beyond its drift and its white noise
_STEEPEST_GROUND = GRAVITY * math.radians(8)
_LEAST_BLOCKS, _MOST_BLOCKS = 4, 25  # of being still, over which the rocking is judged
_ABOVE_GROUND, _NEAR_GROUND = 3.0, 0.5  # m


class AirborneDetector:
    def __init__(self) -> None:
        self.is_flying = self.is_on_ground = False  # neither, until it is clear
        self._still: deque[TiltBlock] = deque(maxlen=_MOST_BLOCKS)
        self._was_moving = self._has_moved = False
        self._last_climb = 0.0  # the last that was more than noise
        self._ground = self._first = math.nan  # the heights at which it last stood, and began

    def assume_flying(self) -> None:
        self._set(is_flying=True)
        self._has_moved = True

    def add(self, block: TiltBlock) -> bool:
        """Whether this block's tilt is one that shows the wind."""
        if math.isnan(self._first):
            self._first = block.height
        if abs(block.climb) > _CLIMBING:
            self._last_climb = block.climb
        is_moving = abs(block.velocity) > _MOVING or abs(block.climb) > _CLIMBING
        if is_moving:
            self._still.clear()
            if self._was_moving:
                self.assume_flying()
        else:
            self._still.append(block)
            if len(self._still) >= _LEAST_BLOCKS:
                self._judge_stillness(block)
        self._was_moving = is_moving
        # A landing takes seconds to be sure of, and meanwhile a slope must not pass for wind.
        return self.is_flying and (is_moving or not self._is_back_down(block))

    def _judge_stillness(self, block: TiltBlock) -> None:
        if not self._has_moved:  # the log may have begun in a hover
            self._set(self.is_flying or self._is_rocking(_MOST_BLOCKS))
        elif self.is_flying and self._is_low(block):
            # With no descent to go by, only a longer stillness tells the ground from calm air.
            count = _LEAST_BLOCKS if self._last_climb else _MOST_BLOCKS
            self._set(len(self._still) < count or self._is_rocking(count))
        if self.is_on_ground:
            self._ground = block.height
        elif not self._has_moved:
            self._ground = math.nan

    def _set(self, is_flying: bool) -> None:
        self.is_flying, self.is_on_ground = is_flying, not is_flying

    def _is_low(self, block: TiltBlock) -> bool:
        """Where the height is known, only a descent ends in a landing."""
        has_come_down = self._last_climb < 0 or (not self._last_climb and math.isnan(block.height))
        return has_come_down and not block.height > self._ground + _ABOVE_GROUND

    def _is_back_down(self, block: TiltBlock) -> bool:
        """If it was never seen on the ground, the log may still have begun just above it."""
        is_at_start = (
            math.isnan(self._ground) and abs(block.height - self._first) < _NEAR_GROUND * 3
        )
        return self._last_climb < 0 and (block.height < self._ground + _NEAR_GROUND or is_at_start)

    def _is_rocking(self, count: int) -> bool:
        blocks = list(self._still)[-count:]
        thrusts = np.array([block.thrust for block in blocks])
        mean, index = thrusts.mean(), np.arange(len(blocks)) - (len(blocks) - 1) / 2
        rest = thrusts - mean - index * (index @ thrusts) / (index @ index)
        noise = sum(block.tilt_noise for block in blocks) / len(blocks)
        return bool(abs(mean) > _STEEPEST_GROUND or rest.std() > _ROCKING + 1.5 * noise)
