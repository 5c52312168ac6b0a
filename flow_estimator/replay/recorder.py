"""Writes what the node would have published, on the log's own clock."""

from __future__ import annotations

import math
from collections.abc import Callable

from flow_estimator import outputs
from flow_estimator.base.notices import Notices
from flow_estimator.pipeline import Pipeline
from flow_estimator.samples.measurements import Sample
from flow_estimator.samples.origin import Origin
from flow_estimator.settings.outputs import OutputSettings
from flow_estimator.tracking.records import Estimate, Rejection

NODE = "/flow_estimator"
_LONGEST_FILLED_GAP = 10.0  # s between samples, through which the timer goes on publishing

Write = Callable[[str, str, float, outputs.Fields], None]  # topic, type, time, fields


class Recorder:
    """Stands in for the node's publishers and its timer, and passes each message to `write`."""

    def __init__(self, write: Write, output: OutputSettings) -> None:
        self._write = write
        self._output = output
        self._period = math.nan  # the number of the timer's period that was last published
        self.placed = outputs.PlacedFlows(Origin(Notices(), math.inf))

    def fitted(self, pipeline: Pipeline, outcome: Estimate | Rejection | None) -> None:
        """Publish a manoeuvre's result and the flow after it. Other updates wait for the timer."""
        if outcome is None or (latest := pipeline.latest) is None:
            return
        if isinstance(outcome, Estimate) and outcome.final:
            self._publish(latest.time, self.placed.maneuver(outcome, self._output))
        self._publish_flow(pipeline, latest, latest.time)

    def tick(self, pipeline: Pipeline) -> None:
        """Publish whatever has fallen due. Call it after each measurement."""
        if (latest := pipeline.latest) is None:
            return
        if self.placed.origin.jumps:
            self._publish(latest.time, self.placed.follow_jump(self._output))
        rate = self._output.rate
        period = math.floor(latest.time * rate)
        if period != self._period:
            if 0 < period - self._period <= 1 + _LONGEST_FILLED_GAP * rate:
                for missed in range(int(self._period) + 1, period):
                    self._publish_flow(pipeline, latest, missed / rate)
            self._period = period
            self._publish_flow(pipeline, latest, latest.time)
        if self.placed.track_is_due(pipeline):
            self._publish(latest.time, self.placed.track(pipeline, self._output))

    def _publish_flow(self, pipeline: Pipeline, latest: Sample, time: float) -> None:
        if (flow := pipeline.flow(time)) is None:
            return
        messages = self.placed.flow(flow, latest, self._output)
        if time == latest.time:
            relative = flow.relative_velocity(latest)
            messages += outputs.relative_velocity_messages(relative, self._output)
        self._publish(time, messages)

    def _publish(self, time: float, messages: outputs.Messages) -> None:
        for topic, fields in messages:
            self._write(f"{NODE}/{topic}", outputs.TOPICS[topic], time, fields)
