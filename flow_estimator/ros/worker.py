"""The thread that runs the fits, so that nothing else waits for one."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from flow_estimator.base.notices import Notices
from flow_estimator.maneuvers.stretch import ManeuverStretch, Stretch
from flow_estimator.tracking.records import Rejection
from flow_estimator.tracking.snapshot import Snapshot

# A stretch that was dropped, or whose fit failed, has no snapshot. A manoeuvre gets a rejection.
Result = Snapshot | Rejection | None

# The bound is on memory (about 20 MB): a fast playback of a slow log queues many small turns.
QUEUE_SAMPLES = 250_000


@dataclass(frozen=True)
class _Job:
    stretch: Stretch
    done: Callable[[Result], None]


class Worker:
    """Fits stretches in order. Each gets exactly one call of its `done`."""

    def __init__(
        self,
        process: Callable[[Stretch], Result],
        notices: Notices,
        capacity: int = QUEUE_SAMPLES,
    ) -> None:
        self._process = process
        self._notices = notices
        self._capacity = capacity
        self._jobs: deque[_Job] = deque()
        self._samples = 0  # in the jobs that wait
        self._changed = threading.Condition()
        # A daemon, so that the process can end in the middle of a fit.
        threading.Thread(target=self._run, name="fits", daemon=True).start()

    @property
    def waiting(self) -> int:
        return len(self._jobs)

    def submit(self, stretch: Stretch, done: Callable[[Result], None]) -> None:
        """Queue a fit and return at once. A full queue loses its oldest stretch."""
        dropped = []
        with self._changed:
            while self._jobs and self._samples + len(stretch.samples) > self._capacity:
                dropped.append(self._take())
            self._samples += len(stretch.samples)
            self._jobs.append(_Job(stretch, done))
            self._changed.notify()
        for job in dropped:
            message = "samples arrive faster than they can be fitted, so some were dropped"
            self._notices.event("queue_full", message)
            job.done(_rejection(job.stretch, "queue_full", message))

    def discard(self) -> None:
        """Drop what waits, as a reset does."""
        with self._changed:
            dropped, self._jobs, self._samples = self._jobs, deque(), 0
        for job in dropped:
            job.done(_rejection(job.stretch, "reset", "a reset came before the fit"))

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._jobs)
                job = self._take()
            job.done(self._fit(job.stretch))

    def _take(self) -> _Job:
        job = self._jobs.popleft()
        self._samples -= len(job.stretch.samples)
        return job

    def _fit(self, stretch: Stretch) -> Result:
        try:
            return self._process(stretch)
        except Exception as error:  # a bug in one fit must not end all the later ones
            message = f"a fit failed with {type(error).__name__}: {error}"
            self._notices.warn("fit_failed", message)
            return _rejection(stretch, "fit_failed", message)


def _rejection(stretch: Stretch, code: str, message: str) -> Result:
    return Rejection(*stretch.span, code, message) if isinstance(stretch, ManeuverStretch) else None
