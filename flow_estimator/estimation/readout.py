"""From the bank's mixture to the flow: the hypotheses, and the errors that no data can show."""

from __future__ import annotations

import math

import numpy as np

from flow_estimator.estimation.compass import DriftAngle
from flow_estimator.estimation.filter import Posterior
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.hypotheses import (
    BAD_COMPASS,
    GROUND_SPEED_HOLD,
    Hypotheses,
    hypotheses_for,
)
from flow_estimator.estimation.priors import Priors
from flow_estimator.estimation.state import ROUGHNESS, THROTTLE, State
from flow_estimator.fitting.types import Floats
from flow_estimator.settings import Settings


class Readout:
    def __init__(self, state: State, speed: float, settings: Settings, priors: Priors) -> None:
        self._state, self._speed, self._settings, self._priors = state, speed, settings, priors
        self._odds = 0  # the log odds that the compass has turned the velocity
        self._hypotheses = self._hypotheses_now()
        # These come from the last whole state, since the smoother gives only the first part.
        self._cruise, self._body_frame_chance = 1.0, 0.0
        self._loss = self._unexplained_loss = 0.0  # of speed, in a usual turn

    def take_body_frame_odds(self, odds: int) -> None:
        if odds != self._odds:
            self._odds = odds
            self._hypotheses = self._hypotheses_now()

    def read(
        self,
        time: float,
        diffuse: Gaussian,
        levels: Floats,
        track: DriftAngle,
        drifted: float = 0.0,
        more: float = 0.0,
    ) -> Posterior:
        """`drifted` is the variance by which the flow may have changed since the last turn.

        `more` is the sigma of a further error, such as from layers too thin for the profile.
        """
        priors, state = self._priors, self._state
        unsteadiness = levels[ROUGHNESS] + priors.throttle_by_heading * levels[THROTTLE]
        found, chances = self._hypotheses.applied(diffuse, unsteadiness, track.size, drifted)
        if len(found.mean) == state.size:
            self._note_vehicle(found)
        mean, deviation = found.mean[state.flow], found.mean[state.deviation]
        by_heading = found.mean[state.speed_by_heading] + chances[GROUND_SPEED_HOLD] * mean
        # A yacht's leeway is about half of its unexplained loss of speed. Leeway passes for flow
        # only as far as the headings all lie on one side.
        leeway = self._unexplained_loss / 2 * abs(track.nose) ** 2
        unobservable = (self._settings.vehicle.windage * self._cruise) ** 2
        unobservable += priors.leeway**2 * float(by_heading @ by_heading) + leeway**2
        unobservable += (priors.loss_misfit * self._loss) ** 2 + more**2
        # A large deviation has a second harmonic, which is not in the state.
        unobservable += chances[BAD_COMPASS] * (0.3 * float(deviation @ deviation)) ** 2
        turned = priors.turned_flow * np.array([-mean[1], mean[0]])
        covariance = self._body_frame_chance * turned[:, None] * turned
        covariance += priors.widening**2 * found.covariance[state.flow, state.flow]
        covariance.flat[::3] += unobservable
        flow = Gaussian(self._speed * mean, self._speed**2 * covariance)
        return Posterior(time, flow, found, levels, chances)

    def _hypotheses_now(self) -> Hypotheses:
        is_fast, sensor = self._speed > self._priors.fastest_boat, self._state.has_sensor
        return hypotheses_for(self._priors, is_fast, self._settings, self._odds, sensor)

    def _note_vehicle(self, found: Gaussian) -> None:
        state, index, priors = self._state, self._state.offset.start, self._priors
        self._cruise = float(found.mean[state.speed.start])
        # A compass that turns the velocity turns the flow by its offset. The state's offset is then
        # only the velocity sensor's mounting error, of about a degree.
        offset, variance = found.mean[index], abs(found.covariance[index, index])
        hidden, shown = variance + math.radians(1.0) ** 2, variance + 2 * priors.turned_flow**2
        odds = math.log(priors.body_frame_chance / (1 - priors.body_frame_chance)) + self._odds
        odds += max((math.log(shown / hidden) + offset**2 * (1 / shown - 1 / hidden)) / 2, -3.0)
        self._body_frame_chance = 1 / (1 + math.exp(-odds))
        # Slip costs even a ship under 3 of its speed for each radian. A hull that slows by more is
        # light or under sail, so the wind pushes it.
        slip, loss = found.mean[state.sideslip].sum(), found.mean[state.speed_loss].sum()
        self._loss, self._unexplained_loss = loss, min(max(loss - 3 * abs(slip), 0.0), 0.5)
