"""Averages samples into blocks: short ones in turns, and long ones on legs.

Errors are correlated for seconds, so this loses little, and makes the cost and the error bar
nearly the same at any sample rate.
"""

from __future__ import annotations

import math
import statistics
from collections import deque
from dataclasses import dataclass

import numpy as np

from flow_estimator.estimation.compass import CompassWatch
from flow_estimator.fitting.method import median
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.samples.arrays import Samples
from flow_estimator.settings import Settings

HEIGHT_DEAD_BAND = 2.0  # m: waves and a receiver's noise move the height by this much
_SECOND_DIFFERENCE = 2.73  # its median square for white noise, over that noise's variance
_NOISE_SAMPLES = 60  # the white noise is measured on at least so many
_SPIKE = 4.5  # times the median distance from the block's median


@dataclass(frozen=True)
class Block:
    """Means over a few seconds. With z the ground velocity and e the nose, as complex numbers."""

    start: float
    end: float
    time: float
    velocity: complex  # z
    body: complex  # z·e*: surge + i·sway over the ground
    nose: complex  # e
    white: tuple[float, float]  # the variance that white noise leaves in the surge and the sway
    yaw_rate: float  # rad/s
    yaw_rates: tuple[float, ...]  # rad/s in each equal part of the block
    climb: float  # m/s; 0 if unknown
    height: float  # m, behind its dead band; NaN if unknown
    reading: float  # of the speed sensor; NaN if there is none
    reading_changes: int  # how often that changed, which shows a sensor that is stuck
    scatter: tuple[float, float] = (0.0, 0.0)  # the variance of waves and gusts in those two
    is_by_pitch: bool = False  # whether `climb` is the ground speed times the pitch's slope
    is_at_rest: bool = False  # whether it was slower than maneuver.min_speed over the ground
    body_frame_odds: int = 0  # the log odds, so far, that the compass has turned the velocity

    def through(self, flow: complex) -> complex:
        """The velocity through this flow: forward + i·left."""
        return self.body - flow * self.nose.conjugate()


class Averager:
    """Makes blocks in order. It remembers what one block alone is too short to show."""

    def __init__(self) -> None:
        self._recent = np.zeros(0, complex)  # of z·e*
        self._height = self._reading = math.nan
        self._compass, self._scatter = CompassWatch(), deque[tuple[float, float]](maxlen=9)

    def block(self, samples: Samples, edges: Floats, yaws: Floats, settings: Settings) -> Block:
        """`yaws` is the filtered, unwrapped yaw at the evenly spaced times `edges`."""
        nose = np.exp(1j * samples.yaw)
        body, time = samples.velocity * nose.conj(), samples.time
        self._recent = np.concatenate([self._recent[-_NOISE_SAMPLES:], body[-_NOISE_SAMPLES:]])
        bends = self._recent[2:] - 2 * self._recent[1:-1] + self._recent[:-2]
        white = (median(bends.real**2), median(bends.imag**2)) if len(bends) else (0.0, 0.0)
        if settings.ransac.enabled and len(body) > 3:
            centre = complex(median(body.real), median(body.imag))
            distance = np.abs(body - centre)
            kept = distance <= _SPIKE * max(median(distance), 0.003 * abs(centre))
            body, nose, time = body[kept], nose[kept], time[kept]
        count, duration = len(body), max(float(edges[-1] - edges[0]), 1e-3)
        mean_body = complex(body.sum()) / count
        is_at_rest = abs(mean_body) < settings.maneuver.min_speed
        if settings.method == "xypsi" and not is_at_rest:
            self._compass.add(samples)
        self._height = follow(self._height, _mean(samples.height), HEIGHT_DEAD_BAND)
        reading, changes = _mean(samples.relative_speed), 0
        if reading == reading:
            readings = samples.relative_speed[np.isfinite(samples.relative_speed)]
            changes = int(np.count_nonzero(np.diff(readings, prepend=self._reading)))
            self._reading = readings[-1]
        return Block(
            start=float(edges[0]),
            end=float(edges[-1]),
            time=float(time[0] + (time - time[0]).sum() / count),
            velocity=complex(body @ nose) / count,
            body=mean_body,
            nose=complex(nose.sum()) / count,
            white=(white[0] / _SECOND_DIFFERENCE / count, white[1] / _SECOND_DIFFERENCE / count),
            yaw_rate=float(yaws[-1] - yaws[0]) / duration,
            yaw_rates=tuple(((yaws[1:] - yaws[:-1]) * ((len(yaws) - 1) / duration)).tolist()),
            climb=_climb(samples, abs(mean_body)),
            height=self._height,
            reading=reading,
            reading_changes=changes,
            scatter=self._recent_scatter(time, body - mean_body, white),
            is_by_pitch=math.isnan(samples.height.sum()) and math.isnan(_mean(samples.vel_up)),
            is_at_rest=is_at_rest,
            body_frame_odds=self._compass.turns_velocity,
        )

    def _recent_scatter(
        self, time: Floats, misses: Complexes, white: tuple[float, float]
    ) -> tuple[float, float]:
        """The variance about a block's trend, less the white noise: the median of recent blocks."""
        if len(time) > 4 and time[-1] - time[0] > 4.0:  # a shorter block holds no whole wave
            centred, margin = time - time.mean(), 1.5 / _SECOND_DIFFERENCE  # both are estimates
            rest = misses - centred * (centred @ misses / (centred @ centred))
            surge, sway = (float(part @ part) / (len(time) - 2) for part in (rest.real, rest.imag))
            self._scatter.append((surge - margin * white[0], sway - margin * white[1]))
        if not self._scatter:
            return 0.0, 0.0
        surge, sway = (
            max(statistics.median(each), 0.0) for each in zip(*self._scatter, strict=True)
        )
        return surge, sway


def follow(held: float, value: float, dead_band: float) -> float:
    """Move `held` only as far as it must to stay within `dead_band` of `value`. NaN is unknown."""
    if math.isnan(held):
        return value
    return held if math.isnan(value) else min(max(held, value - dead_band), value + dead_band)


def _mean(values: Floats) -> float:
    """NaN unless most are known."""
    if math.isfinite(total := float(values.sum())):
        return total / len(values)
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) > 0.6 * len(values) else math.nan


def _climb(samples: Samples, speed: float) -> float:
    """From the vertical speed, or else the height, or else the pitch."""
    if math.isfinite(climb := _mean(samples.vel_up)):
        return climb
    height, time = samples.height, samples.time
    if not math.isfinite(height.sum()):
        pitch = _mean(samples.pitch)
        return -speed * math.tan(pitch) if abs(pitch) < 1.0 else 0.0
    if len(time) < 3:
        return 0.0
    # A slope counts only as far as it is steady through the block, which noise and swell are not.
    edges = np.linspace(0, len(time) - 1, min(len(time), 4)).round().astype(int)
    slopes = np.diff(height[edges]) / np.diff(time[edges])
    mean = float(slopes.mean())
    return mean * max(1 - float(slopes.var()) / mean**2, 0.0) if abs(mean) > 1e-6 else 0.0
