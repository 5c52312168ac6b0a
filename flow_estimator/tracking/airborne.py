"""Whether a multirotor is in the air. On the ground it does not move, rock or lean on the wind."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from flow_estimator.estimation.multirotor import GRAVITY, TiltBlock

_DEGREE = GRAVITY * math.radians(1.0)  # m/s²: the thrust of one degree of tilt
_SHORT, _LONG = 4, 25  # blocks of being still, over which the rocking is judged


class AirborneDetector:
    def __init__(self) -> None:
        self._still: deque[TiltBlock] = deque(maxlen=_LONG)
        self._leans: deque[complex] = deque(maxlen=2 * _SHORT)
        self._was_moving = self._has_moved = self._has_come_down = False
        self._ground = math.nan  # the height at which it last stood

    def add(self, block: TiltBlock, was_flying: bool, lean: complex) -> bool | None:
        """Whether it is flying, or None while that is open. `lean` is what a hover would need."""
        self._leans.append(lean)
        # These are more than a receiver's noise, in m/s.
        is_climbing, is_moving = abs(block.climb) > 0.3, abs(block.velocity) > 0.5
        if is_climbing:
            self._has_come_down = block.climb < 0
        was_moving, self._was_moving = self._was_moving, is_moving or is_climbing
        if self._was_moving:
            self._still.clear()
            self._has_moved |= was_moving
            return True if was_flying or was_moving else None
        self._still.append(block)
        if len(self._still) < _SHORT:  # meanwhile, a slope must not pass for a wind
            return True if was_flying and not self._has_come_down else None
        if was_flying:
            is_flying = not self._has_landed(block)
        else:  # the log may have begun in a hover. No ground is steeper than 8°
            is_flying = not self._has_moved and (
                self._is_rocking(_LONG) or abs(block.thrust) > 8 * _DEGREE
            )
        if not is_flying:
            self._ground = block.height
        elif not self._has_moved:
            self._ground = math.nan
        return is_flying

    def _has_landed(self, block: TiltBlock) -> bool:
        if self._has_come_down and -1.5 < block.height - self._ground < 0.5:
            return True  # back where it stood, though its rotors may still shake it
        lean = self._leans[0]  # from before a landing could have misled the filter
        if abs(lean) > 2 * _DEGREE:
            return abs(block.thrust - lean) > abs(lean) / 2 and not self._is_rocking(_SHORT)
        # In calm air only the rocking tells. Long after a descent, it takes longer to be sure.
        count = _SHORT if len(self._still) < 3 * _SHORT else _LONG
        return self._has_come_down and not self._is_rocking(count)

    def _is_rocking(self, count: int) -> bool:
        """Whether the tilt varies by more than its drift and its white noise explain."""
        blocks = list(self._still)[-count:]
        thrusts = np.array([block.thrust for block in blocks])
        index = np.arange(len(blocks)) - (len(blocks) - 1) / 2
        rest = thrusts - thrusts.mean() - index * (index @ thrusts) / (index @ index)
        noise = sum(block.tilt_noise for block in blocks) / len(blocks)
        return bool(rest.std() > 0.08 * _DEGREE + 1.5 * noise)
