"""What each model puts into the snapshot after it has taken a stretch."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from flow_estimator.estimation.drift import Belief, Drift
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.turn_filter import TurnFilter
from flow_estimator.maneuvers.stretch import Evidence
from flow_estimator.settings import Settings
from flow_estimator.tracking import causes, ground
from flow_estimator.tracking.maneuver import ManeuverFit, bounded
from flow_estimator.tracking.phases import Phase
from flow_estimator.tracking.records import Cruise
from flow_estimator.tracking.snapshot import Snapshot
from flow_estimator.tracking.tilt import TiltFilter


def of_turns(
    known: Snapshot, turns: TurnFilter, vehicle: Evidence, after_maneuver: bool
) -> Snapshot:
    """The flow starts with a good turn, or once legs have shown it. From then on it goes on."""
    posterior, memory = turns.posterior, turns.model.memory
    if posterior is None or memory.last is None or memory.last_turn is None:
        return known
    may_be_unfelt = ground.unfelt_flow(turns, vehicle)
    is_known = posterior.flow.covariance.trace() < (0.3 * turns.speed) ** 2
    if not turns.has_started:
        turns.has_started = turns.is_confirmed or (
            bool(is_known) and not (may_be_unfelt and ground.shows_no_flow(turns))
        )
    faults = causes.of_turns(turns, vehicle, known.faults, after_maneuver)
    is_confirmed = turns.is_confirmed and not ground.may_be_on_wheels(turns, vehicle)
    if not turns.has_started or (vehicle.leans and not is_confirmed):
        turns.filter.is_published = False
        return replace(known, belief=None, cruise=None, is_confirmed=False, faults=faults)
    flow = bounded(turns.speed, posterior.flow, turns.settings)[1]
    if unfelt := may_be_unfelt * (causes.NO_SIGN in faults):
        flow = flow.widened(unfelt**2 * np.eye(2))
    turns.filter.is_published = not unfelt
    return replace(
        known,
        belief=turns.model.belief(replace(posterior, flow=flow), turns.filter.bank),
        speed=turns.speed,
        seen_at=memory.last_turn.end,
        source="speed sensor" if memory.last.reading > 0 and not turns.sensor_fault else "",
        is_confirmed=is_confirmed,
        faults=faults,
        cruise=Cruise(
            posterior.time,
            *turns.cruise(),
            turns.measured.turn_rate,
            turns.measured.turn_rate_sigma,
        ),
    )


def of_tilt(known: Snapshot, tilt: TiltFilter, wing: TurnFilter | None) -> Snapshot:
    """`wing` is a VTOL's other filter."""
    if tilt.lacks_tilt:
        return replace(known, faults=frozenset({causes.NO_TILT}))
    if known.phase is not Phase.HOVERING or tilt.posterior is None or tilt.last is None:
        return replace(known, faults=frozenset())
    flow, nose = tilt.posterior.flow, np.array([tilt.last.nose.real, tilt.last.nose.imag])
    if wing is not None:  # its pusher may hold it against the wind, which the tilt does not show
        flow = flow.widened(abs(wing.flow) ** 2 * np.outer(nose, nose))
    return replace(
        known,
        belief=tilt.belief(flow),
        speed=abs(tilt.last.velocity - tilt.posterior.vector),
        seen_at=tilt.posterior.time,
        source="tilt",
        is_confirmed=True,
        faults=frozenset(),
        calibration={**known.calibration, **tilt.calibration},
    )


def of_paper_fit(known: Snapshot, fit: ManeuverFit, settings: Settings) -> Snapshot:
    """Without the vehicle model: a Kalman filter over the fits, which restarts on a surprise."""
    flow = fit.flow
    if known.belief and (predicted := known.belief.at(fit.place)).agrees_with(flow):
        gain = predicted.covariance @ np.linalg.inv(predicted.covariance + flow.covariance)
        covariance, mean = (
            gain @ flow.covariance,
            predicted.mean + gain @ (flow.mean - predicted.mean),
        )
        flow = Gaussian(mean, (covariance + covariance.T) / 2)
    drift = Drift.usual(settings.tracking, fit.speed, math.hypot(*flow.mean))
    return replace(
        known,
        belief=Belief.of(flow, fit.place, drift),
        speed=fit.speed,
        seen_at=fit.place.time,
        is_confirmed=True,
        cruise=fit.cruise(),
    )
