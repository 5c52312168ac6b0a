"""A replay's result, prepared for the page: what all of its sections draw from."""

from __future__ import annotations

from dataclasses import replace

from flow_estimator.base import codes
from flow_estimator.base.notices import Notice
from flow_estimator.logs.reference.series import Reference
from flow_estimator.replay import ReplayResult
from flow_estimator.report import comparison, verdict
from flow_estimator.report.comparison import AveragedReference, Differences
from flow_estimator.report.flow_series import FlowHistory
from flow_estimator.report.medium import Medium, medium_of
from flow_estimator.report.time_axis import TimeAxis, span_in_words
from flow_estimator.tracking.records import Rejection

# The page's names for the three kinds of estimate.
SMOOTHED, PUBLISHED, MANEUVERS = "In hindsight", "Live estimate", "Each turn alone"


class Contents:
    """`reference` is the user's, and `autopilot` is the wind that the vehicle itself logged."""

    def __init__(
        self, result: ReplayResult, reference: Reference | None, autopilot: Reference | None
    ) -> None:
        self.result = result
        self.is_simulated = any(notice.code == "simulated" for notice in result.warnings)
        self.track = result.track if result.track is not None and len(result.track) else None
        self.time = TimeAxis.of(result)
        self.medium = medium_of(result)
        if self.medium is Medium.UNKNOWN and autopilot and autopilot.flow.any():
            self.medium = Medium.AIR

        # A multirotor needs no turn, so the lack of one is not listed.
        unlisted = "too_little_turn" if result.drag else None
        self.rejected = [one for one in result.rejected if one.code != unlisted]
        # A log with no turn at all gets one rejection that spans it, to say why.
        whole_log = 0.99 * self.time.duration
        self.rejected_turns = [one for one in self.rejected if one.end - one.start < whole_log]

        self.smoothed = FlowHistory.of(result.smoothed)
        self.published = FlowHistory.of(result.published)
        self.maneuvers = FlowHistory.of(
            [replace(one.flow, time=(one.start + one.end) / 2) for one in result.estimates]
        )
        # A result without detail has no series, but it has ~/flow at these moments.
        moments = [*(one.tracked for one in result.estimates), *filter(None, [result.flow])]
        self.best = self.smoothed or self.published or FlowHistory.of(moments)
        self.headline = (
            verdict.summarise(self.best, self.medium, self.time.label)
            if self.best
            else verdict.no_estimate(result.rejected, self.medium)
        )

        self.reference = AveragedReference.of(reference, self.time) if reference else None
        self.autopilot = AveragedReference.of(autopilot, self.time) if autopilot else None
        # An autopilot that estimates no wind logs zeros, which are nothing to compare with.
        fallback = self.autopilot if autopilot and autopilot.flow.any() else None
        self.compared = self.reference or fallback
        self.differences = self._differences(self.compared) if self.compared else {}
        self.reference_warnings = self._reference_warnings(reference) if reference else []

    def cure_of(self, rejection: Rejection) -> str:
        return codes.cure_of_rejection(rejection.code, [one.code for one in self.result.warnings])

    def _differences(self, reference: AveragedReference) -> dict[str, Differences]:
        found = {
            SMOOTHED: comparison.of_series(self.smoothed, reference),
            PUBLISHED: comparison.of_series(self.published, reference),
            MANEUVERS: comparison.of_maneuvers(self.result.estimates, reference.source),
        }
        return {name: differences for name, differences in found.items() if differences}

    def _reference_warnings(self, reference: Reference) -> list[Notice]:
        is_explained = any(one.code == "reference_elsewhere" for one in reference.warnings)
        if self.differences or not self.best or is_explained:
            return list(reference.warnings)
        first, last = reference.time[0], reference.time[-1]
        apart = last < self.time.start or first > self.time.end
        fault = "do not overlap" if apart else "overlap, but not while there is an estimate"
        message = (
            f"The times of the reference and the log {fault}, so nothing is compared: "
            f"{reference.name} runs from {span_in_words(first, last)} and the log from "
            f"{span_in_words(self.time.start, self.time.end)}"
        )
        return [*reference.warnings, Notice("reference_no_overlap", message)]
