"""How hard the vehicle has been turning, as its slip and its speed feel it: with a lag."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.state import LAGS, turn_shapes
from flow_estimator.fitting.types import Floats


class Turning(NamedTuple):
    """Means over one block. Each is 0 on a long leg."""

    odd: Floats  # the odd functions of the yaw rate at each lag, which slip follows
    even: Floats  # the even ones, which the loss of speed follows
    size: float  # 1 in a usual turn, either way
    signed_size: float  # 1 in a usual turn to the left, and -1 to the right
    change: float  # about 1 as a turn begins or ends, and 0 in a steady one
    transient: float  # the same, but smoother


class TurnLags:
    """First-order lags of the functions of the yaw rate."""

    def __init__(self) -> None:
        self._lagged, self._time = np.zeros((4, len(LAGS))), math.inf

    def add(self, block: Block, usual_rate: float) -> Turning:
        per_second = usual_rate / math.pi / LAGS
        if block.start > self._time:
            self._lagged = self._lagged * np.exp((self._time - block.start) * per_second)
        self._time, parts = block.end, len(block.yaw_rates)
        age = max(block.end - block.start, 1e-3) / parts * per_second
        keep, before = np.exp(-age), self._lagged
        inputs = np.array([turn_shapes(rate / usual_rate) for rate in block.yaw_rates])[:, :, None]
        for shapes in inputs:
            self._lagged = shapes + keep * (self._lagged - shapes)
        # A lag's integral is its input's, less its own change times its time constant.
        means = (inputs.sum(axis=0) - (self._lagged - before) / age) / parts
        sizes = means[3].tolist()
        return Turning(
            odd=means[:2].ravel(),
            even=means[2:].ravel(),
            size=sizes[1],
            signed_size=float(means[0, 2]),
            change=abs(sizes[0] - sizes[2]) + abs(sizes[1] - sizes[3]),
            transient=math.dist(sizes[1:], sizes[:-1]),
        )
