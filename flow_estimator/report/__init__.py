"""The HTML page, and the study's figure. The node never loads this package."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from flow_estimator.base.files import Output
from flow_estimator.base.output_kinds import REPORT

if TYPE_CHECKING:
    from flow_estimator.replay import ReplayResult

__all__ = ["write_report"]


def write_report(
    path: str | Path,
    result: ReplayResult,
    reference: str | Path | None = None,
    inputs: Iterable[str | Path] = (),
    *,
    overwrite: bool = False,
) -> None:
    """Write one page that needs no other file and no network. Raises `LogError`.

    `result` should come from `replay(..., keep_detail=True)`; without that, the page has little
    to plot. Warnings about the reference are logged as well as shown.
    Where the log holds its autopilot's own wind, that is drawn too.
    `path` may replace an empty file or an earlier report, and any other only with `overwrite`.
    """
    from flow_estimator import logs
    from flow_estimator.logs.reference.series import read_reference
    from flow_estimator.report.contents import Contents
    from flow_estimator.report.page import page

    read = (*inputs, result.log, *([reference] if reference else []))
    output = Output(Path(path), REPORT, read, overwrite)
    output.check()
    given = read_reference(reference) if reference else None
    contents = Contents(result, given, logs.own_flow(result.log))
    for notice in contents.reference_warnings:
        logging.getLogger(__name__).warning("warning: %s [%s]", notice.message, notice.code)
    output.write(page(contents))
