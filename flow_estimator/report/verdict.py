"""The sentence that opens the page: is there a flow, and how well is it known?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flow_estimator.base.error_bar import in_words
from flow_estimator.report import words
from flow_estimator.report.flow_series import FlowHistory
from flow_estimator.report.medium import Medium
from flow_estimator.tracking.records import ELLIPSE_95, Rejection

_VAGUE = 3.0  # times the median error bar. Such moments, as before the first turn, are left out.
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


def no_estimate(rejected: Sequence[Rejection], medium: Medium) -> Headline:
    """Gives the most common reason, in the words of its last case."""
    reason = "the log holds no turn that could be fitted"
    if rejected:
        code = Counter(one.code for one in reversed(rejected)).most_common(1)[0][0]
        reason = next(one.message for one in reversed(rejected) if one.code == code)
    return Headline("none", f"No estimate of the {medium.value}: {reason.rstrip('.')}.")


def summarise(series: FlowHistory, medium: Medium) -> Headline:
    """The verdict on a series that has at least one value."""
    series = series[series.error_bar <= _VAGUE * np.median(series.error_bar)]
    speeds, error_bar = np.abs(series.vector), float(np.median(series.error_bar))
    # The limit holds for the typical moment, and no stronger spell of the estimate passes it.
    limit = float(max(np.median(speeds + series.error_bar), np.percentile(speeds, 98)))
    measured = speeds > series.error_bar
    strong_spell = np.percentile(speeds - 2 * series.error_bar, 98) > 0
    if measured.mean() >= 0.5 or strong_spell:
        return Headline("measured", _measured(series, error_bar, medium))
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


def _measured(series: FlowHistory, error_bar: float, medium: Medium) -> str:
    vectors, speeds = series.vector, np.abs(series.vector)
    typical = complex(np.median(vectors.real), np.median(vectors.imag))
    near = np.abs(vectors - typical) <= np.maximum(series.error_bar, _STEADY * abs(typical))
    strong_spell = np.percentile(np.abs(vectors - typical) - 2 * series.error_bar, 98)
    is_steady = near.mean() >= _MOSTLY and strong_spell <= _STEADY * abs(typical)
    if is_steady and words.has_direction(typical, error_bar):
        return f"The {medium.value} was {words.flow(typical, error_bar, medium)}."

    low, high = np.percentile(speeds, (2, 98)).tolist()
    aligned = np.abs(np.angle(vectors * typical.conjugate(), deg=True)) <= _SAME_WAY_DEG
    if aligned.mean() >= _MOSTLY and words.has_direction(typical, error_bar):
        way = f"mostly {words.direction(typical, medium)}"
    else:
        clearest = complex(vectors[np.argmax(speeds - series.error_bar)])
        way = f"and was strongest {words.direction(clearest, medium)}"
    return (
        f"The {medium.value} varied between {words.number(low, error_bar)} and "
        f"{words.number(high, error_bar)} m/s ({words.knots(low)} to {words.knots(high)} knots), "
        f"{in_words(error_bar)}, {way}."
    )
