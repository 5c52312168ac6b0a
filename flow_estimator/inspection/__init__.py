"""Finds the settings that fit a log, by trying frames and conventions against its own turns."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from flow_estimator import logs
from flow_estimator.base.notices import Notice, Notices
from flow_estimator.errors import LogError, SettingsError
from flow_estimator.inspection import bags, tables
from flow_estimator.inspection.speed_sensors import follows_speed
from flow_estimator.inspection.static_tf import checked_against_tf
from flow_estimator.inspection.timing import InputSummary
from flow_estimator.inspection.turns import STUCK_DEG
from flow_estimator.inspection.verdict import Candidate, Verdict, judge
from flow_estimator.logs import bag, packing
from flow_estimator.logs.bag.recording import Recording, opened
from flow_estimator.logs.bag.storage import Progress
from flow_estimator.logs.csv import exports
from flow_estimator.logs.csv.log_table import find_table
from flow_estimator.logs.request import Request
from flow_estimator.sensors import transforms
from flow_estimator.settings import DECLARATIONS, Settings, Value

__all__ = ["Inspection", "inspect"]

_MAX_SPEED_SENSORS = 12  # each costs a pass over the log
_TO_BE_FOUND = (
    "velocity.frame",
    "velocity.mounting_yaw_deg",
    "heading.convention",
    "heading.mounting_roll_deg",
    "heading.mounting_pitch_deg",
    "heading.mounting_yaw_deg",
)


@dataclass(frozen=True)
class Inspection:
    inputs: Sequence[InputSummary]
    verdicts: Sequence[Verdict]
    best: Verdict | None  # None where the log cannot tell
    values: Mapping[str, Value]  # the parameter file: the best verdict's, and the user's own
    warnings: Sequence[Notice]
    speed_sensors: Sequence[str] = ()  # values for relative_speed.topic, to be offered only


def inspect(
    path: Path, settings: Settings, progress: Progress, columns: Mapping[str, str]
) -> Inspection:
    """Topics that `settings` name narrow the search. Raises `LogError`."""
    settings = settings.updated({name: DECLARATIONS[name].default for name in _TO_BE_FOUND})
    given = {k: v for k, v in settings.as_dict().items() if v != DECLARATIONS[k].default}
    # Search without the declination, whose sign would be wrong for a mirrored heading.
    settings = settings.updated({"heading.declination_deg": 0.0})
    notices = Notices()
    sensor_names: Sequence[str]
    has_tf = False
    with _recording(Request(path, settings, notices, None, columns)) as recording:
        if recording:
            inputs, candidates = bags.examine(recording, settings, notices, progress)
            sensor_names = bags.speed_sensors(recording)
            has_tf = any(topic.msgtype == transforms.MSGTYPE for topic in recording.topics)
    if not recording:
        inputs, candidates = tables.examine(path, settings, notices, progress, columns)
        sensor_names = logs.speed_sensors(path, settings, columns)

    offset = settings.heading.time_offset
    verdicts = _judge_all([replace(candidate, time_offset=offset) for candidate in candidates])
    best = next((verdict for verdict in verdicts if verdict.values is not None), None)
    warnings = notices.warnings + (best or verdicts[0]).candidate.collector.notices.warnings
    given.pop("heading.topic", None)  # the verdict gives the full name, or needs no topic
    if best and best.interpretation and has_tf:
        index, best = verdicts.index(best), checked_against_tf(path, best, given)
        verdicts[index] = best
    values = {**given, **best.values} if best and best.values else {}
    sensors: Sequence[str] = ()
    if best and best.interpretation and not logs.uses_speed_sensor(path, settings, columns):
        sensors = _speed_sensors(path, Settings().updated(values), columns, sensor_names)
    return Inspection(inputs, verdicts, best, values, warnings, sensors)


def _speed_sensors(
    path: Path, settings: Settings, columns: Mapping[str, str], sensor_names: Sequence[str]
) -> list[str]:
    found = []
    for name in sensor_names[:_MAX_SPEED_SENSORS]:
        with contextlib.suppress(LogError, SettingsError):
            trial = settings.updated({"relative_speed.topic": name})
            if follows_speed(name, logs.read(path, trial, Notices(), None, columns), trial):
                found.append(name)
    return found


def _recording(request: Request) -> contextlib.AbstractContextManager[Recording | None]:
    """The log's topics, if it is a bag or a CSV export of one."""
    path, export = request.path, None
    with contextlib.suppress(OSError, LogError):  # the other readers say why it cannot be read
        if (path.is_dir() or path.is_file()) and bag.recognises(path):
            return opened(path)
        if path.is_file() and not packing.is_over(path, packing.MAX_UNPACKED_BYTES):
            export = exports.opened(request, find_table(request))
    return contextlib.nullcontext(export)


def _judge_all(candidates: Sequence[Candidate]) -> list[Verdict]:
    """Judge each candidate. Those with no heading count only if no heading ever moves."""
    course_turns = any(
        candidate.collector.turns for candidate in candidates if not candidate.interpretations
    )
    if any(
        candidate.interpretations and candidate.collector.widest_deg > STUCK_DEG
        for candidate in candidates
    ):
        candidates = [candidate for candidate in candidates if candidate.interpretations]
    with_gnss = {
        _heading_topic(candidate): verdict
        for candidate in candidates
        if candidate.knows_north and (verdict := judge(candidate)).interpretation
    }
    return [
        Verdict(candidate, "the heading is stuck, while the course turns; check its sensor")
        if course_turns and candidate.interpretations and candidate.collector.is_stuck
        else judge(candidate, with_gnss.get(_heading_topic(candidate)))
        for candidate in candidates
    ]


def _heading_topic(candidate: Candidate) -> Value | None:
    return candidate.values.get("heading.topic", candidate.values.get("velocity.topic"))
