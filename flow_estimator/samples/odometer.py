"""Gives every sample a place, summed from the velocity where the input has none."""

from __future__ import annotations

import math

from flow_estimator.samples.measurements import Sample


class Odometer:
    def __init__(self) -> None:
        self.origin = 0j  # where the sum starts
        self.latest: Sample | None = None

    def placed(self, sample: Sample, max_gap: float) -> Sample:
        """The height stays NaN until either it or the vertical speed has been known."""
        last = self.latest
        if math.isnan(sample[4] + sample[5] + sample[7]):
            time, east, north, yaw, x, y, climb, height, pitch, roll, reading = sample
            step = time - last[0] if last and time - last[0] <= max_gap else 0.0
            if math.isnan(x + y):
                x, y = last[4:6] if last else (self.origin.real, self.origin.imag)
                x, y = x + east * step, y + north * step
            if math.isnan(height):
                height = last[7] if last else math.nan
                if not math.isnan(climb):
                    height = 0.0 if math.isnan(height) else height + climb * step
            sample = Sample(time, east, north, yaw, x, y, climb, height, pitch, roll, reading)
        self.latest = sample
        return sample
