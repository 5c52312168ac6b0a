"""The model of a multirotor, whose tilt shows the wind. It needs no turn.

With z the ground velocity, W the wind and e the nose, the drag is the thrust that does not
accelerate it:

    thrust - acceleration = k·(z - W) + q·|z - W|·(z - W) + trim·e

The state holds b = k·W + q·|W|·W, the lean in a hover, in place of W. The equation is then linear
in all but the small term in q, and a hover rightly says nothing of k. Units are SI.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np

from flow_estimator.estimation.bank import Bank, Prediction, Step, Weighting, draws
from flow_estimator.estimation.blocks import HEIGHT_DEAD_BAND, follow
from flow_estimator.estimation.drift import TERMS, USUAL_SHEAR, Belief, Drift, Place, scales
from flow_estimator.estimation.filter import Posterior
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.priors import PRIORS, WALK_TIME
from flow_estimator.fitting.types import Floats
from flow_estimator.samples.arrays import Samples
from flow_estimator.settings import Settings
from flow_estimator.settings.estimation import CalibrationSettings, TrackingSettings

GRAVITY = 9.81

# The state. MASS is the last step's relative change of mass, which changes b, k and q together.
LEAN, LINEAR, QUADRATIC, TRIM, GUST, MASS, SIDEWAYS, SIZE = (
    slice(0, 2),
    2,
    3,
    slice(4, 6),
    slice(6, 8),
    8,
    9,  # half of the drag coefficient along the nose, less that across it
    10,
)
_DRAG, _MOVING = slice(QUADRATIC + 1), MASS + 1
# The noise levels, with the bounds between which each is log-uniform over the filters.
FIXED, WHITE, AGILE, GUSTY, WALK, PAYLOAD = range(6)
_BOUNDS = np.array(
    [
        (1.0, 1.0),
        (0.03, 0.4),  # m/s², in one second's drag
        (0.1, 0.7),  # of the acceleration, in the same
        (0.15, 2.0),  # m/s of gusts
        (0.15, 1.5),  # m/s: the wind's random walk in 100 s
        (0.01, 0.15),  # of the mass: its random walk in 100 s
    ]
)
_FILTERS = 31
_WEIGHTING = Weighting(temper=0.2, memory=300.0, gate=6.0, tail=8.0)
_LEAST_LINEAR = 0.04  # 1/s
_GUST_SHARE = 0.4  # of a gust, which is published: it is the wind now, but it will soon have gone


@dataclass(frozen=True)
class TiltBlock:
    """Means over about a second."""

    time: float
    duration: float
    velocity: complex
    acceleration: complex
    thrust: complex  # horizontal, per unit mass
    nose: complex
    climb: float  # 0 if unknown
    height: float  # NaN if unknown
    tilt_noise: float  # m/s²: what white noise leaves in `thrust`

    @staticmethod
    def of(samples: Samples) -> TiltBlock:
        """From two samples or more, all with their tilt."""
        time = samples.time - samples.time[0]
        duration = float(time[-1])
        weights = np.gradient(time)
        weights[[0, -1]] /= 2
        weights /= duration
        # The slope of a line through the velocities weighs the middle of the block most.
        centred = time - weights @ time
        slope = weights * centred / (weights @ centred**2)
        like_slope = weights * (1.0 + (len(time) > 3) * (0.5 - 6 * (centred / duration) ** 2))
        nose = np.exp(1j * samples.yaw)
        tilt = nose * (np.tan(samples.pitch) - 1j * np.tan(samples.roll) / np.cos(samples.pitch))
        vel_up = samples.vel_up
        climb, lift = float(weights @ vel_up), float(slope @ vel_up)
        if math.isnan(climb):
            climb, lift = float(np.nan_to_num(slope @ samples.height)), 0.0
        bends = np.abs(np.diff(tilt, 2))
        return TiltBlock(
            time=float(samples.time[0] + weights @ time),
            duration=duration,
            velocity=complex(weights @ samples.velocity),
            acceleration=complex(slope @ samples.velocity),
            thrust=complex(like_slope @ tilt / like_slope.sum()) * max(GRAVITY + lift, 0.0),
            nose=complex(weights @ nose),
            climb=climb,
            height=float(samples.height[-1]),
            tilt_noise=GRAVITY * float(bends.mean()) / math.sqrt(6 * len(time))
            if len(bends)
            else 0.0,
        )

    @property
    def drag(self) -> complex:
        return self.thrust - self.acceleration


class MultirotorModel:
    watched = GUST.stop

    def __init__(self, settings: Settings, is_helicopter: bool) -> None:
        self._known, self._is_helicopter = settings.calibration, is_helicopter
        self._place, self.drift = Place(math.nan), wind_drift(settings.tracking)
        self._body = 0j  # the ground velocity in the body frame, behind its dead band
        self._jumps = np.zeros((2, _MOVING))
        self._jumps[[0, 1], [0, 1]] = 0.05

    def start(self) -> Bank:
        known = self._known
        mean, sigmas = np.zeros(SIZE), np.zeros((len(_BOUNDS), SIZE))
        mean[LINEAR], mean[QUADRATIC] = known.drag_linear, known.drag_quadratic
        mean[TRIM] = GRAVITY * np.radians([known.trim_pitch_deg, -known.trim_roll_deg])
        fixed = sigmas[FIXED]
        fixed[LEAN], fixed[SIDEWAYS] = 5.0, 0.02
        fixed[LINEAR], fixed[QUADRATIC] = known.drag_linear_sigma, known.drag_quadratic_sigma
        fixed[TRIM] = GRAVITY * np.radians([known.trim_pitch_sigma_deg, known.trim_roll_sigma_deg])
        if (
            self._is_helicopter
            and known.trim_roll_sigma_deg == CalibrationSettings.trim_roll_sigma_deg
        ):
            # It hangs up to 6° to one side against its tail rotor, and its mast may be tilted.
            fixed[TRIM] = GRAVITY * np.radians([2.5, 4.0])
        sigmas[GUSTY, GUST] = 1.0
        return Bank.start(_noise_levels(), _WEIGHTING, mean, sigmas**2)

    def step(self, block: TiltBlock, last: Posterior | None) -> Step:
        place = Place(block.time, follow(self._place.height, block.height, HEIGHT_DEAD_BAND))
        before, self._place = self._place if last else place, place
        elapsed = place.time - before.time
        wind = last.vector if last else 0j
        terms = last.state.mean if last else self.start().means[0]
        linear, quadratic = max(terms[LINEAR], _LEAST_LINEAR), max(terms[QUADRATIC], 0.0)
        air = block.velocity - wind
        airspeed = math.hypot(abs(air), block.climb)

        keep, walks = math.exp(-elapsed / 6.0), elapsed / WALK_TIME  # a gust lasts about 6 s
        transition = np.diag([1.0] * GUST.start + [keep, keep, 0.0])
        transition[_DRAG, MASS] = terms[_DRAG]
        process_noise = np.zeros((len(_BOUNDS), _MOVING))
        lean_per_wind = linear + 1.5 * quadratic * abs(wind)
        process_noise[:, LEAN] = (
            self.drift.step(before, place).flow_noise[:, None] * lean_per_wind**2
        )
        process_noise[GUSTY, GUST], process_noise[PAYLOAD, MASS] = 1 - keep**2, walks
        process_noise[FIXED, TRIM] = walks * 0.005**2

        # Gusts push the vehicle about by up to 1 m/s. Such moves share the gusts' noise, so they
        # must not be used to find k.
        if abs(block.velocity - self._body * block.nose) > 1.0:
            self._body = block.velocity * block.nose.conjugate()
        velocity = self._body * block.nose
        held_air = velocity - wind
        held_airspeed = math.hypot(abs(held_air), block.climb)
        drag = block.drag - linear * (block.velocity - velocity)
        drag -= quadratic * (airspeed * air - held_airspeed * held_air)

        columns = np.zeros(SIZE, complex)  # east + i·north: the design's two rows
        columns[LEAN], columns[TRIM] = (-1, -1j), (block.nose, 1j * block.nose)
        columns[LINEAR], columns[QUADRATIC] = velocity, held_airspeed * held_air + abs(wind) * wind
        columns[GUST] = -(linear + 1.5 * quadratic * airspeed) * np.array([1, 1j])
        columns[SIDEWAYS] = block.nose**2 * held_air.conjugate()
        noise = np.zeros((len(_BOUNDS), 2))
        noise[WHITE], noise[AGILE] = 1 / block.duration, abs(block.acceleration) ** 2
        noise[FIXED] = (0.05 * block.climb) ** 2  # a climb changes the rotors' inflow
        design = np.array([columns.real, columns.imag])
        values = np.array([drag.real, drag.imag])
        prediction = Prediction(transition, process_noise, np.eye(_MOVING))
        return Step(block.time, prediction, design, values, noise, self._jumps)

    def read(self, step: Step, state: Gaussian, levels: Floats) -> Posterior:
        """The wind is not linear in the state, so its mean and spread come from sigma points."""
        part = state.part([0, 1, LINEAR, QUADRATIC, GUST.start, GUST.start + 1])
        strengths, axes = np.linalg.eigh(part.covariance)
        root = axes * np.sqrt(np.maximum(strengths, 0.0)) @ axes.T
        points = part.mean[:, None] + root @ _sigma_points()
        east, north, linear, quadratic = points[:4]
        # Drag is positive, so its Gaussian is read as a log-normal, with no bias in 1/k.
        typical, sigma = max(part.mean[2], _LEAST_LINEAR), math.sqrt(part.covariance[2, 2]) + 1e-9
        width = math.sqrt(math.log1p((sigma / typical) ** 2))
        linear = typical * np.exp(width * (linear - part.mean[2]) / sigma + width**2 / 2)
        quadratic = np.maximum(quadratic, 0.0)
        per_lean = 2 / (linear + np.sqrt(linear**2 + 4 * quadratic * np.hypot(east, north)))
        winds = np.array([east, north]) * per_lean + _GUST_SHARE * points[4:]
        squares = (winds**2).sum(axis=0)
        weights = np.exp((squares.min() - squares) / (2 * 12.0**2))  # a prior of 12 m/s
        weights /= weights.sum()
        mean = winds @ weights
        spread = winds - mean[:, None]
        unmodelled = 0.15**2 + 0.06**2 * (mean @ mean)  # 0.15 m/s, and 6% of the wind
        unmodelled += ((1 - _GUST_SHARE) * levels[GUSTY]) ** 2
        flow = Gaussian(mean, (spread * weights) @ spread.T + unmodelled * np.eye(2))
        return Posterior(step.time, flow, state, levels)

    def belief(self, flow: Gaussian, bank: Bank) -> Belief:
        return Belief.of(flow, self._place, self.drift.mixed(bank.weights() @ bank.levels))


def wind_drift(settings: TrackingSettings) -> Drift:
    """Near the ground the wind's random walk outweighs any trend, so it has no hidden terms."""
    (in_time, in_height), (per_second, per_metre) = scales(settings), np.zeros((2, len(_BOUNDS)))
    per_second[FIXED] = settings.drift_per_km**2 / 100  # at 10 m/s
    per_second[WALK] = in_time / WALK_TIME
    per_metre[FIXED] = in_height * USUAL_SHEAR**2 * 50  # the walk matches that shear over 50 m
    return Drift(per_second, per_metre, np.zeros((len(_BOUNDS), TERMS)), 1.0, PRIORS)


def reported(state: Gaussian) -> dict[str, float]:
    """The drag and the trim, each with its standard deviation, by their names as settings."""
    sigmas, degrees = np.sqrt(np.abs(state.covariance.diagonal())), math.degrees(1 / GRAVITY)
    return {
        "drag_linear": max(float(state.mean[LINEAR]), _LEAST_LINEAR),
        "drag_linear_sigma": float(sigmas[LINEAR]),
        "drag_quadratic": max(float(state.mean[QUADRATIC]), 0.0),
        "drag_quadratic_sigma": float(sigmas[QUADRATIC]),
        "trim_pitch_deg": float(state.mean[TRIM.start]) * degrees,
        "trim_pitch_sigma_deg": float(sigmas[TRIM.start]) * degrees,
        "trim_roll_deg": -float(state.mean[TRIM.start + 1]) * degrees,
        "trim_roll_sigma_deg": float(sigmas[TRIM.start + 1]) * degrees,
    }


@functools.cache
def _noise_levels() -> Floats:
    low, high = _BOUNDS.T[:, :, None]
    return np.ascontiguousarray((low * (high / low) ** draws(_FILTERS, len(_BOUNDS))[0]).T) ** 2


@functools.cache
def _sigma_points() -> Floats:
    """Points whose mean is exactly zero, and whose covariance is exactly the identity."""
    half = draws(_FILTERS, 6)[1]
    points = np.hstack([half, -half])
    return np.linalg.solve(np.linalg.cholesky(np.cov(points, bias=True)), points)
