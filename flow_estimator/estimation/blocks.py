"""Averages a stretch into a few dozen blocks: short ones in turns, long ones on legs.

Errors are correlated for seconds, so this loses little, and makes the cost and the error bar
nearly the same at any sample rate.
"""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from flow_estimator.fitting.method import median
from flow_estimator.fitting.types import Complexes, Floats, Mask
from flow_estimator.samples.arrays import Samples

_MOST_BLOCKS = 40
_CELLS, _MOST_CELLS = 40, 400  # in a half turn, and in a stretch
# A block ends after this much turn, or change of speed, or time.
_BLOCK_TURN, _BLOCK_SPEED_CHANGE, _BLOCK_TIME = math.radians(15), 0.2, 30.0
_RATE_STEP = math.radians(15)
_BEND = 2.73  # the median square of white noise's second difference, over its variance
_SPIKE, _JITTER = 4.0, 1.0  # standard deviations


@dataclass(frozen=True)
class Headings:
    """The unwrapped yaw, finely enough to give the yaw rate."""

    time: Floats
    yaw: Floats
    velocity: Complexes

    def between(self, start: float, end: float) -> Headings:
        kept = (self.time >= start) & (self.time < end)
        return Headings(self.time[kept], self.yaw[kept], self.velocity[kept])

    def after(self, earlier: Headings) -> Headings:
        if not len(earlier.time):
            return self
        laps = round((self.yaw[0] - earlier.yaw[-1]) / math.tau)
        yaw = np.append(earlier.yaw + math.tau * laps, self.yaw)
        return Headings(
            np.append(earlier.time, self.time), yaw, np.append(earlier.velocity, self.velocity)
        )


@dataclass(frozen=True)
class Blocks:
    """Means over each block. The last four are NaN where they are not known."""

    time: Floats
    start: Floats
    end: Floats
    body: Complexes  # z·e*: surge + i·sway over the ground
    nose: Complexes  # e
    white: Complexes  # variance of the white noise in surge, + i·that in sway
    vel_up: Floats
    pitch: Floats
    height: Floats
    reading: Floats  # of the speed sensor

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, index: Mask | slice) -> Blocks:
        return Blocks(*(getattr(self, field.name)[index] for field in dataclasses.fields(self)))

    def through(self, flow: complex | Complexes) -> Complexes:
        """The velocity through this flow: forward + i·left."""
        return self.body - flow * self.nose.conj()


def steady(samples: Samples, flow: complex) -> Mask:
    """Mark the samples that do not jump away from their neighbours, in velocity or heading."""
    relative = (samples.velocity - flow) * np.exp(-1j * samples.yaw)
    kept, least = np.ones(len(relative), dtype=bool), 0.005 * median(np.abs(relative))
    for _ in range(2):  # the second pass finds those that came in clusters
        parts = np.array([relative.real[kept], relative.imag[kept]])
        if parts.shape[1] < 12:
            break
        jitter = [[max(median(np.abs(np.diff(part))), least)] for part in parts]
        calm = (np.abs(parts - _running_median(parts)) <= _SPIKE * np.array(jitter)).all(axis=0)
        kept[kept] = calm
        if calm.all():
            break
    return kept


def _running_median(rows: Floats) -> Floats:
    """Of five."""
    padded, size = np.hstack([rows[:, 2:0:-1], rows, rows[:, -2:-4:-1]]), rows.shape[1]
    a, b, c, d, e = (padded[:, shift : shift + size] for shift in range(5))
    low = np.maximum(np.minimum(a, b), np.minimum(c, d))
    high = np.minimum(np.maximum(a, b), np.maximum(c, d))
    return np.clip(e, np.minimum(low, high), np.maximum(low, high))


def turning(samples: Samples) -> tuple[float, float]:
    """How far the vehicle turned, left and right added, and its usual rate. Radians, seconds."""
    every = len(samples) // _MOST_CELLS + 1
    times, yaws = samples.time[::every].tolist(), np.unwrap(samples.yaw[::every]).tolist()
    rates, since, origin = [], times[0], yaws[0]
    for time, yaw in zip(times, yaws, strict=True):
        if (angle := abs(yaw - origin)) >= _RATE_STEP:
            rates.append((angle / (time - since), angle))
            since, origin = time, yaw
    if not rates:
        return 0.0, 0.0
    return sum(angle for _, angle in rates), sorted(rates)[2 * len(rates) // 3][0]


def average(samples: Samples, flow: complex, half_turn: float) -> tuple[Blocks, Headings]:
    """`flow` is a first guess, and `half_turn` the seconds that the vehicle takes for one."""
    time, yaw = samples.time, np.unwrap(samples.yaw)
    nose = np.exp(1j * yaw)
    body = samples.velocity * nose.conj()
    relative = body - flow * nose.conj()

    width = max(half_turn / _CELLS, (time[-1] - time[0]) / _MOST_CELLS)
    cells = _firsts((time - time[0]) // width)
    headings = Headings(
        _means(time, cells), _without_jitter(_means(yaw, cells)), _means(samples.velocity, cells)
    )
    speed = np.abs(_means(relative, cells))
    steps = np.diff(headings.time)
    progress = np.abs(np.diff(headings.yaw)) / _BLOCK_TURN
    progress += np.abs(np.diff(speed)) / (_BLOCK_SPEED_CHANGE * speed.max() + 1e-9)
    progress += steps / min(half_turn, _BLOCK_TIME)
    progress = np.concatenate([[0.0], np.minimum(progress, 1.0).cumsum()])
    count = min(math.ceil(progress[-1] + 1e-9), _MOST_BLOCKS)
    firsts = cells[_firsts(progress * (count / (progress[-1] + 1e-6)) // 1)]

    lasts = np.append(firsts[1:], len(time)) - 1
    jitter = np.diff(relative, 2) if len(time) > 2 else np.zeros(1, complex)
    white = complex(median(jitter.real**2), median(jitter.imag**2)) / _BEND
    margin = (median(np.diff(time)) if len(time) > 1 else 1.0) / 2
    middle, height = _means(time, firsts), _known_means(samples.height, firsts)
    vel_up = _known_means(samples.vel_up, firsts)
    if np.isnan(vel_up).all() and np.isfinite(height).all() and len(cells) > 1:
        vel_up = _climb_rates(headings.time, _known_means(samples.height, cells), middle)
    return Blocks(
        time=middle,
        start=time[firsts] - margin,
        end=time[lasts] + margin,
        body=_means(body, firsts),
        nose=_means(nose, firsts),
        white=white / (lasts - firsts + 1),
        vel_up=vel_up,
        pitch=_known_means(samples.pitch, firsts),
        height=height,
        reading=_known_means(samples.relative_speed, firsts),
    ), headings


def _without_jitter(yaw: Floats) -> Floats:
    """Noise would pass for small turns that cost no speed, and so teach that none does."""
    if len(yaw) < 10:
        return yaw
    # The bends of white noise alternate in sign, and those of real yawing do not.
    bends = np.diff(yaw, 2)
    white = (median(np.diff(bends) ** 2) - median((bends[1:] + bends[:-1]) ** 2)) / 7.28
    play = _JITTER * math.sqrt(max(white, 0.0))
    return (followed(yaw, yaw[0], play) + followed(yaw[::-1], yaw[-1], play)[::-1]) / 2


def followed(values: Floats, start: float, play: float) -> Floats:
    """Backlash: what moves only as far as it must to stay within `play`. NaN until known."""
    result = []
    for value in values.tolist():
        if not abs(value - start) <= play and math.isfinite(value):
            start = value - math.copysign(play, value - start) if math.isfinite(start) else value
        result.append(start)
    return np.array(result)


def _climb_rates(time: Floats, height: Floats, at: Floats) -> Floats:
    """Local slopes of the height. Those that its noise could have made are zero."""
    known = np.isfinite(height)
    time, height = time[known], height[known]
    apart = time - at[:, None]
    spacing = np.gradient(at) / 2 if len(at) > 1 else np.array([np.ptp(time)])
    reach = np.maximum(spacing, np.diff(time).mean())
    weights = np.exp(-0.5 * (apart / reach[:, None]) ** 2) + 1e-12
    apart -= ((weights * apart).sum(axis=1) / weights.sum(axis=1))[:, None]
    kernel = weights * apart / (weights * apart**2).sum(axis=1)[:, None]
    slopes = kernel @ (height - height[0])
    # Over several steps, since a barometer's error and a swell are smooth from one to the next.
    step = max(min(len(height) // 8, 4), 1)
    bends = height[2 * step :] - 2 * height[step:-step] + height[: -2 * step]
    noise = step * median(bends**2) / _BEND if len(bends) else 0.0
    return np.where(slopes**2 > 9 * noise * (kernel**2).sum(axis=1), slopes, 0.0)


def _firsts(labels: Floats) -> Any:
    """Where each run of equal labels starts."""
    return np.flatnonzero(np.concatenate([[True], labels[1:] != labels[:-1]]))


def _means(values: Any, firsts: Any) -> Any:
    return np.add.reduceat(values, firsts) / (np.append(firsts[1:], len(values)) - firsts)


def _known_means(values: Floats, firsts: Any) -> Floats:
    """NaN where most are not known."""
    known = np.isfinite(values)
    if not known.any():
        return np.full(len(firsts), np.nan)
    share = _means(known.astype(float), firsts)
    return _means(np.where(known, values, 0.0), firsts) / np.where(share > 0.8, share, np.nan)
