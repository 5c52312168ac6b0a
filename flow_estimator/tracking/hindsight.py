"""The best estimate of the flow at any time of a finished log."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from flow_estimator.estimation.filter import Filter
from flow_estimator.estimation.smoother import smoothed
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.tracking.records import Flow

_REACH = 30.0  # s from the nearest block, beyond which the vehicle was not under way


class Hindsight:
    def __init__(self, filters: Iterable[Filter[Any]] = ()) -> None:
        """Where two filters cover one time, the later one counts."""
        rows = np.zeros((0, 7))  # time, east, north and the covariance
        for source in filters:
            if source.steps and source.is_published:
                found = [
                    [p.time, *p.flow.mean, *p.flow.covariance.ravel()] for p in smoothed(source)
                ]
                rows = np.vstack([rows[rows[:, 0] < found[0][0]], found])
        self._rows = rows

    def at(self, times: Floats) -> tuple[Complexes, Floats]:
        """East + i·north, and the 2x2 covariances. Both are NaN where there is no estimate."""
        times, known = np.asarray(times, float), self._rows[:, 0]
        values = np.full((len(times), 6), np.nan)
        if len(known):
            after = known.searchsorted(times).clip(max=len(known) - 1)
            before = (after - 1).clip(min=0)
            near = np.minimum(abs(known[after] - times), abs(known[before] - times)) <= _REACH
            columns = [np.interp(times[near], known, column) for column in self._rows.T[1:]]
            values[near] = np.transpose(columns)
        covariances = values[:, 2:].reshape(-1, 2, 2)
        return values[:, 0] + 1j * values[:, 1], (covariances + covariances.transpose(0, 2, 1)) / 2

    def flows(self, times: Floats) -> list[Flow]:
        """The same as records, at those of the times that have an estimate."""
        rows = zip(times.tolist(), *self.at(times), strict=True)
        return [
            Flow(time, float(flow.real), float(flow.imag), covariance)
            for time, flow, covariance in rows
            if np.isfinite(flow)
        ]
