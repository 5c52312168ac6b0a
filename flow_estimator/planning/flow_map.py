"""The flow at any place, height and time, from the estimates of past manoeuvres."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning import scales
from flow_estimator.planning.belief import PlanningError, require
from flow_estimator.planning.drift import SMOOTH_HEIGHT, SMOOTH_TIME
from flow_estimator.planning.kriging import Observations, Scales, Separations, predict
from flow_estimator.planning.route import Pieces, Route, as_waypoints
from flow_estimator.planning.samples import as_sample
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.records import Flow

CAPACITY = 1000  # samples
_THINNING = 100  # how many go when it is full
_NEIGHBOURS, _ROUTE_NEIGHBOURS = 64, 160  # the samples that an answer rests on
_LEAST_VARIANCE = 1e-10  # (m/s)², so that a singular covariance can be used


class FlowMap:
    """A Gaussian process that learns its own scales. Add samples, then ask `at` or `route`.

    All the samples must be in one frame and on one clock. Not for two threads at once.
    """

    def __init__(self) -> None:
        self._samples: dict[tuple[float, float, float, str], FlowSample] = {}
        self._frame = ""
        self._model: _Model | None = None

    def __len__(self) -> int:
        return len(self._samples)

    def add(self, sample: Any, vehicle: str = "") -> None:
        """Take a `~/flow_samples` message or a manoeuvre of replay's JSON, in any order.

        One `vehicle`'s samples share its errors. A sample that comes twice counts once.
        """
        checked = as_sample(sample)
        frame = sample.header.frame_id if hasattr(sample, "header") else ""
        if frame and self._frame and frame != self._frame:
            raise PlanningError(f"the sample is in the frame {frame!r}, the map in {self._frame!r}")
        self._frame = self._frame or frame
        key = (checked.flow.time, checked.position.east, checked.position.north, str(vehicle))
        self._samples[key], self._model = checked, None
        if len(self._samples) > CAPACITY:
            keys = sorted(self._samples)
            for index in _redundant(self._current()):
                del self._samples[keys[index]]
            self._model = None

    def at(
        self, east: float, north: float, up: float | None = None, time: float | None = None
    ) -> Flow:
        """The flow and its covariance. Left out, `up` and `time` are the latest sample's."""
        model = self._current()
        time, up = model.when(time), model.latest_up if up is None else up
        for name, value in (("east", east), ("north", north), ("up", up)):
            require(name, value)
        flows, covariance = model.predict(np.array([[time, east, north, up]], float), _NEIGHBOURS)
        return Flow(time, float(flows[0, 0]), float(flows[0, 1]), covariance)

    def route(
        self,
        waypoints: Iterable[Sequence[float]],
        *,
        speed: float,
        speed_sigma: float = 0.0,
        time: float | None = None,
    ) -> Route:
        """Follow straight legs between `(east, north)` or `(east, north, up)` waypoints.

        The vehicle leaves the first at `time`, by default the latest sample's, and keeps `speed`
        through the flow. Each place's flow is that of the time at which it gets there.
        """
        model = self._current()
        start = model.when(time)
        require("speed", speed, 1e-6)
        pieces = Pieces(as_waypoints(waypoints, model.latest_up), model.smooth_distance)
        durations = in_still_water = pieces.lengths / speed
        for _ in range(2):  # the first pass finds when each piece is reached
            points = np.column_stack([start + np.cumsum(durations) - durations / 2, pieces.middles])
            flows, covariance = model.predict(points, _ROUTE_NEIGHBOURS)
            durations = pieces.durations(flows, speed)
            durations = np.where(np.isfinite(durations), durations, in_still_water)
        return pieces.route(flows, covariance, speed, speed_sigma)

    def _current(self) -> _Model:
        if not self._samples:
            raise PlanningError("the map has no sample yet")
        if self._model is None:
            keys = sorted(self._samples)
            self._model = _Model([self._samples[key] for key in keys], [key[-1] for key in keys])
        return self._model


class _Model:
    """What follows from one set of samples. An unknown height counts as zero."""

    def __init__(self, samples: Sequence[FlowSample], vehicles: Sequence[str]) -> None:
        points = [(s.flow.time, s.position.east, s.position.north, s.position.up) for s in samples]
        variances, axes = np.linalg.eigh([sample.flow.covariance for sample in samples])
        variances = np.maximum(variances, _LEAST_VARIANCE * (1.0 + variances[:, 1:]))
        self.seen = Observations(
            np.nan_to_num(points),
            np.array([(sample.flow.east, sample.flow.north) for sample in samples]),
            axes * variances[:, None, :] @ axes.transpose(0, 2, 1),
            np.array(vehicles),
        )
        self.latest_up = float(self.seen.points[-1, 3])
        self._has_heights = not all(math.isnan(point[3]) for point in points)
        self.expected = scales.expected_drift(self.seen)

    @cached_property
    def _hypotheses(self) -> list[Scales]:
        return scales.learn(self.seen, self.expected)

    @property
    def smooth_distance(self) -> float:
        return min(hypothesis.smooth_distance for hypothesis in self._hypotheses)

    def when(self, time: float | None) -> float:
        time = self.seen.points[-1, 0] if time is None else time
        require("time", time)
        return float(time)

    def predict(self, points: Floats, neighbours: int) -> tuple[Floats, Floats]:
        """The flows and their joint covariance, from the samples that say most about them."""
        if not self._has_heights:
            points = points * [1.0, 1.0, 1.0, 0.0]
        apart = Separations.between(points, self.seen.points)
        typical = Scales(*np.median(self._hypotheses, axis=0))
        misses = typical.variogram(apart) + typical.scatter * self.seen.covariances[:, 0, 0]
        # Every point's nearest sample comes before any point's second nearest.
        ranks = misses.argsort(axis=1).argsort(axis=1).min(axis=0)
        nearest = self.seen[np.argsort(ranks, kind="stable")[:neighbours]]
        flows, covariance = predict(nearest, points, self._hypotheses)
        # A slope is not followed for ever: past its reach, the samples' mean is the better guess.
        gaps = np.hypot(
            apart.distance / max(typical.smooth_distance, scales.EDDY_SIZE),
            apart.climb / max(typical.smooth_height, SMOOTH_HEIGHT),
        )
        fade = 1.0 - 1.0 / (1.0 + gaps.min(axis=1, keepdims=True) ** 4)
        shift = fade * (nearest.flows.mean(axis=0) - flows)
        flows, covariance = flows + shift, covariance + np.outer(shift, shift)
        unexplored = np.sqrt(self._unexplored(apart))
        return flows, covariance + np.kron(np.outer(unexplored, unexplored), np.eye(2))

    def _unexplored(self, apart: Separations) -> Floats:
        """The variance that returns far from every sample, however uniform the flow is near them.

        What has been learned of one bay says little of the next. So each separation counts as it
        nears the span over which a flow is smooth.
        """
        smooth = (SMOOTH_TIME, scales.EDDY_SIZE, SMOOTH_HEIGHT)
        spans = (gap**2 / (gap + span) for gap, span in zip(apart[:3], smooth, strict=True))
        return self.expected.variance(*spans).min(axis=1)


def _redundant(model: _Model) -> Any:
    """The old samples that lie nearest to a later one, so that a long stay erases no other place.

    Only every other one may go, or a whole evenly spaced line would go at once.
    """
    seen = model.seen
    candidates = np.arange(1, len(seen) - _THINNING, 2)
    apart = Separations.between(seen.points[candidates], seen.points)
    change = model.expected.variance(0.0, apart.distance, apart.climb)
    change[np.arange(len(seen)) <= candidates[:, None]] = np.inf
    return candidates[np.argsort(change.min(axis=1), kind="stable")[:_THINNING]]
