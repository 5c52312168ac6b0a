"""Recognises values that a driver sends while it has no measurement, or in another unit."""

from __future__ import annotations

from math import hypot, isnan, nan, radians, tau

from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import MAX_SPEED, or_zero
from flow_estimator.sensors.frames import Vector
from flow_estimator.sensors.types.declaration import Fields
from flow_estimator.settings.inputs import HeadingSettings

_NO_BOTTOM_LOCK = -32.768  # m/s: the least int16, in mm/s
_SUDDEN_STOP = 0.2  # m/s; no vehicle goes from this to exactly zero in one sample
_FULL_TURN = tau + 0.01

_MAX_VARIANCE = 4.0  # (m/s)²; a larger one, a negative one or NaN marks a velocity as invalid
_LEAST_TRUST, _MOST_TRUST = 1.0, 60.0  # s for which such marks outweigh a plausible velocity
# A plausible velocity differs from the last by less than this many m/s plus this share of itself.
_STEP, _STEP_SHARE = 0.1, 0.3

# A velocity is dropped whose sigma is both this many times the usual and this much of the speed.
_SIGMA_GROWTH = 3.0
_SIGMA_SHARE = 0.05
# Variances are clipped to this range, in (m/s)². A filter that has just started claims too little.
_LEAST_VARIANCE, _GREATEST_VARIANCE = 1e-4, 1e3
# Time constants, in seconds, with which the usual variance follows the topic's down and up.
_SETTLING, _WORSENING = 5.0, 60.0


def is_velocity(linear: Vector) -> bool:
    """False for NaN in x or y, for a speed that no vehicle has, and for a DVL's mark of no lock."""
    x, y, z = linear
    marked = abs(x - _NO_BOTTOM_LOCK) < 5e-3 and abs(y - _NO_BOTTOM_LOCK) < 5e-3
    return hypot(x, y, or_zero(z)) < MAX_SPEED and not marked


class LockCheck:
    """Tells whether a sensor that goes on publishing has its bottom lock, or its fix.

    Some drivers mark an invalid velocity with a negative or huge variance. Others send that with
    good data: mavros always sends -1, and gpsd may send 124. So a topic earns trust in its marks
    by sending ordinary variances, and loses it while the marked velocities look like good ones.
    A validity flag is believed on any topic that has ever set it.
    """

    def __init__(self, is_dvl: bool) -> None:
        self._is_dvl = is_dvl
        self._has_set_flag = False
        self._trust = 0.0  # s
        self._time, self._velocity = nan, 0j  # of the last message
        self._speed = 0.0  # of the last message that passed

    def passes(self, fields: Fields, time: float) -> bool:
        is_marked = not 0 <= fields.variance <= _MAX_VARIANCE
        self._update_trust(fields, time, is_marked)
        self._has_set_flag |= fields.flagged_valid
        if (self._has_set_flag and not fields.flagged_valid) or (is_marked and self._trust > 0):
            return False
        speed = hypot(*fields.linear)
        is_suspect = is_marked or not fields.flagged_valid or self._speed > _SUDDEN_STOP
        if self._is_dvl and speed == 0 and is_suspect:
            return False
        self._speed = speed
        return True

    def _update_trust(self, fields: Fields, time: float, is_marked: bool) -> None:
        velocity = complex(*fields.linear[:2])
        seconds, step = min(or_zero(abs(time - self._time)), 2.0), abs(velocity - self._velocity)
        self._time, self._velocity = time, velocity
        if not is_marked:
            if fields.variance or self._is_dvl:  # a receiver's zero means that it is not known
                self._trust = min(max(self._trust + seconds, _LEAST_TRUST), _MOST_TRUST)
        elif step and self._trust > 0:
            is_plausible = step < _STEP + _STEP_SHARE * abs(velocity)
            self._trust = min(self._trust + (-seconds if is_plausible else seconds), _MOST_TRUST)


class VarianceGate:
    """Passes a velocity unless its own variance has grown far above the usual for its topic.

    Drivers' variances are too arbitrary for a fixed limit. A filter's variance rises between two
    updates, so the usual variance is that of the peaks. While the variance only rises, the filter
    is coasting and nothing is learned. A variance that stays high, as after the loss of RTK,
    becomes the usual one within about two minutes, and sooner on a topic that has just started.
    """

    def __init__(self) -> None:
        self._usual = self._last = self._time = self._updated = nan
        self._learned_for = 0.0  # s

    def passes(self, time: float, variance: float, linear: Vector) -> bool:
        if not variance > 0:  # not known
            return True
        if variance <= self._last and time != self._time:
            self._learn(time, min(max(self._last, _LEAST_VARIANCE), _GREATEST_VARIANCE))
        self._last, self._time = variance, time
        if not min(variance, _GREATEST_VARIANCE) > _SIGMA_GROWTH**2 * self._usual:
            return True
        return variance < (_SIGMA_SHARE * hypot(*linear[:2])) ** 2

    def _learn(self, time: float, peak: float) -> None:
        if isnan(self._usual):
            self._usual = peak
        else:
            seconds = min(abs(time - self._updated), 1.0)
            self._learned_for += seconds
            memory = _WORSENING if peak > self._usual else _SETTLING
            self._usual *= (peak / self._usual) ** (seconds / min(memory, 1 + self._learned_for))
        self._updated = time


class AngleUnit:
    """Converts a bare heading to radians, and says so if its values belie the unit."""

    def __init__(self, settings: HeadingSettings, notices: Notices) -> None:
        by_default = settings.unit == "auto" and settings.convention in ("auto", "compass")
        self._in_degrees = settings.unit == "deg" or by_default
        self._notices = notices
        self._last = nan
        self._beyond_radians = False

    def in_radians(self, angle: float) -> float:
        """NaN where the value is no heading."""
        if not abs(angle) < 1e6:
            return nan
        step, self._last = abs(angle - self._last), angle
        if abs(angle) > _FULL_TURN and self._in_degrees and not self._beyond_radians:
            self._beyond_radians = True
            self._notices.clear("heading_unit")
        if self._in_degrees:
            if not self._beyond_radians and abs(step - tau) < 0.5:
                self._warn("wraps at 2π", "degrees", "rad")
            return radians(angle)
        if abs(step - 360) < 30:
            self._warn("wraps at 360", "radians", "deg")
        return angle

    def _warn(self, sign: str, taken_as: str, unit: str) -> None:
        self._notices.warn(
            "heading_unit",
            f"The heading {sign} but is read as {taken_as}. Set heading.unit to {unit}.",
        )
