"""The gaps and stops that ended turns, so that the lack of an estimate can be put down to them."""

from __future__ import annotations

import math
from dataclasses import dataclass

from flow_estimator.samples.measurements import Sample


@dataclass(frozen=True)
class Interruption:
    start: float
    duration: float
    turned_deg: float  # during it, the short way round
    by_gap: bool  # or else the samples came, but the vehicle was stopped or had no heading


class Interruptions:
    def __init__(self) -> None:
        self.count = 0
        self.worst: Interruption | None = None  # the one with the largest change of heading
        self._began: tuple[Sample, bool] | None = None

    def began(self, last: Sample, by_gap: bool) -> None:
        self._began = (last, by_gap)

    def resumed(self, sample: Sample, yaw: float) -> None:
        if self._began is None:
            return
        (last, by_gap), self._began = self._began, None
        before = math.atan2(last.vel_north, last.vel_east) if math.isnan(last.yaw) else last.yaw
        turned = abs(math.degrees(math.remainder(yaw - before, math.tau)))
        self.count += 1
        if self.worst is None or turned > self.worst.turned_deg:
            self.worst = Interruption(last.time, sample.time - last.time, turned, by_gap)
