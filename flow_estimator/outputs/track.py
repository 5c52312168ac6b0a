"""When `~/flow_track` is sent. The node and the output bag share this rule."""

from __future__ import annotations

import math

from flow_estimator.pipeline import Pipeline
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.records import Position

TRACK_PERIOD = 15.0  # s on the samples' clock, so 1,000 messages span over four hours


class TrackSampler:
    """Takes `~/flow` at the vehicle's place, once in each period, as soon as it is known."""

    def __init__(self) -> None:
        self._period = math.nan  # the number of the period that was last taken

    def take(self, pipeline: Pipeline) -> FlowSample | None:
        """Call after each measurement. None means that nothing is due, or no flow is known."""
        latest = pipeline.latest
        if latest is None or (period := latest.time // TRACK_PERIOD) == self._period:
            return None
        if (flow := pipeline.flow()) is None:
            return None
        self._period = period
        return FlowSample(Position(latest.pos_east, latest.pos_north, latest.pos_up), flow)
