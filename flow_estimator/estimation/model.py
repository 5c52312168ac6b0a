"""The model of a boat, an AUV or a fixed wing: how its state moves, and what a block measures.

With z the ground velocity, e the nose and W the flow plus the gust:

    |z - W|        = speed + habit·e - speed loss in turns and climbs + slow error
    arg (z - W)·e* = offset + deviation·e + lag·yaw rate - sideslip + slow error
    sensor's reading = |z - W| - its own errors

Sideslip is an odd, and speed loss an even, function of the lagged yaw rate, so both vanish on a
leg. The left sides are linearised about the latest estimate of W. docs/method.md has more.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

import numpy as np

from flow_estimator.estimation import calibration, hypotheses
from flow_estimator.estimation import state as level
from flow_estimator.estimation.bank import Bank, Step, Weighting
from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.compass import DriftAngle
from flow_estimator.estimation.filter import Posterior
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.hypotheses import hypotheses_for
from flow_estimator.estimation.motion import Motion
from flow_estimator.estimation.priors import Priors
from flow_estimator.estimation.setup import SLOWEST_WING, Setup
from flow_estimator.estimation.state import LAGS, State, noise_levels, turn_shapes
from flow_estimator.fitting.types import Floats
from flow_estimator.settings import Settings

_VAGUE = 3.0  # speeds: a prior that says nothing
_TAIL = 24.0
_LEAST_NOISE = 0.0005  # of the speed
_BRIEF_TIME = 6.0  # s
_DEAD_BAND = 0.07  # of the speed. See `_held`
_LEAST_WAY, _FULL_WAY, _MOST_CRAB = 0.2, 0.8, math.radians(50)  # of the speed, and an angle
_WELL_KNOWN = 0.1  # of the speed: a flow with a smaller sigma is fit to linearise about
_ON_RUNWAY = 1.0  # of the speed that a wing is missing, as noise: its wheels may be on the ground
_LOSS_LEEWAY = 0.16  # of the speed loss that slip does not explain: what a yacht's leeway needs
_FASTEST_BOAT = 9.0  # m/s, mostly
_SUDDEN = 0.04  # of the speed: a sensor that jumps by more in one block has changed its scale
_LOSS_PER_SLIP = 1.5  # of the speed, for each radian
_IDENTITY = np.eye(2)
_MOUNTING, _UNSEEN_OFFSET, _BODY_FRAME_CHANCE = math.radians(1.0), math.radians(2.5), 0.3


class TurnModel:
    """Makes the filter's steps from blocks, which must come in order."""

    def __init__(
        self, setup: Setup, settings: Settings, priors: Priors, body_frame_odds: int
    ) -> None:
        self.setup, self._settings, self._priors = setup, settings, priors
        self._has_sensor = math.isfinite(setup.sensor_scale)
        self.state = State(setup.layered, self._has_sensor)
        self.watched = self.state.vectors
        self.sensor_is_faulty = False
        self.motion = Motion(self.state, setup.speed, setup.turn_rate, settings.tracking, priors)
        self.take_body_frame_odds(body_frame_odds)
        self._rows = [0, *([1] if settings.method == "xypsi" else [])]
        self._lagged = np.zeros((4, len(LAGS)))
        self._last: Block | None = None
        self.is_guessing = True
        self._along, self._ahead, self._reading = 0j, 0.0, 0.0  # as `_held`
        self.drift_angle = DriftAngle()
        self._sensor_height = math.nan
        self._body_frame_chance = self._unexplained_loss = 0.0
        self._cruise, self._sensor_error = 1.0, math.nan
        self._jumps = np.zeros((3, self.state.moving))
        self._jumps[1, self.state.flow] = priors.flow_jump
        self._jumps[0, self.state.speed] = priors.throttle_jump

    def take_body_frame_odds(self, body_frame_odds: int) -> None:
        self.body_frame_odds = body_frame_odds
        self._hypotheses = hypotheses_for(
            self._priors,
            self.setup.speed > _FASTEST_BOAT,
            self._settings,
            body_frame_odds,
            self._has_sensor,
        )

    def start(self) -> Bank:
        state, priors, known = self.state, self._priors, self._settings.calibration
        mean, sigmas = np.zeros(state.size), np.zeros((level.LEVELS, state.size))
        fixed = sigmas[level.FIXED]
        mean[state.speed], fixed[: state.speed.stop], fixed[state.scale] = 1.0, _VAGUE, 0.5
        mean[state.offset] = math.radians(known.heading_offset_deg)
        fixed[state.offset] = max(priors.offset, abs(self.setup.crab - mean[state.offset.start]))
        mean[state.lag], fixed[state.lag] = known.heading_lag, known.heading_lag_sigma
        fixed[state.climb_loss] = priors.climb_loss
        sigmas[level.SIDESLIP, state.sideslip] = sigmas[level.SPEED_LOSS, state.speed_loss] = 1.0
        for part, share in (
            (state.repeated_speed, priors.repeated_speed),
            (state.repeated_angle, priors.repeated_angle),
        ):
            sigmas[level.IN_TURN, part] = share
            sigmas[level.SIDESLIP, part] = share * priors.hull_misfit
        # Indicated airspeed is 5% low for each kilometre of height.
        fixed[state.sensor_terms] = (priors.sensor_bias, 0.05, 0.02)[: 3 * self._has_sensor]
        variances = sigmas**2
        variances[:, : state.moving] += self.motion.steady_variances
        weighting = Weighting(priors.temper, priors.memory, priors.gate, _TAIL)
        bank = Bank.start(noise_levels(priors), weighting, mean, variances)
        for part, size in ((state.sideslip, level.SIDESLIP), (state.speed_loss, level.SPEED_LOSS)):
            bank.means[:, part] = priors.hull_mean * np.sqrt(bank.levels[:, size, None])
        if step := calibration.as_step(known, state, self.setup.turn_rate, self.setup.sensor_scale):
            bank.update(step)
        return bank

    def flow_for(self, last: Posterior | None) -> complex:
        """The flow to linearise about: the first guess, until the estimate is as well known."""
        limit = max(self.setup.flow_variance, (_WELL_KNOWN * self.setup.speed) ** 2)
        if last is None or (self.is_guessing and last.flow.covariance.trace() > limit):
            return self.setup.flow
        self.is_guessing = False
        return last.vector

    def step(self, block: Block, last: Posterior | None) -> Step:
        state, speed = self.state, self.setup.speed
        chances = last.chances if last else {}
        hold = chances.get(hypotheses.GROUND_SPEED_HOLD, 0.0)
        course = chances.get(hypotheses.COURSE_AS_HEADING, 0.0)
        wrong = 1.0 if self.sensor_is_faulty else chances.get(hypotheses.WRONG_SENSOR, 0.0)
        lagged = self._lagged_shapes(block)
        odd, even, size = lagged[:2].ravel(), lagged[2:].ravel(), lagged[3].tolist()
        turning = (
            abs(size[0] - size[2]) + abs(size[1] - size[3]) + self._priors.steady_turn * size[1]
        )
        transition, process_noise = self.motion.between(
            self._last or block, block, turning, (hold, course, wrong)
        )
        self._last = block

        flow, body, climb = self.flow_for(last) / speed, block.body / speed, block.climb / speed
        crab = self._expected_crab(block, odd, last)
        through = (body - flow * block.nose.conjugate()) * cmath.exp(-1j * crab)
        nose = block.nose / abs(block.nose) * cmath.exp(1j * crab)
        self._along = along = _held(self._along, nose)
        self._ahead = ahead = _held(self._ahead, max(through.real, _LEAST_WAY)).real
        seen = flow * along.conjugate()  # the flow along the path, + i·across it
        cos, sin = along.real, along.imag
        self.drift_angle.add(cmath.phase(body), block.end - block.start)
        transient = math.dist(size[1:], size[:-1])
        steady = 0.12 * lagged[0, 2]
        repeated = (cos * transient, sin * transient, cos * steady, sin * steady)

        design = np.zeros((3, state.size))
        by_speed, by_angle, by_sensor = design
        by_speed[state.speed], by_speed[state.habit] = 1.0, (cos, sin)
        by_speed[state.speed_loss], by_speed[state.climb_loss] = -self._cruise * even, -climb
        by_speed[state.repeated_speed] = by_angle[state.repeated_angle] = repeated
        by_speed[state.slow.start] = by_angle[state.slow.start + 1] = 1.0
        by_sensor[:] = by_speed
        by_speed[state.flow] = by_speed[state.gust] = cos, sin
        by_angle[state.flow] = by_angle[state.gust] = -sin, cos
        by_angle[state.offset], by_angle[state.deviation] = ahead, (cos, sin)
        by_angle[state.lag] = ahead * block.yaw_rate
        by_angle[state.sideslip] = -ahead * odd
        # A blind measurement is taken over the ground, where it has no second harmonic.
        values = [
            (1 - hold) * (math.hypot(through.real, climb) + seen.real) + hold * abs(body),
            (1 - course) * (ahead * crab + through.imag + seen.imag)
            + course * ahead * cmath.phase(body),
            block.reading * self.setup.sensor_scale / speed,
        ]
        rows = self._rows
        if values[2] > 0:
            rows = [*rows, 2]
            self._sensor_row(by_sensor, values[2], block.height, size[1], (cos, sin))
            error = values[2] - through.real
            is_sudden, self._sensor_error = abs(error - self._sensor_error) > _SUDDEN, error
            self._jumps[2, state.scale] = self._priors.sensor_jump * is_sudden
            self._jumps[2, state.flow] = self._priors.sensor_jump * (not is_sudden)
            values[2] += hold * (abs(body) - through.real - seen.real)

        noise = np.zeros((level.LEVELS, 3))
        noise[level.FIXED] = _LEAST_NOISE**2 + np.array([*block.white, 0.0]) / speed**2
        missing = max(_FULL_WAY * self.setup.full_way / speed - abs(through), 0.0)
        noise[level.ROUGHNESS] = (self._priors.slow_way * missing) ** 2
        if self.setup.full_way > SLOWEST_WING:
            noise[level.FIXED] += (_ON_RUNWAY * missing) ** 2
        noise[level.BRIEF, :2] = noise[level.SENSOR, 2] = _BRIEF_TIME / (
            _BRIEF_TIME + block.end - block.start
        )
        measured = design[rows], np.array(values)[rows], noise[:, rows], self._jumps[rows]
        return Step(block.time, transition, process_noise, *measured)

    def read(self, time: float, vague: Gaussian, levels: Floats) -> Posterior:
        """The estimate, from the bank's mixture and its typical noise levels."""
        unsteadiness = (
            levels[level.ROUGHNESS] + self._priors.habit_throttle * levels[level.THROTTLE]
        )
        found, chances = self._hypotheses.applied(vague, unsteadiness, self.drift_angle.size)
        speed, mean = self.setup.speed, found.mean[:2]
        if len(found.mean) == self.state.size:  # the smoother gives only the watched states
            self._body_frame_chance, self._unexplained_loss = self._blind_spots(found)
            self._cruise = max(float(found.mean[self.state.speed.start]), _LEAST_WAY)
        habit = found.mean[2:4] + chances[hypotheses.GROUND_SPEED_HOLD] * mean
        leeway = self._priors.leeway**2 * (habit @ habit)
        leeway += (_LOSS_LEEWAY * self._unexplained_loss) ** 2
        across = _UNSEEN_OFFSET * np.array([-mean[1], mean[0]])
        covariance = self._priors.widening**2 * found.covariance[:2, :2]
        covariance += ((self._settings.vehicle.windage * self._cruise) ** 2 + leeway) * _IDENTITY
        covariance += self._body_frame_chance * across[:, None] * across
        flow = Gaussian(speed * mean, speed**2 * covariance)
        return Posterior(time, flow, found, levels, chances)

    def released(self, step: Step, is_first: bool) -> Step:
        """The step for a flow that is steady, and that is unknown before the first such step."""
        flow = self.state.flow
        transition, noise, jumps = (
            step.transition.copy(),
            step.process_noise.copy(),
            step.jumps.copy(),
        )
        transition[flow, flow.stop :] = noise[:, flow] = jumps[:, flow] = 0.0
        noise[level.FIXED, flow] = is_first * _VAGUE**2
        return replace(step, transition=transition, process_noise=noise, jumps=jumps)

    def through(self, step: Step, posterior: Posterior) -> complex:
        """The velocity through the flow that the vehicle's terms give for a step, in m/s."""
        state, terms = self.state, posterior.state.mean.copy()
        terms[state.flow] = terms[state.gust] = terms[state.slow] = 0.0
        speed, angle = step.design[0] @ terms, 0.0
        if len(self._rows) > 1:
            angle = step.design[1] @ terms / step.design[1, state.offset.start]
        return cmath.rect(speed * self.setup.speed, angle)

    def _expected_crab(self, block: Block, odd: Floats, last: Posterior | None) -> float:
        """The angle from the nose to the path through the flow, to linearise about."""
        if len(self._rows) == 1:  # it is not modelled, so it is taken as it is
            return cmath.phase(block.through(self.flow_for(last)))
        if last is None or self.is_guessing:
            return self.setup.crab
        state, terms = self.state, last.state.mean
        deviation = complex(*terms[state.deviation]) * self._along.conjugate()
        crab = terms[state.offset.start] + terms[state.lag.start] * block.yaw_rate
        crab += deviation.real / self._ahead - terms[state.sideslip] @ odd
        return min(max(float(crab), self.setup.crab - _MOST_CRAB), self.setup.crab + _MOST_CRAB)

    def _blind_spots(self, found: Gaussian) -> tuple[float, float]:
        """What the vehicle's terms say of the errors that leave no trace in the data.

        First, the chance that the compass turns the velocity. It then turns the flow by its offset,
        and shows no offset. Second, the speed that a turn costs beyond its slip: such a vehicle is
        light or under sail, so the wind pushes it too.
        """
        state, index = self.state, self.state.offset.start
        offset, variance = found.mean[index], abs(found.covariance[index, index])
        hidden, shown = variance + _MOUNTING**2, variance + 2 * _UNSEEN_OFFSET**2
        odds = math.log(_BODY_FRAME_CHANCE / (1 - _BODY_FRAME_CHANCE)) + self.body_frame_odds
        odds += max((math.log(shown / hidden) + offset**2 * (1 / shown - 1 / hidden)) / 2, -3.0)
        slip, loss = found.mean[state.sideslip].sum(), found.mean[state.speed_loss].sum()
        return 1 / (1 + math.exp(-odds)), min(max(loss - _LOSS_PER_SLIP * abs(slip), 0.0), 0.5)

    def _sensor_row(
        self, row: Floats, reading: float, height: float, turning: float, along: tuple[float, float]
    ) -> None:
        state = self.state
        self._reading = held = _held(self._reading, reading).real
        if math.isnan(self._sensor_height):
            self._sensor_height = height
        climbed = (height - self._sensor_height) / 1000 if math.isfinite(height) else 0.0
        row[state.scale], row[state.sensor_habit], row[state.slow.stop - 1] = -held, along, 1.0
        row[state.sensor_terms] = held - 1, -held * climbed, turning

    def _lagged_shapes(self, block: Block) -> Floats:
        """The block's mean of each function of the yaw rate, at each lag: (functions, lags)."""
        rate, parts = self.setup.turn_rate, len(block.yaw_rates)
        if self._last is not None and block.start > self._last.end:
            self._lagged = self._lagged * np.exp(
                (self._last.end - block.start) * rate / math.pi / LAGS
            )
        age = max(block.end - block.start, 1e-3) / parts * rate / math.pi / LAGS
        keep, total = np.exp(-age), np.zeros_like(self._lagged)
        share = (1 - keep) / age
        for shapes in np.array([turn_shapes(r / rate) for r in block.yaw_rates])[:, :, None]:
            gap = self._lagged - shapes
            total += shapes + share * gap
            self._lagged = shapes + keep * gap
        return total / parts


def _held(held: complex, value: complex) -> complex:
    """The design follows a measurement only past a dead band.

    Otherwise it would share that measurement's noise, and a straight leg would seem to be a turn.
    """
    return value if abs(value - held) > _DEAD_BAND * abs(value) else held
