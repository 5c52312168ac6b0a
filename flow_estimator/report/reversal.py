"""Finds whether a flow changed to the opposite direction, as when the tide turns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flow_estimator.report.flow_series import FlowHistory

_LEAST_SHARE = 0.03  # of the log in which the flow must clearly go the opposite way
_LEAST_ANGLE_DEG = 120.0
# Seconds from half strength one way to half strength the other. A tide takes up to two hours over
# that, and a vehicle that enters an eddy or another layer takes minutes.
_SLOW = 1200.0


@dataclass(frozen=True)
class Reversal:
    first: complex  # the strongest flow in the direction that came first
    second: complex  # the strongest in the opposite direction
    times: list[float]  # of the slack between them, for each change of direction
    is_slow: bool  # as slow as a tide


def find(series: FlowHistory) -> Reversal | None:
    vectors, error_bars = series.vector, series.error_bar
    strongest = complex(vectors[np.argmax(np.abs(vectors) - error_bars)])
    along = (vectors * np.exp(-1j * np.angle(strongest))).real
    opposite = complex(vectors[np.argmax(-along - error_bars)])
    angle = abs(np.angle(opposite * strongest.conjugate(), deg=True))
    if np.mean(-along > error_bars) < _LEAST_SHARE or angle < _LEAST_ANGLE_DEG:
        return None

    peaks = np.where(along > 0, abs(strongest), abs(opposite))
    running = np.flatnonzero(np.abs(along) > np.maximum(error_bars, peaks / 2))
    changes = np.flatnonzero(np.diff(along[running] > 0))
    if not len(changes):
        return None
    before, after = running[changes], running[changes + 1]
    slacks = [a + np.argmin(np.abs(along[a:b])) for a, b in zip(before, after, strict=True)]
    first, second = (strongest, opposite) if along[running[0]] > 0 else (opposite, strongest)
    is_slow = np.median(series.time[after] - series.time[before]) >= _SLOW
    return Reversal(first, second, series.time[slacks].tolist(), bool(is_slow))
