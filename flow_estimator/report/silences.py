"""Where the estimate in hindsight is missing, and why."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from flow_estimator.report import words
from flow_estimator.report.contents import Contents
from flow_estimator.samples.arrays import Samples

Span = tuple[float, float]

_SHORTEST_AT_AN_END = 30.0  # s
_FEW_SAMPLES = 0.5  # of the usual rate
_SLOW = 0.5  # of the median ground speed while there is an estimate


def spans(contents: Contents) -> list[Span]:
    series, time = contents.smoothed, contents.time
    if not series:
        return []
    inside = zip(series.time[:-1][series.breaks], series.time[1:][series.breaks], strict=True)
    ends = (time.start, float(series.time.min())), (float(series.time.max()), time.end)
    return sorted(
        [(start, end) for start, end in inside if end > start]
        + [(start, end) for start, end in ends if end - start > _SHORTEST_AT_AN_END]
    )


def in_words(contents: Contents, silences: Sequence[Span]) -> str:
    track = contents.track
    if track is None or not silences:
        return ""
    estimated = np.isin(track.time, contents.smoothed.time)
    speed = float(np.nanmedian(np.abs(track.velocity[estimated if estimated.any() else ...])))
    step = float(np.median(np.diff(track.time))) if len(track) > 1 else 0.0
    causes = Counter(_cause(track, span, speed, step) for span in silences)
    where = [f"in {words.counted(count, 'place')} {cause}" for cause, count in causes.most_common()]
    return (
        f"The line in hindsight is missing {', and '.join(where)}. "
        f"Only steady motion shows the {contents.medium.value}."
    )


def _cause(track: Samples, span: Span, usual_speed: float, usual_step: float) -> str:
    start, end = span
    speeds = np.abs(track.velocity[(start < track.time) & (track.time < end)])
    speeds = speeds[np.isfinite(speeds)]
    if len(speeds) * usual_step <= _FEW_SAMPLES * (end - start):
        return "where the log has no usable velocity"
    if np.median(speeds) < _SLOW * usual_speed:
        return "where the vehicle had stopped or slowed"
    return "where its motion could not be used, as with no heading or no turn at that speed"
