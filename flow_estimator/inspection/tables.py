"""The candidates of a CSV or NMEA log: its velocity with its heading, and without."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path

from flow_estimator import logs
from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.inspection.interpretations import Interpretation
from flow_estimator.inspection.timing import InputSummary, Timing
from flow_estimator.inspection.turns import TurnCollector
from flow_estimator.inspection.verdict import Candidate
from flow_estimator.logs.bag.storage import Progress
from flow_estimator.samples.measurements import Attitude, Sample, Velocity, is_lost
from flow_estimator.settings import Settings


def examine(
    path: Path, settings: Settings, notices: Notices, progress: Progress, columns: Mapping[str, str]
) -> tuple[list[InputSummary], list[Candidate]]:
    def takes(name: str, value: str) -> bool:
        """The format may fix a frame or a convention, and its reader then refuses others."""
        try:
            next(logs.read(path, settings.updated({name: value}), Notices(), None, columns), None)
        except LogError:
            return False
        return True

    settings = settings.updated({"heading.convention": "compass", "method": "circle"})
    velocities, headings = Timing(), Timing()
    by_heading, by_course = TurnCollector(settings), TurnCollector(settings, by_course=True)
    for measurement in logs.read(path, settings, notices, progress, columns):
        if isinstance(measurement, Sample | Velocity) and is_lost(measurement):
            continue
        if isinstance(measurement, Sample | Velocity):
            velocities.add(measurement.time)
        if isinstance(measurement, Sample | Attitude) and not math.isnan(measurement.yaw):
            headings.add(measurement.time)
        for collector in (by_heading, by_course):
            if not collector.has_enough:
                collector.add([measurement])
    by_heading.close()
    by_course.close()

    inputs = [velocities.summary("velocity", "")]
    candidates = [Candidate("the velocity with no heading", {}, by_course, ())]
    if headings.messages:
        frames = ["enu", *(f for f in ("flu", "frd", "ned") if takes("velocity.frame", f))]
        senses = [True, False] if takes("heading.convention", "enu") else [True]
        interpretations = [
            Interpretation(frame, clockwise) for frame in frames for clockwise in senses
        ]
        label = "the velocity with the heading"
        inputs.append(headings.summary("heading", ""))
        candidates.insert(
            0,
            Candidate(
                label, {}, by_heading, interpretations, read_clockwise=True, knows_north=True
            ),
        )
    return inputs, candidates
