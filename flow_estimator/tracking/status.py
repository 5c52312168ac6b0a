"""What the pipeline says of itself: its state, its warnings, and why there is no estimate."""

from __future__ import annotations

import math
from dataclasses import replace

from flow_estimator.base.notices import Notices
from flow_estimator.estimation.checks import FRAME_CODES
from flow_estimator.maneuvers.segmenter import Segmenter
from flow_estimator.maneuvers.stretch import ManeuverStretch, Stretch
from flow_estimator.samples.pairing import Pairer
from flow_estimator.tracking import causes
from flow_estimator.tracking.given import INITIAL_FLOW
from flow_estimator.tracking.knowledge import Knowledge
from flow_estimator.tracking.records import Estimate, Rejection, Status
from flow_estimator.tracking.track import Track

_NO_HEADING = "the input has no heading: set heading.topic, or set method:=circle, which needs none"


class Monitor:
    """Is told what the pipeline does, and puts it into words."""

    def __init__(
        self, pairer: Pairer, segmenter: Segmenter, knowledge: Knowledge, notices: Notices
    ) -> None:
        self._pairer, self._segmenter, self._knowledge = pairer, segmenter, knowledge
        self._notices = notices
        self._faults, self._has_tilt = frozenset[str](), False
        self._rejection: tuple[int, Rejection] | None = None
        self._proven: set[str] = set()  # the codes for which the settings are not to blame

    def review(
        self, stretch: Stretch, track: Track, outcome: Estimate | Rejection | None
    ) -> Estimate | Rejection | None:
        """Raise and withdraw warnings after a stretch. Gives the outcome, as it is reported."""
        notices = self._notices
        if track.faults != self._faults:
            notices.clear(*self._faults - track.faults)
            for code in sorted(track.faults - self._faults):
                notices.warn(code, causes.WARNINGS[code])
            self._faults = track.faults
        if track.source == "tilt":
            self._has_tilt = True
            notices.clear(*FRAME_CODES)  # a multirotor does not go where it points
        if track.fix is not None and "no_headway" not in self._proven:
            self._proven.add("no_headway")  # legs are enough to clear the settings of that
            notices.clear("no_headway")
        if isinstance(outcome, Estimate):
            self._rejection, self._proven = None, set(FRAME_CODES)
            notices.count("estimates")
            notices.clear(*FRAME_CODES)
        elif isinstance(outcome, Rejection) and isinstance(stretch, ManeuverStretch):
            if outcome.code == "heading_offset" and stretch.from_rest:
                outcome = replace(outcome, code="at_anchor", message=causes.AT_ANCHOR)
            outcome = self.reconsidered(outcome)
            self._rejection = (stretch.epoch, outcome)
            notices.count("rejections")
            if outcome.code in FRAME_CODES and outcome.code not in self._proven:
                notices.warn(outcome.code, outcome.message)
        return outcome

    def reconsidered(self, rejection: Rejection) -> Rejection:
        """A setting is not to blame where other turns went well with it."""
        if rejection.code in self._proven:
            return replace(rejection, message=causes.without_advice(rejection))
        return rejection

    def input_ended(self) -> None:
        if self._lacks_heading():
            self._notices.warn("no_heading", _NO_HEADING)

    def reset(self, pairer: Pairer) -> None:
        self._pairer, self._proven, self._faults = pairer, set(), frozenset()
        self._notices.clear(*FRAME_CODES, *causes.WARNINGS, "no_heading")

    def status(self, time: float | None, max_age: float) -> Status:
        track, latest = self._knowledge.track, self._segmenter.latest
        now = 0.0 if latest is None else self._segmenter.time if time is None else time
        if (lost := self._segmenter.lost_for) > self._segmenter.limits.max_gap:
            return Status("velocity_lost", f"the velocity has been lost for {lost:.0f} s")
        if (fix := track.fix or track.carried) is None or latest is None:
            return self._without_a_turn(now, max_age)
        turn_age = max(now - (track.seen_at if track.fix else fix.place.time), 0.0)
        age = now - fix.place.time if track.source else turn_age
        if age > max_age:
            return Status("stale", f"the flow is stale, {age:.0f} s old; {self.waiting().message}")
        if track.source == "tilt":
            return Status("tracking", "the wind is from the multirotor's tilt")
        sensor = ", and the speed sensor since" if track.source else ""
        return Status("tracking", f"the flow is from a turn {turn_age:.0f} s ago{sensor}")

    def _without_a_turn(self, now: float, max_age: float) -> Status:
        given, fix, waiting = self._knowledge.given, self._knowledge.given_fix(), self.waiting()
        if given is None or fix is None:
            return waiting
        age = max(now - fix.place.time, 0.0)
        state = "initial_flow" if given.source == INITIAL_FLOW else "tracking"
        if waiting.state != "waiting_for_turn":
            state = waiting.state
        message = f"the flow is from {given.source}, {age:.0f} s old; {waiting.message}"
        return Status("stale" if age > max_age else state, message)

    def waiting(self) -> Status:
        segmenter, latest = self._segmenter, self._segmenter.latest
        if self._lacks_heading():
            return Status("waiting_for_heading", _NO_HEADING)
        if latest is None:
            return Status("waiting_for_input", "no usable velocity has come")
        if latest.time - segmenter.last_heading > segmenter.limits.max_gap:
            return Status("waiting_for_heading", "the heading has stopped")
        reason = causes.REASONS.get(self._knowledge.track.reason)
        if segmenter.vehicle_type == "multirotor":
            return Status("waiting_for_turn", reason or "the multirotor's tilt shows no wind yet")
        parts = [reason, causes.no_turn(segmenter)[1]]
        if math.hypot(latest.vel_east, latest.vel_north) < segmenter.limits.min_speed:
            parts.append("the vehicle is stopped")
        if (rejected := self._rejection) is not None and rejected[0] == segmenter.epoch:
            parts.append(f"the last turn was rejected: {rejected[1].message}")
        return Status("waiting_for_turn", "; ".join(filter(None, parts)))

    def explain(self) -> Rejection | None:
        """Why the input held no manoeuvre at all, or None if it had one."""
        counts, segmenter = self._notices.counts, self._segmenter
        if counts.get("estimates") or counts.get("rejections") or self._has_tilt:
            return None
        waiting, latest = self.waiting(), segmenter.latest
        codes = {"waiting_for_input": "no_input", "waiting_for_heading": "no_heading"}
        if segmenter.vehicle_type == "multirotor":
            codes["waiting_for_turn"] = self._knowledge.track.reason or "on_ground"
        code = codes.get(waiting.state) or causes.no_turn(segmenter)[0]
        start, end = (segmenter.first_time, latest.time) if latest else (0.0, 0.0)
        return Rejection(start, end, code, waiting.message)

    @property
    def counts(self) -> dict[str, int]:
        known = {"samples": self._segmenter.count, "estimates": 0, "rejections": 0}
        return known | self._notices.counts

    def _lacks_heading(self) -> bool:
        return self._pairer.has_velocity and self._segmenter.last_heading == -math.inf
