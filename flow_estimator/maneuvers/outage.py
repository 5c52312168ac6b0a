"""Cuts the headings into blocks while the velocity is lost, as they are cut while it is not."""

from __future__ import annotations

import itertools
import math
from collections import deque
from dataclasses import replace

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.maneuvers.block_cutter import BlockCutter
from flow_estimator.maneuvers.heading_filter import HeadingFilter
from flow_estimator.samples.arrays import Samples
from flow_estimator.samples.measurements import Sample

_BRIEF = 0.5  # s. A shorter loss is a dropped message, and no outage
_PERIOD, _KEPT = 0.09, 1200  # s between the samples that are kept, and so about two minutes' worth


class Outage:
    def __init__(self, last_good: Sample, max_gap: float) -> None:
        self.start = self.latest = last_good  # `latest` has a heading, and the last known height
        self._max_gap, self._samples = max_gap, deque([last_good], _KEPT)
        self._headings, self._cutter = HeadingFilter(), BlockCutter()
        self._has_begun, self._speed = False, math.hypot(last_good.vel_east, last_good.vel_north)
        self._follow(last_good)

    def has_heading(self, time: float) -> bool:
        """Whether the heading has gone on until this time. After a gap the track is unknown."""
        return time - self.latest.time <= self._max_gap and not math.isnan(self.start.yaw)

    def add(self, sample: Sample) -> tuple[Samples, Floats, Floats] | None:
        """The block that this sample ends: its samples, times across it and the yaw at each."""
        if math.isnan(sample.yaw) or not self.has_heading(sample.time):
            return None
        self.latest = (
            sample._replace(pos_up=self.latest.pos_up) if math.isnan(sample.pos_up) else sample
        )
        if sample.time - self._samples[-1].time >= _PERIOD:
            self._samples.append(sample)
        if self._follow(sample) and (cut := self._cutter.cut(sample.relative_speed > 0)):
            edges, yaws = cut
        elif not self._has_begun and sample.time - self.start.time >= _BRIEF:
            # A block of no length lets dead reckoning start at once.
            edges, yaws = np.full(2, self.start.time), np.zeros(2)
        else:
            return None
        self._has_begun, samples = True, self.since(edges[0])
        first, last = samples.time.searchsorted(edges[[0, -1]], "right")
        samples = samples[min(first, last - 1) : last]
        return replace(samples, velocity=self._speed * np.exp(1j * samples.yaw)), edges, yaws

    def since(self, time: float) -> Samples:
        """The kept samples after this time, and the one before."""
        count = sum(
            1 for _ in itertools.takewhile(lambda s: s.time > time, reversed(self._samples))
        )
        return Samples.of(
            np.array(list(itertools.islice(reversed(self._samples), count + 1))[::-1])
        )

    def _follow(self, sample: Sample) -> bool:
        """The speed sensor stands in for the velocity, so a change of throttle ends a block."""
        tick = None if math.isnan(sample.yaw) else self._headings.add(sample.time, sample.yaw)
        speed = self._speed if math.isnan(sample.relative_speed) else sample.relative_speed
        is_due = tick is not None and self._cutter.add(tick, complex(speed))
        self._headings.hurry(self._cutter.is_changing)
        return is_due
