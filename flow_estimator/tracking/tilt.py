"""The filter of a multirotor or a helicopter, whose tilt shows the wind while it is in the air."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from flow_estimator.estimation import calibration, multirotor
from flow_estimator.estimation.drift import Belief
from flow_estimator.estimation.filter import Filter, Posterior
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.multirotor import MultirotorModel, TiltBlock
from flow_estimator.maneuvers.stretch import Evidence, Stretch
from flow_estimator.settings import Settings
from flow_estimator.tracking.airborne import AirborneDetector
from flow_estimator.tracking.phases import Event
from flow_estimator.tracking.records import DragCurve


class TiltFilter:
    def __init__(self, history: list[Filter[Any]] | None) -> None:
        """If `history` is a list, the filter is added to it, with all of its steps."""
        self._history, self._airborne = history, AirborneDetector()
        self._filter: Filter[TiltBlock] | None = None
        self.last: TiltBlock | None = None
        self.lacks_tilt = False
        self.calibration: dict[str, float] = {}
        self._count, self._drawn = 0, list[tuple[float, float]]()

    @property
    def posterior(self) -> Posterior | None:
        return self._filter.posterior if self._filter else None

    def belief(self, flow: Gaussian) -> Belief:
        assert self._filter is not None
        return self._model.belief(flow, self._filter.bank)

    def add(self, stretch: Stretch, settings: Settings, was_flying: bool) -> Event | None:
        """Take the blocks that were flown. Gives the last evidence on whether it is flying."""
        samples, vehicle, event = stretch.samples, stretch.evidence, None
        tilts = np.hypot(samples.pitch, samples.roll)
        # An odometry that is flattened to two dimensions gives zeros.
        self.lacks_tilt = self.last is None and not (tilts > 1e-6).any()
        is_new = samples.time > (self.last.time if self.last else -math.inf)
        samples = samples[is_new & (tilts < math.radians(60))]  # or else it tumbles
        time, edges = samples.time, [0]
        while len(time) and (edge := time.searchsorted(time[edges[-1]] + 0.99)) < len(time):
            edges.append(int(edge))  # a block is a second long
        for first, last in itertools.pairwise(edges):
            if self.lacks_tilt or time[last] - time[first] > settings.maneuver.max_gap:
                continue
            self.last = block = TiltBlock.of(samples[first : last + 1])
            is_flying = self._airborne.add(block, was_flying, self._hover_lean(block))
            if is_flying is None:
                continue
            was_flying = is_flying or bool(vehicle.in_air)
            event = _flying(vehicle) if was_flying else Event.AT_REST
            if was_flying:
                self._update(block, vehicle, settings)
        return event

    def drag_curve(self) -> DragCurve | None:
        if not self._drawn:
            return None
        terms, (airspeed, drag) = self.calibration, np.array(self._drawn).T
        linear, quadratic = terms["calibration.drag_linear"], terms["calibration.drag_quadratic"]
        return DragCurve(linear, quadratic, airspeed, drag)

    def _hover_lean(self, block: TiltBlock) -> complex:
        """The thrust that a hover would need in the known wind."""
        if self.posterior is None:
            return 0j
        terms = self.posterior.state.mean
        return complex(*terms[multirotor.TRIM]) * block.nose - complex(*terms[multirotor.LEAN])

    def _update(self, block: TiltBlock, vehicle: Evidence, settings: Settings) -> None:
        if self._filter is None:
            self._model = MultirotorModel(settings, vehicle.type == "helicopter")
            self._filter = Filter(
                self._model, self._model.start(), 0 if self._history is None else None
            )
            self._filter.is_published = True
            if self._history is not None:
                self._history.append(self._filter)
        posterior = self._filter.add(block)
        self._count += 1
        if self._count % 5 == 1:
            self.calibration = calibration.as_settings(multirotor.reported(posterior.state))
        # The points for the report's plot are taken ever more rarely, past the first 2,000.
        if self._history is not None and self._count % (len(self._drawn) // 2000 + 1) == 0:
            drag = block.drag - complex(*posterior.state.mean[multirotor.TRIM]) * block.nose
            self._drawn.append((abs(block.velocity - posterior.vector), abs(drag)))


def _flying(vehicle: Evidence) -> Event:
    if not vehicle.is_rotorcraft:
        return Event.GUESSED_AIRBORNE
    return Event.SAID_HOVERING if vehicle.in_air else Event.AIRBORNE
