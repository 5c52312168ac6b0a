"""From the bank's mixture to the flow: the hypotheses, and the errors that no data can show."""

from __future__ import annotations

import math

import numpy as np

from flow_estimator.estimation.compass import DriftAngle
from flow_estimator.estimation.filter import Posterior
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.hypotheses import BAD_COMPASS, GROUND_SPEED_HOLD, hypotheses_for
from flow_estimator.estimation.priors import Priors
from flow_estimator.estimation.state import ROUGHNESS, THROTTLE, State
from flow_estimator.fitting.types import Floats
from flow_estimator.settings import Settings

_FASTEST_BOAT = 9.0  # m/s, mostly
_LOSS_PER_SLIP = 1.5  # of the speed, for each radian
_LEEWAY, _MOST_LOSS = 0.33, 0.5  # of the speed loss that slip does not explain: enough for a yacht
_MOUNTING, _UNSEEN_OFFSET, _BODY_FRAME_CHANCE = math.radians(1.0), math.radians(2.5), 0.3
_SECOND_HARMONIC = 0.3  # of a large deviation's square: the part that is not in the state
_IDENTITY = np.eye(2)


class Readout:
    def __init__(self, state: State, speed: float, settings: Settings, priors: Priors) -> None:
        self._state, self._speed, self._settings, self._priors = state, speed, settings, priors
        self.drift_angle = DriftAngle()
        self.take_body_frame_odds(0)
        # From the last whole state. The smoother gives only its first part.
        self._cruise, self._body_frame_chance, self._unexplained_loss = 1.0, 0.0, 0.0

    def take_body_frame_odds(self, odds: int) -> None:
        """The log odds that the compass has turned the velocity."""
        self._odds, is_fast = odds, self._speed > _FASTEST_BOAT
        sensor = self._state.has_sensor
        self._hypotheses = hypotheses_for(self._priors, is_fast, self._settings, odds, sensor)

    def read(self, time: float, vague: Gaussian, levels: Floats) -> Posterior:
        priors, state = self._priors, self._state
        unsteadiness = levels[ROUGHNESS] + priors.throttle_by_heading * levels[THROTTLE]
        found, chances = self._hypotheses.applied(vague, unsteadiness, self.drift_angle.size)
        if len(found.mean) == state.size:
            self._note_vehicle(found)
        mean = found.mean[state.flow]
        by_heading = found.mean[state.speed_by_heading] + chances[GROUND_SPEED_HOLD] * mean
        # Leeway passes for flow only as far as the headings all lie on one side.
        leeway = _LEEWAY * self._unexplained_loss * abs(self.drift_angle.nose) ** 2
        unseen = (self._settings.vehicle.windage * self._cruise) ** 2
        unseen += priors.leeway**2 * float(by_heading @ by_heading) + leeway**2
        deviation = found.mean[state.deviation]
        unseen += chances[BAD_COMPASS] * (_SECOND_HARMONIC * float(deviation @ deviation)) ** 2
        turned = _UNSEEN_OFFSET * np.array([-mean[1], mean[0]])
        covariance = priors.widening**2 * found.covariance[state.flow, state.flow]
        covariance += unseen * _IDENTITY + self._body_frame_chance * turned[:, None] * turned
        flow = Gaussian(self._speed * mean, self._speed**2 * covariance)
        return Posterior(time, flow, found, levels, chances)

    def _note_vehicle(self, found: Gaussian) -> None:
        state, index = self._state, self._state.offset.start
        self._cruise = float(found.mean[state.speed.start])
        # A compass that turns the velocity turns the flow by its offset, and shows no offset.
        offset, variance = found.mean[index], abs(found.covariance[index, index])
        hidden, shown = variance + _MOUNTING**2, variance + 2 * _UNSEEN_OFFSET**2
        odds = math.log(_BODY_FRAME_CHANCE / (1 - _BODY_FRAME_CHANCE)) + self._odds
        odds += max((math.log(shown / hidden) + offset**2 * (1 / shown - 1 / hidden)) / 2, -3.0)
        self._body_frame_chance = 1 / (1 + math.exp(-odds))
        # A hull that slows more than its slip explains is light or under sail, so wind pushes it.
        slip, loss = found.mean[state.sideslip].sum(), found.mean[state.speed_loss].sum()
        self._unexplained_loss = min(max(loss - _LOSS_PER_SLIP * abs(slip), 0.0), _MOST_LOSS)
