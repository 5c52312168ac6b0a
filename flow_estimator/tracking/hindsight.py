"""The best estimate of the flow at any time of a finished log."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from flow_estimator.estimation.filter import Filter
from flow_estimator.estimation.smoother import smoothed
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.tracking.records import Flow

_REACH = 30.0  # s from the nearest block, beyond which the vehicle was not under way


class Hindsight:
    def __init__(self, filters: Mapping[int, Iterable[Filter[Any]]] | None = None) -> None:
        """`filters` are each epoch's. Where two of an epoch cover one time, the later counts."""
        self._rows: dict[int, Floats] = {}  # time, east, north and the covariance
        for epoch, sources in (filters or {}).items():
            for source in sources:
                if source.steps and source.is_published:
                    found = [
                        [p.time, *p.flow.mean, *p.flow.covariance.flat] for p in smoothed(source)
                    ]
                    rows = self._rows.get(epoch, np.zeros((0, 7)))
                    self._rows[epoch] = np.vstack([rows[rows[:, 0] < found[0][0]], found])

    def at(self, times: Floats, epochs: Floats | None = None) -> tuple[Complexes, Floats]:
        """East + i·north, and the 2x2 covariances. Both are NaN where there is no estimate.

        A clock that restarts gives a time twice. Without `epochs`, the later one is meant.
        """
        times = np.asarray(times, float)
        values = np.full((len(times), 6), np.nan)
        for epoch, rows in self._rows.items():
            known = rows[:, 0]
            after = known.searchsorted(times).clip(max=len(known) - 1)
            before = (after - 1).clip(min=0)
            near = np.minimum(abs(known[after] - times), abs(known[before] - times)) <= _REACH
            near &= epochs is None or epochs == epoch
            values[near] = np.transpose([np.interp(times[near], known, c) for c in rows.T[1:]])
        covariances = values[:, 2:].reshape(-1, 2, 2)
        return values[:, 0] + 1j * values[:, 1], (covariances + covariances.transpose(0, 2, 1)) / 2

    def flows(self, times: Floats, epochs: Floats | None = None) -> list[Flow]:
        """The same as records, at those of the times that have an estimate."""
        rows = zip(times.tolist(), *self.at(times, epochs), strict=True)
        return [
            Flow(time, float(flow.real), float(flow.imag), covariance)
            for time, flow, covariance in rows
            if np.isfinite(flow)
        ]
