"""The marks by which the simulator's logs are known, so that no result passes for a real one."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path

from flow_estimator.base.notices import Notices
from flow_estimator.base.output_kinds import SIMULATED_FRAME, SIMULATED_MARK
from flow_estimator.logs.text import tables as text

FRAME = SIMULATED_FRAME


def is_marked(path: str | Path) -> bool:
    with closing(text.read_lines(path)) as lines:
        return SIMULATED_MARK in next(lines, "")


def warn(notices: Notices) -> None:
    notices.warn("simulated", "this log is simulated")
