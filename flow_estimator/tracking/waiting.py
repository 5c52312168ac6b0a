"""The blocks that no filter has taken. They may yet start one."""

from __future__ import annotations

import cmath
import math
from collections import deque

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.checks import Start
from flow_estimator.estimation.operating_point import SLOWEST_WING, STALL
from flow_estimator.estimation.paper_fit import LEAST_RANGE, start_from_legs
from flow_estimator.samples.arrays import Samples
from flow_estimator.settings import Settings

_BLOCKS, _SAMPLES = 150, 8  # the most that are kept, and of each one's samples


class WaitingBlocks:
    def __init__(self) -> None:
        self.blocks: deque[Block] = deque(maxlen=_BLOCKS)
        self._samples: deque[Samples] = deque(maxlen=_BLOCKS)

    def add(self, block: Block, samples: Samples) -> None:
        """Drop the blocks before a take-off run, which doubles the speed on one heading."""
        if abs(block.body) > SLOWEST_WING:
            slow = [
                count
                for count, earlier in enumerate(self.blocks, 1)
                if abs(earlier.body) < STALL * abs(block.body)
                and abs(cmath.phase(block.nose * earlier.nose.conjugate())) < math.radians(30)
            ]
            for _ in range(max(slow, default=0)):
                self.blocks.popleft()
                self._samples.popleft()
        self.blocks.append(block)
        self._samples.append(Samples.joined([samples[:: len(samples) // _SAMPLES + 1]]))

    def clear(self) -> None:
        self.blocks.clear()
        self._samples.clear()

    @property
    def duration(self) -> float:
        return self.blocks[-1].end - self.blocks[0].start if self.blocks else 0.0

    def start(self, settings: Settings) -> Start | None:
        """A first fit of them, if their headings allow one and it passes the frame checks."""
        if settings.method != "xypsi" or self.blocks[-1].is_at_rest:
            return None
        moving = [
            (b, s) for b, s in zip(self.blocks, self._samples, strict=True) if not b.is_at_rest
        ]
        if np.ptp(np.unwrap(np.angle([block.nose for block, _ in moving]))) < LEAST_RANGE:
            return None
        try:
            return start_from_legs(Samples.joined(samples for _, samples in moving), settings)
        except (FitError, np.linalg.LinAlgError):
            return None
