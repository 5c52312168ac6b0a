"""Reports what is wrong with a single message."""

from __future__ import annotations

from flow_estimator.base.notices import Notices


class Faults:
    def __init__(self, notices: Notices) -> None:
        self.notices = notices

    def report(self, code: str, finding: str = "") -> tuple[()]:
        """Warn, and return no measurements, as for a message that is dropped."""
        self.notices.event(code, finding)
        return ()

    def withdraw(self, code: str) -> None:
        self.notices.clear(code)
