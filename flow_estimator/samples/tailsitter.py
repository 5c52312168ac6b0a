"""Recognises a tailsitter that is on the wing while its attitude is in the hover frame."""

from __future__ import annotations

from math import cos, hypot, nan

from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import Sample

LEAST_PITCH = 0.5  # rad, nose down; the hover frame has 90° less the angle of bank
_LEAST_SPEED = 5.0  # m/s
_LEVEL = 0.35  # sine of the angle between the body's z axis and the horizon
_PATIENCE = 5.0  # s
_PAUSE = 3.0  # s with no such sample, after which the count starts again


class TailsitterCheck:
    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._since = self._last = nan

    def add(self, sample: Sample) -> None:
        """Takes the samples whose pitch is over `LEAST_PITCH`."""
        speed = hypot(sample.vel_east, sample.vel_north)
        is_on_its_face = abs(cos(sample.pitch) * cos(sample.roll)) < _LEVEL
        if not is_on_its_face or speed < _LEAST_SPEED or abs(sample.vel_up) > speed / 2:
            return
        if not 0 < sample.time - self._last < _PAUSE:
            self._since = sample.time
        self._last = sample.time
        if sample.time - self._since > _PATIENCE:
            self._notices.event(
                "tailsitter",
                "the attitude has its nose straight down in level flight, as PX4 gives a "
                "tailsitter's",
            )
