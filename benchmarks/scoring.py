"""Scores `~/flow` as a planner hears it, against a log's reference. docs/benchmarks.md has more.

moments = Moments.of(columns, sigma=0.4, window=60.0)    # once for each log
answers = moments.answers(times, flows, covariances)     # what was published
score(moments, answers)                                  # or only energy(moments, answers)
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.special import erf

from benchmarks import baselines
from benchmarks.columns import Columns, select, vector
from flow_estimator.fitting.types import Complexes, Floats, Mask
from flow_estimator.tracking.records import ELLIPSE_95

_MOMENTS = 300
_SPEED_PERCENTILE = 70  # of the ground speed; a high one, since a log includes waiting
_UNDER_WAY = 0.4  # of that speed
_SHORTEST_PERIOD, _LONGEST_PERIOD = 0.5, 100.0  # s between the messages that are asked for
_ANGLES = (np.arange(24) + 0.5) * math.pi / 24
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_SHARES = ("heard", "held", "misled")
_SMALLEST_SIZE = 0.01  # keeps one perfect log from taking a geometric mean to zero

AnyScore = TypeVar("AnyScore")  # a dataclass of shares and sizes


@dataclass(frozen=True)
class Answers:
    """The latest `~/flow` at each scored moment. Silence is a claim of calm, with no spread."""

    heard: Mask
    flows: Complexes
    covariances: Floats  # (moments, 2, 2)


@dataclass(frozen=True)
class Moments:
    """Up to 300 evenly spaced times at which the vehicle is under way and the flow is known."""

    time: Floats
    reference: Complexes
    sigma: float  # m/s on each axis: the reference's own error
    speed: float  # m/s: the vehicle's usual ground speed
    under_way: Mask  # for each row of the log
    period: float  # s; `~/flow` must be published at least this often
    max_age: float  # s; an older message counts as silence

    @staticmethod
    def of(
        columns: Columns,
        sigma: float = 0.0,
        window: float = 0.0,
        since: float = 0.0,
        hovers: bool = False,
    ) -> Moments:
        """The reference is a centred mean over `window` s. With no window it is a simulator's
        truth, and is scored at any speed. A vehicle that `hovers` is under way wherever the log
        has a reference. Raises ValueError if there is nothing to score from the time `since`.
        """
        time, flow = columns["time"], vector(columns, "ref_flow")
        ground_speed = np.abs(vector(columns, "vel"))
        known = np.isfinite(flow) & np.isfinite(ground_speed)
        speed = np.percentile(ground_speed[known], _SPEED_PERCENTILE) if known.any() else math.nan
        under_way = known if hovers else ground_speed > _UNDER_WAY * speed
        usable = known & under_way if window else known
        span = time[usable & (time >= since)]
        if not span.size:
            raise ValueError(f"the log has no reference under way after {since:g} s")
        rows = time.searchsorted(np.linspace(span[0], span[-1], _MOMENTS))
        scored = time[rows[usable[rows]]]
        reference = _centred_means(time[usable], flow[usable], scored, window)
        period = float(np.clip(np.ptp(scored) / _MOMENTS, _SHORTEST_PERIOD, _LONGEST_PERIOD))
        max_age = 2 * period + 3 * float(np.median(np.diff(time)))
        return Moments(scored, reference, sigma, float(speed), under_way, period, max_age)

    def answers(self, times: Floats, flows: Complexes, covariances: Floats) -> Answers:
        """From the messages on `~/flow`, in order of time. There may be none."""
        times = np.append(-np.inf, times)
        latest = times.searchsorted(self.time, "right") - 1
        heard = self.time - times[latest] < self.max_age
        latest[~heard] = 0
        covariances = np.concatenate([np.zeros((1, 2, 2)), np.reshape(covariances, (-1, 2, 2))])
        return Answers(heard, np.append(0j, flows)[latest], covariances[latest])


@dataclass(frozen=True)
class Score:
    heard: float  # the share of the moments that have an answer
    error: float  # the median distance from the reference
    radius: float  # the median longer semi-axis of the 95% ellipse; NaN with no answer
    held: float  # the share of the answers whose ellipse holds the reference; NaN with none
    misled: float  # the share of the answers that miss by over twice that ellipse; NaN with none
    energy: float
    calm: float  # the error of always saying zero
    kalman: float = math.nan  # the error of the baseline, where the log was given

    def __str__(self) -> str:
        return (
            f"heard {self.heard:4.0%}  error {self.error:5.2f} (Kalman {self.kalman:5.2f}, calm "
            f"{self.calm:5.2f})  radius {self.radius:5.2f}  held {self.held:4.0%}  "
            f"misled {self.misled:3.0%}  energy {self.energy:5.2f}"
        )


def score(moments: Moments, answers: Answers, columns: Columns | None = None) -> Score:
    """Sizes are in % of the vehicle's speed. With the log's `columns`, the baseline is run too."""
    percent = 100 / moments.speed
    misses, covariances = _misses(moments, answers)
    radius = held = misled = math.nan
    if answers.heard.any():
        weighted = np.linalg.solve(covariances, misses[..., None])[..., 0]
        in_ellipses = np.sqrt((misses * weighted).sum(axis=1) / ELLIPSE_95)[answers.heard]
        held, misled = np.mean(in_ellipses <= 1), np.mean(in_ellipses > 2)
        variances = np.linalg.eigvalsh(answers.covariances[answers.heard])[:, 1]
        radius = np.median(np.sqrt(ELLIPSE_95 * variances))
    return Score(
        heard=float(answers.heard.mean()),
        error=_median_error(moments, answers.flows) * percent,
        radius=float(radius) * percent,
        held=float(held),
        misled=float(misled),
        energy=energy(moments, answers),
        calm=_median_error(moments, 0j) * percent,
        kalman=_median_error(moments, kalman(moments, columns)) * percent if columns else math.nan,
    )


def energy(moments: Moments, answers: Answers) -> float:
    """The mean energy score E‖X − y‖ − E‖X − X′‖/2, in % of the vehicle's speed.

    A length in the plane is π/2 times the mean length of its projections. So the score is π/2
    times the mean, over directions, of the projected Gaussian's CRPS, which has a closed form.
    It needs no random draws, and is smooth in the answers.
    """
    misses, covariances = _misses(moments, answers)
    along = misses @ _DIRECTIONS
    sigma = np.sqrt(((covariances @ _DIRECTIONS) * _DIRECTIONS).sum(axis=1))
    z = along / (math.sqrt(2) * sigma)
    crps = along * erf(z) + sigma * (math.sqrt(2) * np.exp(-(z**2)) - 1) / math.sqrt(math.pi)
    return float(crps.mean()) * math.pi / 2 * 100 / moments.speed


def kalman(moments: Moments, columns: Columns) -> Complexes:
    """The baseline's flow at each moment. It is told the speed, and when the vehicle moves."""
    return baselines.kalman(select(columns, moments.under_way), moments.speed, moments.time)[:, 0]


def joined(scores: Sequence[AnyScore]) -> AnyScore:
    """Over logs: the mean of each share and the geometric mean of each size, where it is known."""

    def over_logs(name: str) -> float:
        values = [value for each in scores if not math.isnan(value := getattr(each, name))]
        if not values:
            return math.nan
        return float(np.mean(values)) if name in _SHARES else geometric_mean(values)

    return type(scores[0])(*map(over_logs, vars(scores[0])))


def geometric_mean(sizes: Sequence[float], weights: Sequence[float] | None = None) -> float:
    return math.exp(np.average(np.log(np.maximum(sizes, _SMALLEST_SIZE)), weights=weights))


def _median_error(moments: Moments, flows: Complexes | complex) -> float:
    return float(np.median(np.abs(flows - moments.reference)))


def _misses(moments: Moments, answers: Answers) -> tuple[Floats, Floats]:
    """Each answer less the reference, and the covariance that this difference should have."""
    miss = answers.flows - moments.reference
    reference_noise = (moments.sigma**2 + 1e-12) * np.eye(2)
    return np.column_stack([miss.real, miss.imag]), answers.covariances + reference_noise


def _centred_means(time: Floats, values: Complexes, at: Floats, window: float) -> Complexes:
    sums = np.append(0j, np.cumsum(values))
    first, last = time.searchsorted(at - window / 2), time.searchsorted(at + window / 2, "right")
    return (sums[last] - sums[first]) / (last - first)
