"""The sentence that opens the page: is there a flow, and how well is it known?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from flow_estimator.base import codes
from flow_estimator.base.error_bar import in_words
from flow_estimator.report import reversal, words
from flow_estimator.report.flow_series import FlowHistory
from flow_estimator.report.medium import Medium
from flow_estimator.report.time_axis import hours_minutes_seconds
from flow_estimator.tracking.records import ELLIPSE_95, Rejection

_WIDEST = 3.0  # times the median error bar. Less certain moments, as before a turn, are left out.
_MOSTLY = 0.8  # of the time
_STEADY = 0.15  # of the speed: a flow that changes by less, or by less than its error bar
_SAME_WAY_DEG = 30.0
# m/s. A higher limit on the speed is no evidence of still water or calm air.
_STILL = {Medium.WATER: 0.3, Medium.AIR: 2.5, Medium.UNKNOWN: 0.3}


@dataclass(frozen=True)
class Headline:
    """`kind` is measured, still, uncertain or none."""

    kind: str
    sentence: str


def main_reason(rejected: Sequence[Rejection]) -> Rejection | None:
    """The last rejection with the most common code."""
    counts = Counter(one.code for one in rejected)
    return max(reversed(rejected), key=lambda one: counts[one.code], default=None)


def no_estimate(rejected: Sequence[Rejection], medium: Medium) -> Headline:
    why = "the log holds no turn that could be fitted"
    if reason := main_reason(rejected):
        why = codes.without_cure(reason.code, reason.message)
    return Headline("none", f"No estimate of the {medium.value}: {why}.")


def summarise(
    series: FlowHistory, medium: Medium, label: Callable[[float], str] = hours_minutes_seconds
) -> Headline:
    """The verdict on a series that has at least one value. `label` puts a time into words."""
    series = series[series.error_bar <= _WIDEST * np.median(series.error_bar)]
    speeds, error_bar = np.abs(series.vector), float(np.median(series.error_bar))
    # An upper limit on the speed: that of a typical moment, or the strongest spell if that is more.
    limit = float(max(np.median(speeds + series.error_bar), np.percentile(speeds, 98)))
    measured = speeds > series.error_bar
    strong_spell = np.percentile(speeds - 2 * series.error_bar, 98) > 0
    if measured.mean() >= 0.5 or strong_spell:
        return Headline("measured", _measured(series, error_bar, medium, label))
    if limit <= _STILL[medium] and not _is_partly_known(series):
        return Headline("still", f"No measurable {medium.value}: under {words.upper_limit(limit)}.")
    return Headline(
        "uncertain",
        f"The {medium.value} is poorly known: its error bar, {in_words(error_bar)}, is larger "
        f"than the estimate, and it may be up to {words.upper_limit(limit)}.",
    )


def _is_partly_known(series: FlowHistory) -> bool:
    """Whether zero is far outside a long, thin ellipse, as when only a cross-current is seen."""
    vectors = np.column_stack([series.vector.real, series.vector.imag])
    squared = np.einsum("ni,nij,nj->n", vectors, np.linalg.pinv(series.covariance), vectors)
    return bool(np.median(squared) > 4 * ELLIPSE_95)


def _measured(
    series: FlowHistory, error_bar: float, medium: Medium, label: Callable[[float], str]
) -> str:
    vectors, speeds = series.vector, np.abs(series.vector)
    typical = complex(np.median(vectors.real), np.median(vectors.imag))
    near = np.abs(vectors - typical) <= np.maximum(series.error_bar, _STEADY * abs(typical))
    strong_spell = np.percentile(np.abs(vectors - typical) - 2 * series.error_bar, 98)
    is_steady = near.mean() >= _MOSTLY and strong_spell <= _STEADY * abs(typical)
    if is_steady and words.has_direction(typical, error_bar):
        return f"The {medium.value} was {words.flow(typical, error_bar, medium)}."
    if found := reversal.find(series):
        return _reversed(found, error_bar, medium, label)

    low, high = np.percentile(speeds, (2, 98)).tolist()
    aligned = np.abs(np.angle(vectors * typical.conjugate(), deg=True)) <= _SAME_WAY_DEG
    if aligned.mean() >= _MOSTLY and words.has_direction(typical, error_bar):
        way = f"mostly {words.direction(typical, medium)}"
    else:
        peak = np.argmax(speeds - series.error_bar)
        way = (
            f"with no steady direction. At its strongest, at {label(series.time[peak])}, it was "
            f"{words.direction(complex(vectors[peak]), medium)}"
        )
    return (
        f"The {medium.value} varied between {words.number(low, error_bar)} and "
        f"{words.number(high, error_bar)} m/s ({words.knots(low)} to {words.knots(high)} knots), "
        f"{in_words(error_bar)}, {way}."
    )


def _reversed(
    found: reversal.Reversal, error_bar: float, medium: Medium, label: Callable[[float], str]
) -> str:
    is_tide = found.is_slow and medium is Medium.WATER
    what = "The tide turned" if is_tide else f"The {medium.value} reversed"
    count = len(found.times)
    slack = 60 * round(found.times[0] / 60) if found.is_slow else found.times[0]
    when = f"at about {label(slack)}" if count == 1 else f"{count} times"
    first, second = (
        f"{words.speed(abs(vector), error_bar)} {words.direction(vector, medium)}"
        for vector in (found.first, found.second)
    )
    return (
        f"{what} {when}: {'the current' if is_tide else 'it'} was up to {first}, and then up to "
        f"{second}, {in_words(error_bar)}."
    )
