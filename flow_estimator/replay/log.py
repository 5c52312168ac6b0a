"""Replays a log file, and gives its places in the frame that the log ends in."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from flow_estimator import logs
from flow_estimator.base.notices import Notices
from flow_estimator.outputs.placed_flows import moved
from flow_estimator.replay.driver import ReplayResult, run
from flow_estimator.replay.recorder import Recorder
from flow_estimator.samples.origin import Origin
from flow_estimator.settings import Settings
from flow_estimator.settings.datum import DatumSettings


def replay(
    path: str | Path,
    settings: Settings | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    progress: Callable[[float], None] | None = None,
    recorder: Recorder | None = None,
    **options: Any,
) -> ReplayResult:
    """Estimate the flow along a log, which is streamed. Raises `LogError` if it cannot be read.

    `options` are those of `run`, such as `keep_detail`. The result's `settings.datum` is the datum
    that was used, and is not set if the log has no latitude and longitude.
    """
    settings, notices = settings or Settings(), Notices()
    origin = Origin(notices, settings.maneuver.max_gap)
    if recorder:
        recorder.placed.origin = origin
    measurements = map(origin.steadied, logs.read(path, settings, notices, progress, columns))
    result = run(measurements, settings, notices, recorder=recorder, **options)
    track, shift = result.track, origin.shift
    if track is not None:
        position = track.position + complex(shift.east, shift.north)
        track = replace(track, position=position, height=track.height + shift.up)
    return replace(
        result,
        log=str(path),
        settings=replace(result.settings, datum=DatumSettings(*notices.datum or ())),
        estimates=[replace(one, position=moved(one.position, shift)) for one in result.estimates],
        track=track,
    )
