import queue
import threading

import numpy as np

from flow_estimator.base.notices import Notices
from flow_estimator.maneuvers.stretch import Evidence, ManeuverStretch, TiltStretch
from flow_estimator.ros.worker import Worker
from flow_estimator.samples.arrays import Samples
from flow_estimator.samples.measurements import Sample
from flow_estimator.tracking.records import Rejection


class Held:
    """A worker that is stuck in a first fit until `outcomes` is called."""

    def __init__(self, capacity=1000):
        self.notices = Notices()
        self._started, self._released = threading.Event(), threading.Event()
        self._outcomes = queue.Queue()
        self.worker = Worker(self._process, self.notices, capacity)
        self.submit(0)
        assert self._started.wait(20)

    def _process(self, maneuver):
        self._started.set()
        self._released.wait()
        start = maneuver.samples.time[0]
        if start == 13:
            raise ZeroDivisionError("unlucky")
        return Rejection(start, start, "fitted", "")

    def submit(self, start, size=10):
        samples = Samples.of(np.full((size, len(Sample._fields)), float(start)))
        maneuver = ManeuverStretch(samples, 0, Evidence(), 360.0, (start, start), False, 0.0)
        self.worker.submit(maneuver, self._outcomes.put)

    def outcomes(self, count):
        self._released.set()
        outcomes = [self._outcomes.get(timeout=20) for _ in range(count)]
        return [(outcome.start, outcome.code) for outcome in outcomes]


def test_submitting_does_not_wait_for_a_fit_and_fits_keep_their_order():
    held = Held()
    held.submit(1)
    held.submit(2)
    assert held.worker.waiting == 2
    assert held.outcomes(3) == [(0, "fitted"), (1, "fitted"), (2, "fitted")]


def test_a_dropped_block_is_answered_with_no_rejection():
    held, answers = Held(capacity=20), []
    samples = Samples.of(np.ones((15, len(Sample._fields))))
    held.worker.submit(TiltStretch(samples, 0, Evidence("multirotor")), answers.append)
    held.submit(2)
    assert answers == [None]
    assert held.outcomes(2) == [(0, "fitted"), (2, "fitted")]


def test_a_full_queue_drops_its_oldest_and_says_so():
    held = Held(capacity=20)
    for start in (1, 2, 3):
        held.submit(start)
    assert held.outcomes(4) == [(1, "queue_full"), (0, "fitted"), (2, "fitted"), (3, "fitted")]
    assert [warning.code for warning in held.notices.warnings] == ["queue_full"]


def test_a_manoeuvre_larger_than_the_queue_is_still_fitted():
    held = Held(capacity=20)
    held.submit(1, size=50)
    assert held.outcomes(2) == [(0, "fitted"), (1, "fitted")]


def test_a_failed_fit_is_reported_and_the_next_one_runs():
    held = Held()
    held.submit(13)
    held.submit(14)
    assert held.outcomes(3) == [(0, "fitted"), (13, "fit_failed"), (14, "fitted")]
    assert "ZeroDivisionError: unlucky" in held.notices.warnings[0].message


def test_discarded_manoeuvres_are_answered():
    held = Held()
    held.submit(1)
    held.worker.discard()
    assert held.outcomes(2) == [(1, "reset"), (0, "fitted")]
