"""Which measurement to believe: a mixture of priors, applied when the filter is read.

The speed cannot tell the flow from a speed that depends on the heading. The crab angle cannot tell
the flow from compass deviation, nor can a speed sensor tell it from its own error. So the filters
start with a diffuse prior on these vectors, and each hypothesis is one Gaussian prior on them.

For a steady flow, a prior applied afterwards gives what a filter that had started with it would
find. For a drifting flow it is an approximation: the prior is taken to describe the flow at the
last turn, and is widened by the drift since then.
"""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.priors import Priors
from flow_estimator.fitting.types import Floats
from flow_estimator.settings import Settings
from flow_estimator.settings.estimation import CalibrationSettings

GROUND_SPEED_HOLD, COURSE_AS_HEADING, BAD_COMPASS, UNEVEN_SPEED, WRONG_SENSOR = FAULTS = (
    "ground_speed_hold",
    "course_as_heading",
    "compass_deviation",
    "channels_disagree",
    "relative_speed_disagrees",
)
_QUARTER_TURN = np.array([[0.0, -1.0], [1.0, 0.0]])


@dataclass(frozen=True)
class _Error:
    """One prior on what follows the heading in one measurement. Its parts add in quadrature."""

    odds: float
    size: float | tuple[float, float] = 0.0
    per_unsteadiness: float = 0.0
    leak: float = 0.0  # if not zero, the error cancels the flow, except for this share of it
    fault: str = ""
    mean: tuple[float, float] = (0.0, 0.0)


class Hypotheses:
    """For a state that starts with the flow, the speed's error, the deviation, and the sensor's."""

    def __init__(
        self, priors: Priors, is_fast: bool, settings: Settings, body_frame_odds: int, sensor: bool
    ) -> None:
        if is_fast and settings.vehicle.type != "marine":
            priors = replace(
                priors,
                hold_chance=priors.wing_hold * priors.hold_chance,
                helm_chance=priors.wing_hold * priors.helm_chance,
                sail_chance=priors.wing_hold * priors.sail_chance,
                bad_compass_chance=priors.wing_compass * priors.bad_compass_chance,
            )
        sizes = [
            _Error(priors.calm_chance, priors.calm_flow),
            _Error(1.0, priors.flow),
            _Error(priors.strong_chance, priors.strong_flow),
        ]
        groups = [
            sizes,
            _speed_errors(priors, settings),
            _deviations(priors, settings, body_frame_odds),
        ]
        if sensor:
            wrong = _Error(priors.wrong_sensor_chance, priors.wrong_sensor, fault=WRONG_SENSOR)
            groups.append([_Error(1.0, priors.sensor_by_heading), wrong])
        # With both the speed and the crab angle blind, nothing could be said against any flow.
        rows = [
            row
            for row in itertools.product(*groups)
            if not (row[1].fault and row[2].fault) or settings.vehicle.holds_ground_speed
        ]
        self.size, self._temper = 2 * len(groups), priors.hypothesis_temper

        def table(name: str) -> Floats:
            """A row for each hypothesis, with each group's value for east and for north."""
            values = (getattr(error, name) for row in rows for error in row)
            pairs = [value if isinstance(value, tuple) else (value, value) for value in values]
            return np.reshape(pairs, (len(rows), -1))

        roots = table("size")[:, :, None] * np.eye(self.size)
        for root, (_, speed, deviation, *_) in zip(roots, rows, strict=True):
            root[2:4, :2] = -bool(speed.leak) * root[:2, :2]
            root[4:6, :2] = bool(deviation.leak) * _QUARTER_TURN @ root[:2, :2]
        self._covariances = roots @ roots.transpose(0, 2, 1)
        flows = roots[:, :, :2] / roots[:, :1, :1]  # how each vector follows the flow
        self._per_drift = flows @ flows.transpose(0, 2, 1)
        self._means = table("mean")
        self._per_unsteadiness, self._per_flow = table("per_unsteadiness") ** 2, table("leak") ** 2
        self._log_odds = np.log(table("odds")).sum(axis=1) / 2
        self._faults = np.array([[any(e.fault == f for e in row) for row in rows] for f in FAULTS])

    def applied(
        self, diffuse: Gaussian, unsteadiness: float, crab: float, drifted: float
    ) -> tuple[Gaussian, dict[str, float]]:
        """The posterior of a state that had no prior on the vectors, and each fault's chance.

        A speed that is seen to vary by `unsteadiness` may as well do so with the heading.
        `crab` is the mean angle between the heading and the course, and `drifted` the variance
        of the flow's change since the last turn.
        """
        size = self.size
        cross, mean = diffuse.covariance[:, :size], diffuse.mean[:size]
        # Use the larger of the two channels' flow magnitudes, since one channel may be blind.
        by_speed, by_angle = mean[:2] + mean[2:4], mean[:2] + _QUARTER_TURN @ mean[4:6]
        flow = min(max(by_speed @ by_speed, by_angle @ by_angle), 1.0)
        totals = self._covariances + drifted * self._per_drift + cross[:size]
        totals.reshape(len(totals), -1)[:, :: size + 1] += (
            unsteadiness**2 * self._per_unsteadiness + flow * self._per_flow
        )
        inverses, misses = np.linalg.inv(totals), self._means - mean
        pulls = (inverses @ misses[..., None])[..., 0]
        misfits = (pulls * misses).sum(axis=1) + np.linalg.slogdet(totals)[1]
        scores = self._log_odds - self._temper * misfits / 2
        # A heading over 3° from the course is unlikely to be a copy of it, and one within 0.4° is.
        closeness = 3 * math.log(3.0 / max(math.degrees(crab), 0.4))
        scores += closeness * self._faults[FAULTS.index(COURSE_AS_HEADING)]
        chances = np.exp(scores - scores.max())
        chances /= chances.sum()
        pull = chances @ pulls
        spread = pulls - pull
        gain = (chances @ inverses.reshape(len(totals), -1)).reshape(size, size)
        # Inflate the spread, so that the 95% ellipse covers any hypothesis above about 5%.
        gain -= (spread.T * (chances * (2 - chances))) @ spread
        state = Gaussian(diffuse.mean + cross @ pull, diffuse.covariance - cross @ gain @ cross.T)
        return state, dict(zip(FAULTS, (self._faults @ chances).tolist(), strict=True))


hypotheses_for = functools.lru_cache(maxsize=8)(Hypotheses)


def _speed_errors(priors: Priors, settings: Settings) -> list[_Error]:
    usual = _Error(1.0, 0.001, priors.speed_by_heading)  # even the steadiest has a little
    held = [
        replace(usual, odds=priors.hold_chance, leak=priors.tight_hold, fault=GROUND_SPEED_HOLD),
        replace(usual, odds=priors.helm_chance, leak=priors.loose_hold, fault=GROUND_SPEED_HOLD),
    ]
    if settings.vehicle.holds_ground_speed:
        return held
    return [
        usual,
        replace(usual, odds=priors.helmsman_chance, per_unsteadiness=5 * priors.speed_by_heading),
        replace(usual, odds=priors.sail_chance, per_unsteadiness=priors.sail, fault=UNEVEN_SPEED),
        *held,
    ]


def _deviations(priors: Priors, settings: Settings, body_frame_odds: int) -> list[_Error]:
    if settings.method != "xypsi":  # the crab angle is not measured
        return [_Error(1.0, priors.gyro)]
    # Deviation cancels where the compass has turned the velocity too.
    shows = 1 - max(math.tanh((body_frame_odds - 2) / 2), 0.0)
    errors = [
        _Error(priors.gyro_chance + 1 - shows, priors.gyro),
        _Error(shows, priors.deviation),
        _Error(shows * priors.poor_compass_chance, priors.poor_compass, fault=BAD_COMPASS),
        _Error(shows * priors.bad_compass_chance, priors.bad_compass, fault=BAD_COMPASS),
        _Error(
            shows * priors.course_chance,
            priors.gyro,
            leak=priors.course_leak,
            fault=COURSE_AS_HEADING,
        ),
    ]
    known, default = _known_deviation(settings.calibration), _known_deviation(CalibrationSettings())
    if known != default:
        east, north, *sigmas = map(math.radians, known)
        size = sigmas[0] + 1e-4, sigmas[1] + 1e-4
        errors.append(_Error(priors.calibrated_chance, size, mean=(east, north)))
    return errors


def _known_deviation(known: CalibrationSettings) -> tuple[float, ...]:
    """In degrees. A compass heading is 90° - yaw, so its sine goes with the nose's east."""
    means = known.deviation_sin_deg, known.deviation_cos_deg
    return *means, known.deviation_sin_sigma_deg, known.deviation_cos_sigma_deg
