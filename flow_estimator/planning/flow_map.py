"""The flow at any place, height and time, from the estimates along a vehicle's track."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.outputs import UNKNOWN_VARIANCE
from flow_estimator.outputs.placed_flows import moved
from flow_estimator.planning.belief import PlanningError, require
from flow_estimator.planning.kriging import Hypothesis, predict
from flow_estimator.planning.learning import learn
from flow_estimator.planning.observations import Observations
from flow_estimator.planning.route import Pieces, Route, as_waypoints
from flow_estimator.planning.samples import as_sample
from flow_estimator.samples.origin import Shift
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.records import Flow

CAPACITY = 1000  # samples
_THINNING = 100  # how many go when it is full
_NEIGHBOURS, _ROUTE_NEIGHBOURS = 32, 128  # that an answer rests on, besides the overview


class _Key(NamedTuple):
    time: float
    east: float
    north: float
    vehicle: str


class FlowMap:
    """A Gaussian process that learns its own scales. Add samples, then ask `at` or `route`.

    All the samples must be in one frame and on one clock. Not for two threads at once.
    """

    def __init__(self) -> None:
        self._samples: dict[_Key, FlowSample] = {}
        self._frame = ""
        self._model: _Model | None = None

    def __len__(self) -> int:
        return len(self._samples)

    def add(self, sample: Any, vehicle: str = "") -> None:
        """Take a `~/flow_track` or `~/flow_samples` message, or a manoeuvre of replay's JSON.

        One `vehicle`'s samples share its errors. Samples may come in any order, and one
        that comes twice counts once.
        """
        checked = as_sample(sample)
        frame = sample.header.frame_id if hasattr(sample, "header") else ""
        if frame and self._frame and frame != self._frame:
            raise PlanningError(f"the sample is in the frame {frame!r}, the map in {self._frame!r}")
        self._frame = self._frame or frame
        vehicle, self._model = str(vehicle), None
        place_variance = sample.pose.covariance[0] if hasattr(sample, "pose") else 0.0
        if place_variance > 0.0:
            self._follow_origin(checked, vehicle, is_lost=place_variance >= UNKNOWN_VARIANCE)
        if not place_variance >= UNKNOWN_VARIANCE:
            self._keep(checked, vehicle)
        if len(self._samples) > CAPACITY:
            keys = sorted(self._samples)
            for index in self._current().seen.redundant(_THINNING):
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
        pieces = Pieces(as_waypoints(waypoints, model.latest_up))
        durations = in_still_water = pieces.lengths / speed
        for _ in range(2):  # the first pass finds when each piece is reached
            points = np.column_stack([start + np.cumsum(durations) - durations / 2, pieces.middles])
            flows, covariance = model.predict(points, _ROUTE_NEIGHBOURS)
            durations = pieces.durations(flows, speed)
            durations = np.where(np.isfinite(durations), durations, in_still_water)
        return pieces.route(flows, covariance, speed, speed_sigma)

    def _keep(self, sample: FlowSample, vehicle: str) -> None:
        east, north = round(sample.position.east, 6), round(sample.position.north, 6)
        self._samples[_Key(sample.flow.time, east, north, vehicle)] = sample

    def _follow_origin(self, again: FlowSample, vehicle: str, is_lost: bool) -> None:
        """After a reset of the odometry, the node sends its last sample again at its new place."""
        own = {key: sample for key, sample in self._samples.items() if key.vehicle == vehicle}
        wanted = again.flow.time, again.flow.vector
        before = next((s for s in own.values() if (s.flow.time, s.flow.vector) == wanted), None)
        if before is None:
            return
        steps = np.subtract(astuple(again.position), astuple(before.position))
        shift = Shift(*np.nan_to_num(steps).tolist())
        for key in own:
            del self._samples[key]
        for sample in () if is_lost else own.values():
            self._keep(FlowSample(moved(sample.position, shift), sample.flow), vehicle)

    def _current(self) -> _Model:
        if not self._samples:
            raise PlanningError("the map has no sample yet")
        if self._model is None:
            keys = sorted(self._samples)
            self._model = _Model(
                [self._samples[key] for key in keys], [key.vehicle for key in keys]
            )
        return self._model


class _Model:
    """What follows from one set of samples."""

    def __init__(self, samples: Sequence[FlowSample], vehicles: Sequence[str]) -> None:
        self.seen = Observations.of(samples, vehicles)
        self._speed = self.seen.speed()
        self.latest_up = float(self.seen.points[-1, 3])
        self._has_heights = not all(math.isnan(sample.position.up) for sample in samples)

    @cached_property
    def _hypotheses(self) -> list[Hypothesis]:
        return learn(self.seen[self.seen.overview()], self._speed)

    def when(self, time: float | None) -> float:
        time = self.seen.points[-1, 0] if time is None else time
        require("time", time)
        return float(time)

    def predict(self, points: Floats, neighbours: int) -> tuple[Floats, Floats]:
        """The flows at the points, and their joint covariance."""
        if not self._has_heights:
            points = points * [1.0, 1.0, 1.0, 0.0]
        return predict(self.seen.around(points, neighbours), points, self._hypotheses, self._speed)
