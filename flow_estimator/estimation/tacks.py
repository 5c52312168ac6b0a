"""Recognises a boat under sail: it loses speed in the corners on one side of the compass only.

Its speed and its leeway then follow the wind, just as they would follow a flow.
"""

from __future__ import annotations

import cmath
import math
import statistics

from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.state import ROUGHNESS, THROTTLE
from flow_estimator.fitting.types import Floats

_CORNER = math.radians(60), math.radians(130)  # the least and the most that a tack turns
_LEAST_LOSS, _USUAL_LOSS = 0.1, 0.33  # of the speed, in a tack


class TackDetector:
    def __init__(self) -> None:
        self.loss = 0.0  # the share of its speed that a tack costs, or 0 if none has been seen
        self._losses: dict[int, float] = {}  # of the last corner in each eighth of the compass
        self._before = self._least = self._on_leg = math.nan  # speeds through the flow
        self._turned, self._nose, self._end, self._was_turning = 0.0, 0j, math.nan, False

    def add(self, block: Block, speed: float, usual_rate: float, levels: Floats) -> None:
        """`speed` is through the flow, and `levels` are the noise levels that the bank found."""
        if block.start > self._end:  # it has stopped, or was not seen
            self._before = self._on_leg = math.nan
        self._end, is_turning = block.end, abs(block.yaw_rate) > usual_rate / 4
        if is_turning and not self._was_turning:
            self._before, self._least, self._turned, self._nose = self._on_leg, speed, 0.0, 0j
        if is_turning or self._was_turning:
            angle = block.yaw_rate * (block.end - block.start)
            self._least, self._turned = min(self._least, speed), self._turned + angle
            self._nose += abs(angle) * block.nose
        if not is_turning:
            self._on_leg = speed
            if self._before > 0 and speed > 0 and _CORNER[0] < abs(self._turned) < _CORNER[1]:
                # Only speed that is regained counts, so a change of throttle is no tack.
                self._note(max(1 - self._least / min(self._before, speed), 0.0), levels)
        self._was_turning = is_turning

    def _note(self, loss: float, levels: Floats) -> None:
        # Copies of the model share the old dictionary.
        self._losses = self._losses | {round(cmath.phase(self._nose) / math.tau * 8) % 8: loss}
        *others, most = sorted(self._losses.values())
        excess = most - 3 * statistics.median(others) if len(others) > 1 else 0.0
        # A vehicle with an uneven speed slows in some corners by chance.
        by_chance = max(8 * levels[ROUGHNESS], 2 * levels[THROTTLE], _LEAST_LOSS)
        self.loss = most if by_chance < min(excess, _USUAL_LOSS) else 0.0
