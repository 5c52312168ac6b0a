"""Follows a multirotor, and the wind that its tilt shows while it is in the air."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from flow_estimator.estimation import calibration, multirotor
from flow_estimator.estimation.drift import Drift
from flow_estimator.estimation.filter import Filter
from flow_estimator.estimation.multirotor import MultirotorModel, TiltBlock
from flow_estimator.maneuvers.stretch import Stretch
from flow_estimator.settings import Settings
from flow_estimator.tracking import causes
from flow_estimator.tracking.airborne import AirborneDetector
from flow_estimator.tracking.records import DragCurve
from flow_estimator.tracking.track import Fix, Place, Track

_BLOCK_TIME = 0.99  # s
_STEEPEST = math.radians(60)  # beyond it the vehicle tumbles, or flies on a wing
_USUAL_SPEED = 10.0  # m/s: with it the tracking settings give a wind's drift, and not a current's
_DRAWN = 2000  # points of drag against airspeed


class TiltTracker:
    def __init__(self, filters: list[Filter[Any]] | None) -> None:
        """`filters` collects what the smoother needs."""
        self._filters = filters
        self._filter: Filter[TiltBlock] | None = None
        self.airborne = AirborneDetector()
        self._last: TiltBlock | None = None
        self._count, self._drawn = 0, list[tuple[float, float]]()
        self.calibration: dict[str, float] = {}

    def add(self, stretch: Stretch, settings: Settings) -> Track:
        samples = stretch.samples
        if np.isnan(samples.pitch + samples.roll).all() and self._last is None:
            return Track(reason=causes.NO_TILT, faults=frozenset({causes.NO_TILT}))
        is_new = samples.time > (self._last.time if self._last else -math.inf)
        samples = samples[is_new & (np.hypot(samples.pitch, samples.roll) < _STEEPEST)]
        time = samples.time
        edges = [0]
        while len(time) and (edge := time.searchsorted(time[edges[-1]] + _BLOCK_TIME)) < len(time):
            edges.append(int(edge))
        for first, last in itertools.pairwise(edges):
            if time[last] - time[first] <= settings.maneuver.max_gap:
                self._add(TiltBlock.of(samples[first : last + 1]), settings)
        posterior = self._filter.posterior if self._filter else None
        if not self.airborne.is_flying or posterior is None or self._last is None:
            return Track(reason="on_ground" if self.airborne.is_on_ground else "")
        drift = Drift.expected(settings.tracking, _USUAL_SPEED, abs(posterior.vector))
        place = Place(posterior.time, stretch.travelled, self._last.height)
        speed = abs(self._last.velocity - posterior.vector)
        return Track(Fix(posterior.flow, place, drift), None, speed, posterior.time, "tilt")

    def drag_curve(self) -> DragCurve | None:
        if not self._drawn:
            return None
        terms, (airspeed, drag) = self.calibration, np.array(self._drawn).T
        linear, quadratic = terms["calibration.drag_linear"], terms["calibration.drag_quadratic"]
        return DragCurve(linear, quadratic, airspeed, drag)

    def _add(self, block: TiltBlock, settings: Settings) -> None:
        self._last = block
        if not self.airborne.add(block):
            return
        if self._filter is None:
            self._filter = Filter(MultirotorModel(settings), 0 if self._filters is None else None)
            self._filter.is_published = True
            if self._filters is not None:
                self._filters.append(self._filter)
        posterior = self._filter.add(block)
        self._count += 1
        if self._count % 5 == 1:
            self.calibration = calibration.as_settings(multirotor.reported(posterior.state))
        if self._filters is not None and self._count % (len(self._drawn) // _DRAWN + 1) == 0:
            drag = block.drag - complex(*posterior.state.mean[multirotor.TRIM]) * block.nose
            self._drawn.append((abs(block.velocity - posterior.vector), abs(drag)))
