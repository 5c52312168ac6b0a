"""The HTML page, and the study's figure. The node never loads this package."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from flow_estimator.base.files import Output
from flow_estimator.base.output_kinds import REPORT

if TYPE_CHECKING:
    from flow_estimator.base.datum import Datum
    from flow_estimator.replay import ReplayResult

__all__ = ["write_report"]


def write_report(
    path: str | Path,
    result: ReplayResult,
    reference: str | Path | None = None,
    inputs: Iterable[str | Path] = (),
    *,
    overwrite: bool = False,
    reference_kind: str | None = None,
    datum: Datum | None = None,
) -> None:
    """Write one page that needs no other file and no network. Raises `LogError`.

    `result` should come from `replay(..., keep_detail=True)`; without that, the page has little
    to plot. Warnings about the reference are logged as well as shown.
    A NetCDF `reference` needs `datum` if the log has no latitudes, and `reference_kind` if it
    holds both a current and a wind.
    Where the log holds its autopilot's own wind, that is drawn too.
    `path` may replace an empty file or an earlier report, and any other only with `overwrite`.
    """
    from flow_estimator import logs
    from flow_estimator.logs.reference.grid import Grid
    from flow_estimator.report.contents import Contents
    from flow_estimator.report.page import page
    from flow_estimator.report.reference import along_track, open_reference

    read = (*inputs, result.log, *([reference] if reference else []))
    output = Output(Path(path), REPORT, read, overwrite)
    output.check()
    given = open_reference(reference, reference_kind) if reference else None
    if isinstance(given, Grid):
        given = along_track(given, result.track, result.settings.datum.given or datum)
    contents = Contents(result, given, logs.own_flow(result.log))
    for notice in contents.reference_warnings:
        logging.getLogger(__name__).warning("warning: %s [%s]", notice.message, notice.code)
    output.write(page(contents))
