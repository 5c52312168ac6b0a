"""What the motion shows of take-off, landing and wheels, where nothing better says it.

Speed alone cannot tell a landing from a boat that slows down. The height can, and so can a turn at
the lower speed: a boat still shows its current, and wheels show none.
"""

from __future__ import annotations

import math

import numpy as np

from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.checks import Start
from flow_estimator.estimation.compass import COPY
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.hypotheses import COURSE_AS_HEADING
from flow_estimator.estimation.operating_point import SLOWEST_WING, STALL
from flow_estimator.estimation.state import ROUGHNESS
from flow_estimator.estimation.turn_filter import TurnFilter
from flow_estimator.maneuvers.stretch import Evidence
from flow_estimator.tracking.phases import Event

_ALOFT = 15.0  # m: more than a receiver's error in height


def event_of(block: Block, turns: TurnFilter, vehicle: Evidence, no_sign: bool) -> Event | None:
    """What keeps a block from the filter, however well it fits. `no_sign` is of any flow so far."""
    speed = abs(block.through(turns.flow))
    # No throttle suddenly doubles a speed. From wheels, less is enough to take off.
    if speed > (1.6 if no_sign else 2.2) * max(turns.speed, turns.recent_speed):
        if speed > SLOWEST_WING and _may_have_taken_off(turns, vehicle):
            return Event.TAKE_OFF
        if speed > SLOWEST_WING or turns.is_confirmed:
            return Event.NEW_SPEED
    is_rolling = abs(block.body) < turns.speed / 4 and _climb(turns, block.height) < -_ALOFT
    return (
        Event.LANDING
        if is_rolling and vehicle.in_air is None and _may_fly(turns, vehicle)
        else None
    )


def event_of_slow(block: Block, turns: TurnFilter, vehicle: Evidence) -> Event | None:
    """What it means that the filter has left out two blocks in a row."""
    if not (_may_fly(turns, vehicle) and turns.model.point.is_slow(block, turns.flow)):
        return None
    if vehicle.in_air or _climb(turns, block.height) > _ALOFT:
        return Event.TOO_SLOW
    return Event.LANDING if vehicle.type == "fixed_wing" else None


def is_taxiing(turns: TurnFilter, vehicle: Evidence, fit: Start, height: float) -> bool:
    """Whether a turn with this fit, after the filter's flight, was on the ground."""
    speed, flow = abs(fit.speed), Gaussian(np.array([fit.flow]).view(float), np.zeros((2, 2)))
    if vehicle.in_air or not (_may_fly(turns, vehicle) and speed < 0.6 * turns.speed):
        return False
    lost_flow = _is_calm(flow, speed) and not may_be_on_wheels(turns, vehicle)
    return lost_flow or (_climb(turns, height) < -_ALOFT and speed < STALL * turns.speed)


def may_be_on_wheels(turns: TurnFilter, vehicle: Evidence) -> bool:
    """Whether all that the filter has seen could have been on the ground, as it shows no flow."""
    if vehicle.type == "marine" or (vehicle.in_air and vehicle.type == "fixed_wing"):
        return False
    return turns.posterior is None or _is_calm(turns.posterior.flow, turns.speed)


def shows_no_flow(turns: TurnFilter) -> bool:
    """Whether the vehicle has gone just where it pointed, as wheels and multirotors do."""
    posterior, model = turns.posterior, turns.model
    if posterior is None or turns.settings.method != "xypsi":
        return False
    if model.memory.drift_angle.spread > math.radians(2.5):
        return False
    sigma = math.sqrt(posterior.flow.covariance.trace() / 2) / turns.speed
    # Before a good turn, or with a heading that is exactly the course, the flow must be clear.
    is_exact = model.memory.drift_angle.size < COPY
    limit = max((1.0 if turns.is_confirmed and not is_exact else 2.5) * sigma, 0.015)
    limit = limit if is_exact else min(limit, 0.06)
    if abs(posterior.vector) / turns.speed >= limit:
        return False
    terms, state = posterior.state.mean, model.state
    slip = terms[state.sideslip].sum() - terms[state.lag.start] * model.point.turn_rate
    slip -= math.sqrt(abs(posterior.state.covariance[state.sideslip, state.sideslip].sum())) / 2
    return bool(slip < math.radians(1.5))


def unfelt_flow(turns: TurnFilter, vehicle: Evidence) -> float:
    """In m/s, the sigma of the flow that the vehicle would not feel, if it shows none."""
    is_known = vehicle.type == "marine" or (vehicle.in_air and vehicle.type == "fixed_wing")
    if is_known or turns.speed > 20.0 or turns.posterior is None:  # no multirotor is so fast
        return 0.0
    # What is slow and steady is probably on wheels, and may be in any wind.
    is_steady = turns.posterior.levels[ROUGHNESS] < 0.02 and turns.speed < 8.0
    return 2.5 if is_steady else 0.15 * turns.speed


def with_false_flow(flow: Gaussian, turns: TurnFilter, vehicle: Evidence) -> Gaussian:
    """A slow vehicle whose heading is its course may be on wheels, where all its flow is false."""
    chance = turns.posterior.chances[COURSE_AS_HEADING] if turns.posterior else 0.0
    if chance < 0.01 or vehicle.type == "marine" or turns.speed > turns.model.priors.fastest_boat:
        return flow
    return flow.widened(chance * 0.4**2 * np.outer(flow.mean, flow.mean))


def _is_calm(flow: Gaussian, speed: float) -> bool:
    """Slip in a turn on wheels makes a false flow of about 5% of the speed."""
    return flow.agrees_with(Gaussian(np.zeros(2), (0.05 * speed) ** 2 * np.eye(2)))


def _may_have_taken_off(turns: TurnFilter, vehicle: Evidence) -> bool:
    """Only a turn that showed a flow rules it out. A seaplane's drift on the water does not."""
    if vehicle.type == "marine" or vehicle.in_air:
        return False
    return (
        vehicle.type == "fixed_wing" or not turns.is_confirmed or may_be_on_wheels(turns, vehicle)
    )


def _may_fly(turns: TurnFilter, vehicle: Evidence) -> bool:
    return vehicle.type == "fixed_wing" or (vehicle.type == "auto" and turns.speed > SLOWEST_WING)


def _climb(turns: TurnFilter, height: float) -> float:
    """In m since the last turn, or NaN."""
    turn = turns.model.memory.last_turn
    return height - turn.height if turn else math.nan
