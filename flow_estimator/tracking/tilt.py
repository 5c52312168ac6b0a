"""Follows a multirotor: whether it is in the air, and the wind that its tilt shows there."""

from __future__ import annotations

import itertools
import math
from collections import deque
from typing import Any

import numpy as np

from flow_estimator.estimation import calibration, multirotor
from flow_estimator.estimation.drift import Drift
from flow_estimator.estimation.filter import Filter
from flow_estimator.estimation.multirotor import GRAVITY, MultirotorModel, TiltBlock
from flow_estimator.maneuvers.stretch import Stretch
from flow_estimator.settings import Settings
from flow_estimator.tracking import causes
from flow_estimator.tracking.records import DragCurve
from flow_estimator.tracking.track import Fix, Place, Track

_BLOCK_TIME = 0.99  # s
_STEEPEST = math.radians(60)  # beyond it the vehicle tumbles, or flies on a wing
_MOVING, _CLIMBING = 0.5, 0.3  # m/s: more than a receiver's noise
_FROZEN, _SLOPE = GRAVITY * math.radians(0.15), GRAVITY * math.radians(8)  # of the thrust
_STILL_BLOCKS = 4
_ABOVE_GROUND = 3.0  # m
_USUAL_SPEED = 10.0  # m/s: with it the tracking settings give a wind's drift, and not a current's
_DRAWN = 2000  # points of drag against airspeed


class TiltTracker:
    def __init__(self, filters: list[Filter[Any]] | None) -> None:
        """`filters` collects what the smoother needs."""
        self._filters = filters
        self._filter: Filter[TiltBlock] | None = None
        self._recent: deque[TiltBlock] = deque(maxlen=_STILL_BLOCKS)
        self._is_flying = self._was_rising = False
        self._ground = math.nan  # the height at which it last stood
        self._count, self._drawn = 0, list[tuple[float, float]]()
        self.calibration: dict[str, float] = {}

    def add(self, stretch: Stretch, settings: Settings) -> Track:
        samples = stretch.samples
        if np.isnan(samples.pitch + samples.roll).all() and not self._recent:
            return Track(reason=causes.NO_TILT, faults=frozenset({causes.NO_TILT}))
        samples = samples[np.hypot(samples.pitch, samples.roll) < _STEEPEST]
        time = samples.time
        edges = [0]
        while len(time) and (edge := time.searchsorted(time[edges[-1]] + _BLOCK_TIME)) < len(time):
            edges.append(int(edge))
        for first, last in itertools.pairwise(edges):
            if time[last] - time[first] <= settings.maneuver.max_gap:
                self._add(TiltBlock.of(samples[first : last + 1]), settings)
        if not self._is_flying or self._filter is None or self._filter.posterior is None:
            return Track(reason="on_ground" if len(self._recent) == _STILL_BLOCKS else "")
        posterior = self._filter.posterior
        drift = Drift.expected(settings.tracking, _USUAL_SPEED, abs(posterior.vector))
        place = Place(posterior.time, stretch.travelled, self._recent[-1].height)
        speed = abs(self._recent[-1].velocity - posterior.vector)
        return Track(Fix(posterior.flow, place, drift), None, speed, posterior.time, "tilt")

    def drag_curve(self) -> DragCurve | None:
        if not self._drawn:
            return None
        terms, (airspeed, drag) = self.calibration, np.array(self._drawn).T
        linear, quadratic = terms["calibration.drag_linear"], terms["calibration.drag_quadratic"]
        return DragCurve(linear, quadratic, airspeed, drag)

    def _add(self, block: TiltBlock, settings: Settings) -> None:
        self._recent.append(block)
        self._follow_flight(block)
        if not self._is_flying or self._may_have_landed(block):
            return
        if self._filter is None:
            self._filter = Filter(MultirotorModel(settings), 0 if self._filters is None else None)
            if self._filters is not None:
                self._filters.append(self._filter)
        posterior = self._filter.add(block)
        self._count += 1
        if self._count % 5 == 1:
            self.calibration = calibration.as_settings(multirotor.reported(posterior.state))
        if self._filters is not None and self._count % (len(self._drawn) // _DRAWN + 1) == 0:
            drag = block.drag - complex(*posterior.state.mean[multirotor.TRIM]) * block.nose
            self._drawn.append((abs(block.velocity - posterior.vector), abs(drag)))

    def _follow_flight(self, block: TiltBlock) -> None:
        """On the ground it neither moves nor rocks. In the air it does one or the other."""
        if abs(block.climb) > _CLIMBING:
            self._was_rising = block.climb > 0
        if not _is_still(block):
            self._is_flying |= len(self._recent) > 1 and not _is_still(self._recent[-2])
        elif len(self._recent) == _STILL_BLOCKS and all(map(_is_still, self._recent)):
            mean = sum(each.thrust for each in self._recent) / _STILL_BLOCKS
            rocking = max(abs(each.thrust - mean) for each in self._recent)
            is_frozen = rocking < _FROZEN + 3 * block.tilt_noise and abs(mean) < _SLOPE
            if is_frozen and self._is_low(block):
                self._is_flying, self._ground = False, block.height
            elif math.isnan(self._ground):
                self._is_flying = True

    def _is_low(self, block: TiltBlock) -> bool:
        return not (self._was_rising or block.height > self._ground + _ABOVE_GROUND)

    def _may_have_landed(self, block: TiltBlock) -> bool:
        """It takes seconds to be sure, and meanwhile a slope must not pass for wind."""
        return _is_still(block) and block.height < self._ground + 0.5


def _is_still(block: TiltBlock) -> bool:
    return abs(block.velocity) < _MOVING and abs(block.climb) < _CLIMBING
