"""Warnings and counts, gathered from every stage for the diagnostics and the replay result."""

from __future__ import annotations

import threading
from collections import Counter
from dataclasses import dataclass

from flow_estimator.base import codes
from flow_estimator.base.datum import Datum


@dataclass(frozen=True)
class Notice:
    """A warning. Programs match on `code`; `message` tells a person what to change.

    The message that is given says what was found, and the code's cure is added to it. An empty one
    stands for the code's cause.
    """

    code: str
    message: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "message", codes.explained(self.code, self.message))


class Notices:
    """Holds one warning a code, so that a fault which repeats for days takes no more memory.

    A warning from `warn` stands until it is cleared. One from `event` also ends when `lapse` finds
    that it has stopped recurring. Only the node calls that, so a replay lists every event.

    Safe to share between the callback thread and the worker.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._warnings: dict[str, Notice] = {}
        self._counts: Counter[str] = Counter()
        self._quiet_since: dict[str, float | None] = {}  # of events; None if one has just come
        self.datum: Datum | None = None  # in use, once latitude and longitude have been read

    def warn(self, code: str, message: str = "") -> None:
        """Count `code`, and make `message` its warning."""
        with self._lock:
            self._counts[code] += 1
            self._warnings[code] = Notice(code, message)

    def event(self, code: str, message: str = "") -> None:
        """`warn` of something that has happened, as opposed to a state that lasts."""
        with self._lock:
            self._counts[code] += 1
            self._warnings[code] = Notice(code, message)
            self._quiet_since[code] = None

    def lapse(self, now: float, after: float) -> None:
        """Withdraw the events that have not recurred for `after` seconds. Call it regularly."""
        with self._lock:
            for code, since in list(self._quiet_since.items()):
                if since is None:
                    self._quiet_since[code] = now
                elif now - since >= after:
                    del self._quiet_since[code]
                    self._warnings.pop(code, None)

    def count(self, name: str, amount: int = 1) -> None:
        """Count something that needs no warning."""
        with self._lock:
            self._counts[name] += amount

    def clear(self, *codes: str) -> None:
        """Withdraw warnings whose cause has gone. Their counts stay."""
        with self._lock:
            for code in codes:
                self._warnings.pop(code, None)

    @property
    def warnings(self) -> list[Notice]:
        """The standing warnings, oldest first."""
        with self._lock:
            return list(self._warnings.values())

    @property
    def counts(self) -> dict[str, int]:
        with self._lock:
            return dict(self._counts)
