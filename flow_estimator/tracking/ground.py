"""The evidence that a vehicle does not feel the flow: it is on wheels, or it is a multirotor.

Speed alone cannot tell a landing from a boat that slows down. The height can, and so can a turn at
the lower speed: a boat still shows its current, and wheels show none.
"""

from __future__ import annotations

import math

import numpy as np

from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.passage import Passage
from flow_estimator.estimation.setup import SLOW_WING, SLOWEST_WING
from flow_estimator.estimation.state import ROUGHNESS
from flow_estimator.tracking.track import GATE

_FAST, _FAST_FROM_WHEELS, _TAXI, _ROLLING = 2.2, 1.6, 0.6, 0.25  # times the usual speed
_ALOFT = 15.0  # m: more than a receiver's error in height
_CALM, _TAXI_SLIP = 0.015, 0.05  # of the speed: no flow, and the false flow of a turn on wheels
_NO_SLIP, _NO_DRIFT = math.radians(1.5), math.radians(2.5)
_FASTEST_WHEELS, _FASTEST_MULTIROTOR, _ANY_WIND = 8.0, 20.0, 2.5  # m/s
_STEADY, _UNFELT_FLOW = 0.02, 0.15  # of the speed


def is_calm(flow: Gaussian, speed: float) -> bool:
    on_wheels = flow.widened((_TAXI_SLIP * speed) ** 2 * np.eye(2))
    return on_wheels.squared_distance(np.zeros(2)) < GATE


def may_be_on_wheels(passage: Passage, vehicle_type: str) -> bool:
    """Whether the passage so far could have been on the ground, since it has shown no flow."""
    posterior = passage.filter.posterior
    return vehicle_type != "marine" and (not posterior or is_calm(posterior.flow, passage.speed))


def shows_no_flow(passage: Passage) -> bool:
    """Whether the vehicle has gone just where it pointed, as wheels and multirotors do."""
    posterior, model = passage.filter.posterior, passage.model
    if posterior is None or passage.settings.method != "xypsi":
        return False
    if model.readout.drift_angle.spread > _NO_DRIFT:
        return False
    sigma = math.sqrt(posterior.flow.covariance.trace() / 2) / passage.speed
    terms, state = posterior.state.mean, model.state
    slip = terms[state.sideslip].sum() - terms[state.lag.start] * model.setup.turn_rate
    slip -= math.sqrt(abs(posterior.state.part(state.sideslip).covariance.sum())) / 2
    is_still = abs(posterior.vector) / passage.speed < min(max(sigma, _CALM), 4 * _CALM)
    return bool(is_still and slip < _NO_SLIP)


def unfelt_flow(passage: Passage, vehicle_type: str) -> float:
    """The sigma of the flow that such a vehicle may not feel. Steady wheels may be in any wind."""
    posterior = passage.filter.posterior
    if vehicle_type == "marine" or passage.speed > _FASTEST_MULTIROTOR or posterior is None:
        return 0.0
    is_steady = posterior.levels[ROUGHNESS] < _STEADY and passage.speed < _FASTEST_WHEELS
    return _ANY_WIND if is_steady else _UNFELT_FLOW * passage.speed


def has_sped_up(passage: Passage, block: Block, shows_no_flow: bool) -> bool:
    """Suddenly, and so much that the passage is over."""
    limit = _FAST_FROM_WHEELS if shows_no_flow else _FAST
    usual = max(passage.speed, passage.recent_speed)
    return abs(passage.through(block)) > max(limit * usual, SLOWEST_WING)


def may_fly(passage: Passage, vehicle_type: str) -> bool:
    return vehicle_type == "fixed_wing" or (vehicle_type == "auto" and passage.speed > SLOWEST_WING)


def has_landed(passage: Passage, vehicle_type: str, block: Block, descent: float) -> bool:
    """`descent` is the height lost since the last turn, or NaN."""
    is_slow = may_fly(passage, vehicle_type) and passage.model.setup.is_slow(block, passage.flow)
    came_down = descent > _ALOFT and abs(block.body) < _ROLLING * passage.speed
    return is_slow and (vehicle_type == "fixed_wing" or came_down)


def is_taxiing(
    passage: Passage, vehicle_type: str, flow: Gaussian, speed: float, descent: float
) -> bool:
    """Whether a turn that gave this flow and speed, after this passage, was on the ground."""
    lost_flow = is_calm(flow, speed) and not may_be_on_wheels(passage, vehicle_type)
    is_slow = may_fly(passage, vehicle_type) and speed < _TAXI * passage.speed
    return is_slow and (lost_flow or (descent > _ALOFT and speed < SLOW_WING * passage.speed))
