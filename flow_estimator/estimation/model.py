"""The model of a boat, an AUV or a fixed wing: how its state moves, and what a block measures.

With z the ground velocity, e the nose and W the flow plus the gust:

    |z - W|        = speed + by_heading·e - speed loss in turns and climbs + slow error
    arg (z - W)·e* = offset + deviation·e + lag·yaw rate - sideslip + slow error
    sensor's reading = |z - W| - its own errors

Sideslip is an odd, and speed loss an even, function of the lagged yaw rate, so both vanish on a
leg. The left sides are linearised about the latest estimate. docs/method.md has more.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

import numpy as np

from flow_estimator.estimation import calibration
from flow_estimator.estimation import state as level
from flow_estimator.estimation.bank import Bank, Step, Weighting
from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.filter import Posterior
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.hypotheses import COURSE_AS_HEADING, GROUND_SPEED_HOLD, WRONG_SENSOR
from flow_estimator.estimation.motion import Motion
from flow_estimator.estimation.priors import Priors
from flow_estimator.estimation.readout import Readout
from flow_estimator.estimation.setup import SLOWEST_WING, Setup
from flow_estimator.estimation.state import State, noise_levels
from flow_estimator.estimation.turning import TurnFilter, Turning
from flow_estimator.fitting.types import Floats
from flow_estimator.settings import Settings

_BY_SPEED, _BY_ANGLE, _BY_SENSOR = range(3)  # the measurements
_VAGUE = 3.0  # speeds: a prior that says nothing
_TAIL, _BRIEF_TIME = 24.0, 6.0  # degrees of freedom; s
_MOST_CRAB = math.radians(50)  # from the usual one, to linearise about
_STEADY_REPEAT = 0.12  # of the errors that repeat as a turn begins: those that do in a steady turn
_ON_RUNWAY = 1.0  # noise for each speed that a wing is missing: its wheels may be on the ground
_SCALE_PER_KM, _SCALE_IN_TURN = 0.05, 0.02  # a sensor's; the first is that of indicated airspeed
# These are fractions of the speed.
_LEAST_NOISE, _LEAST_WAY, _FULL_WAY = 0.0005, 0.2, 0.8
_DEAD_BAND = 0.07  # see `_held`
_WELL_KNOWN = 0.1  # a flow with a smaller sigma is fit to linearise about
_SUDDEN = 0.04  # a sensor that jumps by more in one block has changed its scale


class TurnModel:
    """Makes the filter's steps from blocks, which must come in order."""

    def __init__(self, setup: Setup, settings: Settings, priors: Priors) -> None:
        self.setup, self._settings, self._priors = setup, settings, priors
        self.state = State(setup.layered, math.isfinite(setup.sensor_scale))
        self.watched = self.state.vectors
        self.motion = Motion(self.state, setup.speed, setup.turn_rate, settings.tracking, priors)
        self.readout = Readout(self.state, setup.speed, settings, priors)
        self.is_guessing, self.sensor_is_faulty = True, False
        self._has_angle = settings.method == "xypsi"
        self._turning = TurnFilter(setup.turn_rate)
        self._last: Block | None = None
        self._along, self._ahead, self._reading = 0j, 0.0, 0.0  # as `_held`
        self._sensor_height = self._sensor_error = math.nan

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
        if state.has_sensor:
            fixed[state.sensor_terms] = priors.sensor_bias, _SCALE_PER_KM, _SCALE_IN_TURN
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
        state, speed, chances = self.state, self.setup.speed, last.chances if last else {}
        hold, course = chances.get(GROUND_SPEED_HOLD, 0.0), chances.get(COURSE_AS_HEADING, 0.0)
        wrong = 1.0 if self.sensor_is_faulty else chances.get(WRONG_SENSOR, 0.0)
        turning = self._turning.add(block)
        moves = self.motion.between(self._last or block, block, turning, (hold, course, wrong))
        self._last = block
        self.readout.drift_angle.add(cmath.phase(block.body), block.nose, block.end - block.start)

        # The velocity through the flow, and the flow, along the expected path + i·across it.
        flow, body = self.flow_for(last) / speed, block.body / speed
        crab = self._expected_crab(block, turning, last)
        through = (body - flow * block.nose.conjugate()) * cmath.exp(-1j * crab)
        self._along = _held(self._along, cmath.rect(1.0, cmath.phase(block.nose) + crab))
        self._ahead = _held(self._ahead, max(through.real, _LEAST_WAY)).real
        flow *= self._along.conjugate()

        # A blind measurement is taken over the ground, where it has no second harmonic.
        by_speed = math.hypot(through.real, block.climb / speed) + flow.real
        by_angle = self._ahead * crab + through.imag + flow.imag
        reading = block.reading * self.setup.sensor_scale / speed
        values = np.array(
            [
                (1 - hold) * by_speed + hold * abs(body),
                (1 - course) * by_angle + course * self._ahead * cmath.phase(body),
                reading + hold * (abs(body) - through.real - flow.real),
            ]
        )
        design, jumps = self._design(block, turning, last), np.zeros((3, state.moving))
        jumps[_BY_SPEED, state.speed] = self._priors.throttle_jump
        jumps[_BY_ANGLE, state.flow] = self._priors.flow_jump
        if reading > 0:
            self._add_sensor_terms(design[_BY_SENSOR], reading, block.height, turning)
            error, before = reading - through.real, self._sensor_error
            jumped = state.scale if abs(error - before) > _SUDDEN else state.flow
            jumps[_BY_SENSOR, jumped], self._sensor_error = self._priors.sensor_jump, error
        rows = np.array([True, self._has_angle, reading > 0])
        noise = self._noise(block, abs(through))[:, rows]
        return Step(block.time, *moves, design[rows], values[rows], noise, jumps[rows])

    def read(self, time: float, vague: Gaussian, levels: Floats) -> Posterior:
        return self.readout.read(time, vague, levels)

    def released(self, step: Step, is_first: bool, is_steady: bool) -> Step:
        """The step for a flow that is unknown before the first such step, and may be steady."""
        flow = self.state.flow
        transition, noise = step.transition.copy(), step.process_noise.copy()
        jumps = step.jumps.copy()
        if is_steady:
            transition[flow, flow.stop :] = noise[:, flow] = jumps[:, flow] = 0.0
        noise[level.FIXED, flow] += is_first * _VAGUE**2
        return replace(step, transition=transition, process_noise=noise, jumps=jumps)

    def through(self, step: Step, posterior: Posterior) -> complex:
        """The velocity through the flow that the vehicle's terms give for a step, in m/s."""
        state, terms = self.state, posterior.state.mean.copy()
        terms[state.flow] = terms[state.gust] = terms[state.slow] = 0.0
        speed, angle = step.design[_BY_SPEED] @ terms, 0.0
        if self._has_angle:
            angle = step.design[_BY_ANGLE] @ terms / step.design[_BY_ANGLE, state.offset.start]
        return cmath.rect(speed * self.setup.speed, angle)

    def _expected_crab(self, block: Block, turning: Turning, last: Posterior | None) -> float:
        """The angle from the nose to the path through the flow, to linearise about."""
        if not self._has_angle:  # it is not modelled, so it is taken as it is
            return cmath.phase(block.through(self.flow_for(last)))
        if last is None or self.is_guessing:
            return self.setup.crab
        state, terms = self.state, last.state.mean
        deviation = complex(*terms[state.deviation]) * self._along.conjugate()
        crab = terms[state.offset.start] + terms[state.lag.start] * block.yaw_rate
        crab += deviation.real / self._ahead - terms[state.sideslip] @ turning.odd
        return min(max(float(crab), self.setup.crab - _MOST_CRAB), self.setup.crab + _MOST_CRAB)

    def _design(self, block: Block, turning: Turning, last: Posterior | None) -> Floats:
        """The right sides of the equations, by the state. The angle's is times the speed."""
        state, ahead, cos, sin = self.state, self._ahead, self._along.real, self._along.imag
        cruise = max(last.state.mean[state.speed.start], _LEAST_WAY) if last else 1.0
        transient, steady = turning.transient, _STEADY_REPEAT * turning.signed_size
        repeated = (cos * transient, sin * transient, cos * steady, sin * steady)

        by_speed, by_angle, by_sensor = design = np.zeros((3, state.size))
        by_speed[state.speed], by_speed[state.speed_by_heading] = 1.0, (cos, sin)
        by_speed[state.speed_loss] = -cruise * turning.even
        by_speed[state.climb_loss] = -block.climb / self.setup.speed
        by_speed[state.repeated_speed] = by_angle[state.repeated_angle] = repeated
        by_speed[state.slow.start] = by_angle[state.slow.start + 1] = 1.0
        by_sensor[:] = by_speed
        by_speed[state.flow] = by_speed[state.gust] = cos, sin
        by_angle[state.flow] = by_angle[state.gust] = -sin, cos
        by_angle[state.offset], by_angle[state.deviation] = ahead, (cos, sin)
        by_angle[state.lag], by_angle[state.sideslip] = ahead * block.yaw_rate, -ahead * turning.odd
        return design

    def _add_sensor_terms(
        self, row: Floats, reading: float, height: float, turning: Turning
    ) -> None:
        state = self.state
        self._reading = held = _held(self._reading, reading).real
        if math.isnan(self._sensor_height):
            self._sensor_height = height
        climbed = (height - self._sensor_height) / 1000 if math.isfinite(height) else 0.0
        row[state.scale], row[state.slow.stop - 1] = -held, 1.0
        row[state.sensor_by_heading] = self._along.real, self._along.imag
        row[state.sensor_terms] = held - 1, -held * climbed, turning.size

    def _noise(self, block: Block, way: float) -> Floats:
        """`way` is the speed through the flow, over the usual one."""
        setup, noise = self.setup, np.zeros((level.LEVELS, 3))
        missing = max(_FULL_WAY * setup.full_way / setup.speed - way, 0.0)
        least = _LEAST_NOISE**2 + (setup.full_way > SLOWEST_WING) * (_ON_RUNWAY * missing) ** 2
        noise[level.FIXED] = [least + white / setup.speed**2 for white in (*block.white, 0.0)]
        noise[level.ROUGHNESS] = (self._priors.slow_way * missing) ** 2
        brief = _BRIEF_TIME / (_BRIEF_TIME + block.end - block.start)
        noise[level.BRIEF, :_BY_SENSOR] = noise[level.SENSOR, _BY_SENSOR] = brief
        return noise


def _held(held: complex, value: complex) -> complex:
    """The design follows a measurement only past a dead band.

    Otherwise it would share that measurement's noise, and a straight leg would seem to be a turn.
    """
    return value if abs(value - held) > _DEAD_BAND * abs(value) else held
