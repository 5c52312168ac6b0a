"""Dead reckoning: the filter's prediction with no updates, summed into a position.

The filter cannot tell the flow from the vehicle's own errors exactly, but it knows their sums, and
the sums are what moves the vehicle. So the whole state is run forward, with the position added.
The position's covariance then holds the errors that last. Only a speed sensor updates it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from flow_estimator.estimation.bank import Bank, Step
from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.state import BY_ANGLE, BY_SENSOR, FIXED, THROTTLE
from flow_estimator.estimation.turn_filter import TurnFilter
from flow_estimator.fitting.types import Floats
from flow_estimator.maneuvers.block_cutter import LONGEST
from flow_estimator.samples.arrays import Samples
from flow_estimator.samples.measurements import Sample, or_zero

_PAUSE = LONGEST + 10.0  # s: a vehicle that was last under way longer ago than this has stopped


@dataclass(frozen=True)
class DeadReckoning:
    """Where the vehicle is predicted to be. The covariances are of east and north."""

    sample: Sample  # with the predicted ground velocity and position
    position_covariance: Floats  # what has grown since the last good velocity
    velocity_covariance: Floats


@dataclass(frozen=True)
class Reckoning:
    """The prediction at the end of a block."""

    since: float  # when the velocity was lost
    time: float
    moved: complex  # m since then
    through: complex  # m/s through the flow: forward + i·left
    flow: complex
    climb: float
    covariance: Floats  # (4, 4): of `moved`, and of the ground velocity

    def at(self, time: float, origin: complex, later: Samples, latest: Sample) -> DeadReckoning:
        """Carried on to `time` along the headings of the `later` samples."""
        times = np.r_[self.time, later.time[(later.time > self.time) & (later.time < time)], time]
        noses = np.exp(1j * np.interp(times, later.time, later.yaw))
        elapsed, swept = time - self.time, np.diff(times) @ (noses[1:] + noses[:-1]) / 2
        place = origin + self.moved + self.through * swept + self.flow * elapsed
        velocity, yaw = self.through * noses[-1] + self.flow, float(np.angle(noses[-1]))
        sample = Sample(time, velocity.real, velocity.imag, yaw, place.real, place.imag, self.climb)
        sample = sample._replace(pos_up=latest.pos_up, pitch=latest.pitch, roll=latest.roll)
        rows = np.hstack([np.eye(2), elapsed * np.eye(2)])
        return DeadReckoning(sample, rows @ self.covariance @ rows.T, self.covariance[2:, 2:])


class DeadReckoner:
    """It works on its own copy of the filter, so it never changes the flow."""

    def __init__(self, turns: TurnFilter, since: float) -> None:
        posterior, bank, last = turns.posterior, turns.filter.bank, turns.model.memory.last
        assert posterior is not None and last is not None
        self.source, self.since, self._time = posterior, since, since
        self._model, self._last = turns.model.copy(), posterior
        self._flow = turns.flow
        self._through, self._has_sensor = last.through(self._flow), not turns.sensor_fault
        self._usual_speed = turns.recent_speed
        # One filter in place of the bank. Its last two states are the position, in m.
        mean, covariance = (
            np.pad(posterior.state.mean, (0, 2)),
            np.pad(posterior.state.covariance, (0, 2)),
        )
        if since - last.end > _PAUSE:  # it may stay stopped, or get under way again
            speed = self._model.state.speed.start
            mean[speed] /= 2
            covariance[speed, speed] += mean[speed] ** 2
        else:
            self._model.memory.last = replace(last, end=max(since, last.end))
        levels = bank.weights() @ bank.levels
        levels[THROTTLE] *= turns.model.priors.throttle_ahead**2
        self._bank = Bank(levels[None], bank.weighting, mean[None], covariance[None], np.zeros(1))

    def add(self, block: Block) -> Reckoning:
        """Go on to the end of the block, whose velocity is not used."""
        model, bank, flow = self._model, self._bank, self._flow
        speed, mean, covariance = model.point.speed, bank.means[0], bank.covariances[0]
        # The model is linearised about a guess: that the vehicle goes on as in the last block.
        guess = self._through + flow * block.nose.conjugate()
        before = model.memory.sensor.reading
        reading = max(block.reading, 1e-9) if self._has_sensor else math.nan  # zero is a stop
        step = model.step(
            replace(block, body=guess, white=(0.0, 0.0), scatter=(0.0, 0.0), reading=reading),
            self._last,
        )
        # A compass's deviation moves the vehicle only as far as the vehicle has speed.
        step.design[BY_ANGLE, model.state.deviation] *= abs(self._through) / self._usual_speed
        # With no velocity to check it against, any change of the reading is the throttle's.
        step.prediction.noise[FIXED, model.state.speed] += (
            or_zero(model.memory.sensor.reading - before) ** 2
        )
        bank.predict(step.prediction)
        if len(step.values) > BY_SENSOR:
            bank.update(_only_sensor(step))
        # The change of velocity for which the two measurements would be what the state predicts.
        inverse = speed * np.linalg.inv(step.gradients)
        self._through += complex(*inverse @ (step.design[:2] @ mean[:-2] - step.values[:2]))
        self._through = complex(max(self._through.real, 0.0), self._through.imag)

        to_world = np.array(
            [[block.nose.real, -block.nose.imag], [block.nose.imag, block.nose.real]]
        )
        to_world = to_world @ inverse
        rows = to_world @ step.design[:2]  # the ground velocity, by the state
        brief = (to_world * (bank.levels[0] @ step.measurement_noise[:, :2])) @ to_world.T
        elapsed, self._time = block.end - self._time, block.end
        velocity = self._through * block.nose + flow
        mean[-2:] += elapsed * velocity.real, elapsed * velocity.imag
        covariance[-2:] += elapsed * rows @ covariance[:-2]
        covariance[:, -2:] += elapsed * covariance[:, :-2] @ rows.T
        covariance[-2:, -2:] += elapsed**2 * brief
        self._last = replace(self._last, state=Gaussian(mean[:-2], covariance[:-2, :-2]))

        outputs = np.zeros((4, len(mean)))
        outputs[0, -2] = outputs[1, -1] = 1.0
        outputs[2:, :-2] = rows
        joint = outputs @ covariance @ outputs.T
        joint[2:, 2:] += brief
        joint *= model.priors.reckoning_widening**2
        moved = complex(*mean[-2:])
        return Reckoning(self.since, block.end, moved, self._through, flow, block.climb, joint)


def _only_sensor(step: Step) -> Step:
    """The speed sensor's measurement, for a state that has the position too."""
    return replace(
        step,
        design=np.hstack([step.design[BY_SENSOR:], np.zeros((1, 2))]),
        values=step.values[BY_SENSOR:],
        measurement_noise=step.measurement_noise[:, BY_SENSOR:],
        jumps=step.jumps[BY_SENSOR:],
    )
