"""Writes what the node would have published, on the log's own clock."""

from __future__ import annotations

import math
from collections.abc import Callable

from flow_estimator import outputs
from flow_estimator.base.notices import Notices
from flow_estimator.outputs.topics import NODE
from flow_estimator.pipeline import Pipeline
from flow_estimator.replay.series import FlowSeries
from flow_estimator.samples.origin import Origin
from flow_estimator.settings.outputs import OutputSettings
from flow_estimator.tracking.records import Estimate, Flow, Rejection

_LONGEST_FILLED_GAP = 10.0  # s between samples, through which the timer goes on publishing
# Markers are for the eye, and at every tick they would be most of a bag's size and writing time.
_MARKER_PERIOD = 5.0  # s

Write = Callable[[str, str, float, outputs.Fields], None]  # topic, type, time, fields


class Recorder:
    """Stands in for the node's publishers and its timer.

    Each message is passed to `write`, and each tick of the timer to `series`.
    """

    def __init__(
        self, write: Write | None, output: OutputSettings, series: FlowSeries | None = None
    ) -> None:
        self._write, self._output, self._series = write, output, series
        self._period = math.nan  # the number of the timer's period that was last published
        self._marked_at = math.nan
        self.placed = outputs.PlacedFlows(Origin(Notices(), math.inf))

    def fitted(self, pipeline: Pipeline, outcome: Estimate | Rejection | None) -> None:
        """Publish the flow after an update, and the manoeuvre's result if it has one."""
        if (latest := pipeline.latest) is None:
            return
        if isinstance(outcome, Estimate):
            self._publish(latest.time, self.placed.maneuver(outcome, self._output))
            self._marked_at = math.nan
        self._publish_flow(pipeline, pipeline.flow())

    def tick(self, pipeline: Pipeline) -> None:
        """Publish whatever has fallen due. Call it after each measurement."""
        if (latest := pipeline.latest) is None:
            return
        if self.placed.origin.jumps:
            self._publish(latest.time, self.placed.follow_jump(self._output))
        rate = self._output.rate
        period = math.floor(pipeline.time * rate)
        if period != self._period:
            missed = range(0)
            if 0 < period - self._period <= 1 + _LONGEST_FILLED_GAP * rate:
                missed = range(int(self._period) + 1, period)
            self._period = period
            for time in (*(number / rate for number in missed), pipeline.time):
                flow = pipeline.flow(time)
                self._publish_flow(pipeline, flow)
                if self._series:
                    self._series.add(time, flow, pipeline)
        if self.placed.track_is_due(pipeline):
            self._publish(latest.time, self.placed.track(pipeline, self._output))

    def _publish_flow(self, pipeline: Pipeline, flow: Flow | None) -> None:
        if flow is None or self._write is None:
            return
        if abs(flow.time - self._marked_at) < _MARKER_PERIOD:
            messages = [outputs.flow_message(flow, self._output)]
        else:
            messages, self._marked_at = (
                self.placed.flow(flow, pipeline.latest, self._output),
                flow.time,
            )
        self._publish(flow.time, messages + self.placed.motion(pipeline, flow, self._output))

    def _publish(self, time: float, messages: outputs.Messages) -> None:
        if self._write:
            for topic, fields in messages:
                self._write(f"{NODE}/{topic}", outputs.TOPICS[topic], time, fields)
