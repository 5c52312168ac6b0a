"""Names the settings that `inspect` finds for a log whose replay went wrong."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from flow_estimator.base.codes.vehicle import FRAMES
from flow_estimator.base.notices import Notice
from flow_estimator.errors import FlowEstimatorError
from flow_estimator.replay import ReplayResult, replay
from flow_estimator.settings import Settings, Value
from flow_estimator.settings.parameter_file import spell


def with_advice(
    result: ReplayResult, columns: Mapping[str, str], progress: Callable[[float], None] | None
) -> ReplayResult:
    """Add a warning with the options that make the log's turns fit, if there are such options.

    This reads the log again, so it is done only after a replay that gave no flow or warned about
    frames. The options are offered only once a second replay has shown that they work.
    """
    if not _went_wrong(result):
        return result
    from flow_estimator.inspection import inspect

    settings, progress = result.settings, progress or (lambda done: None)
    try:
        changes = _changes(settings, inspect(Path(result.log), settings, progress, columns).values)
        if not changes:
            return result
        trial = replay(result.log, settings.updated(changes), columns=columns, progress=progress)
    except FlowEstimatorError:
        return result
    if _went_wrong(trial) or not trial.estimates:
        return result
    count = len(trial.estimates)
    message = (
        f"With the settings that flow-estimator inspect finds, {count} "
        f"{'turns fit' if count > 1 else 'turn fits'}. Add {_as_options(changes)}"
    )
    return replace(result, warnings=[*result.warnings, Notice("other_settings_fit", message)])


def _went_wrong(result: ReplayResult) -> bool:
    if result.vehicle_type == "multirotor":  # it has no turns for `inspect` to try
        return False
    has_nothing = not result.estimates and result.flow is None
    return has_nothing or any(notice.code in FRAMES.codes for notice in result.warnings)


def _changes(settings: Settings, found: Mapping[str, Value]) -> dict[str, Value]:
    """`found` is a whole parameter file, so a setting that it lacks goes back to its default."""
    given, wanted = settings.as_dict(), Settings().updated(found).as_dict()
    return {name: value for name, value in wanted.items() if found and value != given[name]}


def _as_options(values: Mapping[str, Value]) -> str:
    texts = {name: v if v and isinstance(v, str) else spell(v) for name, v in values.items()}
    return " ".join(f"-p {shlex.quote(f'{name}:={text}')}" for name, text in texts.items())
