"""All that the estimator knows after one stretch. It never changes, so any thread may read it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from flow_estimator.estimation.drift import Belief, Place
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.navigation.check import Check
from flow_estimator.navigation.reckoner import Reckoning
from flow_estimator.tracking.causes import NO_SIGN
from flow_estimator.tracking.phases import Event, Phase
from flow_estimator.tracking.readings import Reading
from flow_estimator.tracking.records import Estimate, Rejection


@dataclass(frozen=True)
class Snapshot:
    epoch: int = 0
    phase: Phase = Phase.UNKNOWN
    evidence: Event = Event.STARTED  # for that phase
    reading: Reading = Reading()  # of this phase's model
    prior: Belief | None = None  # from an earlier phase or an earlier filter
    faults: frozenset[str] = frozenset()  # the codes of the warnings that stand
    calibration: Mapping[str, float] = field(default_factory=dict)
    reckoning: Reckoning | None = None  # the latest, from this outage or an earlier one
    check: Check | None = None
    outcome: Estimate | Rejection | None = None  # if the stretch was a manoeuvre
    overflowed: bool = False  # whether the stretch made a filter overflow and start again

    @property
    def belief(self) -> Belief | None:
        return self.reading.belief

    def at(self, place: Place, given: Belief | None = None) -> Gaussian | None:
        """The flow that is predicted there, improved by each prior that agrees with it."""
        flow = self.belief.at(place) if self.belief else None
        for prior in filter(None, (self.prior, given)):
            earlier = prior.at(place)
            if flow is not None and flow.agrees_with(earlier):
                flow = flow.intersected(earlier)
            elif flow is None or NO_SIGN in self.faults:
                flow = earlier
        return flow

    def overrules(self, prior: Belief) -> bool:
        """Whether the flow has been seen since the prior's time, and was another."""
        if (
            self.belief is None
            or not self.reading.is_confirmed
            or self.reading.seen_at <= prior.place.time
        ):
            return False
        place = self.belief.place
        return not self.belief.at(place).agrees_with(prior.at(place))
