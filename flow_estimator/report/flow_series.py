"""A flow over time, as arrays. A complex number is east + i·north."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats, Mask
from flow_estimator.tracking.records import ELLIPSE_95, Flow

_SILENCE = 10.0  # usual steps, or seconds if that is longer, without a value


@dataclass(frozen=True)
class FlowHistory:
    time: Floats
    vector: Complexes
    covariance: Floats  # one 2x2 matrix for each time

    @staticmethod
    def of(flows: Sequence[Flow]) -> FlowHistory:
        return FlowHistory(
            np.array([flow.time for flow in flows], dtype=float),
            np.array([flow.vector for flow in flows], dtype=complex),
            np.array([flow.covariance for flow in flows], dtype=float).reshape(-1, 2, 2),
        )

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, chosen: Mask) -> FlowHistory:
        return FlowHistory(self.time[chosen], self.vector[chosen], self.covariance[chosen])

    @cached_property
    def error_bar(self) -> Floats:
        """`Flow.semi_axis` at each time."""
        return np.sqrt(ELLIPSE_95 * np.linalg.eigvalsh(self.covariance)[:, 1])

    def component(self, index: int) -> tuple[Floats, Floats]:
        """East (0) or north (1), and how far the 95% ellipse reaches to either side of it."""
        values = self.vector.imag if index else self.vector.real
        return values, np.sqrt(ELLIPSE_95 * self.covariance[:, index, index])

    @cached_property
    def breaks(self) -> Mask:
        """For each step between two values, whether it spans a silence or goes back in time."""
        steps = np.diff(self.time)
        return (steps < 0) | (steps > _SILENCE * self._usual_step)

    @property
    def covered_time(self) -> float:
        return float(np.diff(self.time)[~self.breaks].sum())

    def at(self, times: Floats) -> list[Flow | None]:
        """The latest value at each time, or None before the first and during a silence."""
        if not len(self):
            return [None] * len(times)
        order = np.argsort(self.time, kind="stable")
        latest = order[np.maximum(np.searchsorted(self.time[order], times, "right") - 1, 0)]
        age = times - self.time[latest]
        continues = np.append(~self.breaks, False)[latest]
        known = (age >= 0) & (continues | (age <= self._usual_step))
        return [
            Flow(time, vector.real, vector.imag, self.covariance[index]) if is_known else None
            for time, vector, index, is_known in zip(
                times.tolist(), self.vector[latest].tolist(), latest, known, strict=True
            )
        ]

    @cached_property
    def _usual_step(self) -> float:
        return max(float(np.median(np.diff(self.time))), 1.0) if len(self) > 1 else 1.0


def broken(values: Floats, breaks: Mask) -> Floats:
    """The values with a NaN in each step that `breaks` marks, so that no line is drawn there."""
    return np.insert(values, np.flatnonzero(breaks) + 1, np.nan)
