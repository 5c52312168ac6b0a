"""The stages in order. The node and replay both drive this, so they give the same numbers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flow_estimator.base.notices import Notices
from flow_estimator.errors import FitError
from flow_estimator.estimation.filter import Filter
from flow_estimator.estimation.priors import PRIORS
from flow_estimator.maneuvers.segmenter import Segmenter
from flow_estimator.maneuvers.stretch import Stretch
from flow_estimator.samples.measurements import Measurement, Reset, Sample
from flow_estimator.samples.pairing import Pairer
from flow_estimator.settings import Settings
from flow_estimator.tracking.hindsight import Hindsight
from flow_estimator.tracking.knowledge import Knowledge
from flow_estimator.tracking.records import Estimate, Flow, Rejection
from flow_estimator.tracking.status import Monitor
from flow_estimator.tracking.tracker import Tracker


class Pipeline:
    """`process` may run on one other thread. Everything else belongs to the thread that adds."""

    def __init__(
        self,
        settings: Settings,
        notices: Notices,
        early_looks: bool = True,
        *,
        smooth: bool = False,
    ) -> None:
        """`smooth` keeps every block, for `hindsight`. `early_looks` is accepted and ignored."""
        self._settings, self._notices = settings, notices
        self._pairer = Pairer(notices, settings.maneuver.max_gap)
        self._segmenter = Segmenter(settings, notices)
        self.knowledge = Knowledge(self._segmenter, settings)
        self.monitor = Monitor(self._pairer, self._segmenter, self.knowledge, notices)
        self._restarts = 0
        self._filters: list[Filter[Any]] | None = [] if smooth else None
        self._epoch, self.tracker = 0, Tracker(settings, PRIORS, self._filters)

    def add(self, measurement: Measurement) -> Sequence[Stretch]:
        """Measurement → paired samples → the blocks and manoeuvres that they end. Cheap."""
        samples, segmenter = self._pairer.add(measurement), self._segmenter
        found: Sequence[Stretch] = ()
        if self._pairer.restarts != self._restarts:
            self._restarts, found = self._pairer.restarts, segmenter.finish()
            if isinstance(measurement, Reset):
                self.knowledge.keep_given_flow()
            segmenter.restart()
        kind = self._settings.vehicle.type
        segmenter.declared_type = self._pairer.vehicle_type if kind == "auto" else kind
        for sample in samples:
            if more := segmenter.add(sample):
                found = (*found, *more)
        return found

    def process(self, stretch: Stretch) -> Estimate | Rejection | None:
        """A block updates the filter. A manoeuvre gives its estimate, or the reason for none."""
        settings = self.knowledge.settings
        if stretch.epoch != self._epoch:
            self._epoch = stretch.epoch
            self.tracker = Tracker(settings, PRIORS, self._filters)
        outcome = self.tracker.add(stretch, settings)
        self._segmenter.shows_flow = self.tracker.track.shows_flow
        self.knowledge.keep(stretch.epoch, self.tracker.track, self.tracker.calibration)
        return self.monitor.review(stretch, self.tracker.track, outcome)

    def flow(self, time: float | None = None) -> Flow | None:
        """The best estimate at a time on the samples' clock; by default, the latest sample's."""
        return self.knowledge.flow(time)

    def hindsight(self) -> Hindsight:
        """The best estimate at every time so far. It needs `smooth`, and takes a second pass."""
        return Hindsight(self._filters or ())

    def finish(self) -> Sequence[Stretch]:
        """Close the open stretch, because the input has ended or fallen silent."""
        found = [cut for sample in self._pairer.flush() for cut in self._segmenter.add(sample)]
        self.monitor.input_ended()
        return (*found, *self._segmenter.finish())

    def maneuver_now(self) -> Stretch:
        """Close the open turn early, or raise `FitError` if it is too small."""
        if (stretch := self._segmenter.close()) is not None:
            return stretch
        raise FitError(self.monitor.waiting().message, "too_little_turn")

    def reset(self) -> None:
        """Forget the samples, the flow and what was learned of the vehicle."""
        self._pairer, self._restarts = self._pairer.renewed(), 0
        self._segmenter.restart()
        self.knowledge.resume(0j, {})
        self.monitor.reset(self._pairer)

    def reconfigure(self, settings: Settings) -> None:
        """Take new settings. A change to what the samples or the terms mean is a new start."""
        changed = self._settings.groups_changed(settings)
        self._settings = self.knowledge.settings = settings
        if changed & {"maneuver", "buffer", "method"}:
            self._segmenter.configure(settings)
            self._pairer.max_gap = settings.maneuver.max_gap
        if changed & {"velocity", "heading", "relative_speed", "vehicle_model", "calibration"}:
            self.reset()

    @property
    def vehicle_type(self) -> str:
        """As it was set, given by the input, or recognised."""
        return self._segmenter.vehicle_type

    @property
    def time(self) -> float:
        """The newest stamp, with a velocity or without."""
        return self._segmenter.time

    @property
    def latest(self) -> Sample | None:
        return self._segmenter.latest
